import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { z } from "zod";
import { FORMAT_VERSION } from "./keys.js";
import { bullOptions } from "./redis/connection.js";

export const QUEUE_NAMES = {
  /** `send` jobs from any BullMQ client, and the `start` job of every send. Small sends finish here. */
  express: "pushtap",
  /** A `chunk` job for every hundred recipients of a larger send. */
  bulk: "pushtap-bulk",
  webhooks: "pushtap-webhooks",
} as const;

/** Where there are several projects, each has a queue of its own for its `start` jobs. */
export function projectsWithQueues(projects: readonly string[]): readonly string[] {
  return projects.length > 1 ? projects : [];
}

export function projectQueueName(project: string): string {
  return `pushtap-project-${project}`;
}

/** A job only points at its recipients, which stay with the send. Running it twice is therefore harmless. */
export const ownJobSchema = z.object({
  v: z.literal(FORMAT_VERSION),
  send: z.string(),
  chunk: z.string().optional(),
  /** Further sends that the job starts, each with its size. */
  others: z.array(z.tuple([z.string(), z.int()])).optional(),
});

const LOWEST_PRIORITY = 2 ** 21 - 1;
const JOBS_PER_CALL = 250;
/** So many jobs at the head of the queue are searched for one that is not a retry. */
const HEAD_SIZE = 16;

/** The BullMQ queues. A job's id is derived from its work, so adding it twice adds one. */
export class Jobs {
  readonly queues: Record<keyof typeof QUEUE_NAMES, Queue>;

  constructor(redis: Redis, projects: readonly string[]) {
    // The shared connection's errors surface in the calls that meet them.
    const open = (name: string): Queue =>
      new Queue(name, { ...bullOptions(redis), streams: { events: { maxLen: 1_000 } } }).on(
        "error",
        () => {},
      );
    this.queues = {
      express: open(QUEUE_NAMES.express),
      bulk: open(QUEUE_NAMES.bulk),
      webhooks: open(QUEUE_NAMES.webhooks),
      ...Object.fromEntries(
        projectsWithQueues(projects)
          .map(projectQueueName)
          .map((name) => [name, open(name)]),
      ),
    };
  }

  /**
   * Adds a job for each chunk, behind the `ahead` chunks of the same send that wait already. Priorities count up
   * from that of the job whose turn is next, so all running sends take turns, however late each began.
   */
  async fanOut(send: string, names: readonly string[], ahead = 0): Promise<void> {
    if (names.length === 0) return;
    const head = await this.queues.bulk.getPrioritized(0, HEAD_SIZE - 1);
    const next = head.find((job) => job?.attemptsStarted === 0) ?? head.at(-1);
    const turn = (next?.priority ?? 1) + Math.ceil(ahead);
    const sorted = names.toSorted(new Intl.Collator("en", { numeric: true }).compare);
    for (let first = 0; first < sorted.length; first += JOBS_PER_CALL) {
      await this.queues.bulk.addBulk(
        sorted.slice(first, first + JOBS_PER_CALL).map((name, index) => ({
          name: "chunk",
          data: { v: FORMAT_VERSION, send, chunk: name },
          opts: {
            removeOnComplete: true,
            removeOnFail: true,
            jobId: `${send}-${name}`,
            priority: Math.min(turn + first + index, LOWEST_PRIORITY),
          },
        })),
      );
    }
  }

  async close(): Promise<void> {
    await Promise.allSettled(Object.values(this.queues).map((queue) => queue.close()));
  }
}
