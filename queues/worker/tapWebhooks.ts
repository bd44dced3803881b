import { type Job, Queue, Worker } from "bullmq";
import { InputError } from "../../src/errors.js";
import type { NetworkSettings } from "../../src/proxy.js";
import type { Environment } from "../../src/settings/environment.js";
import { FORMAT_VERSION } from "../keys.js";
import type { Log } from "../log.js";
import { bullOptions } from "../redis/connection.js";
import type { Store } from "../store.js";
import { postWebhook, type WebhookTarget, webhookJobSchema, webhookTarget } from "./webhooks.js";
import { RECOVERY } from "./worker.js";

const QUEUE_NAME = "pushtap-taps";
const TYPE = "tag.read";
const POSTS_AT_ONCE = 4;
/** Somebody may be waiting at the desk, so a backend that is back is noticed soon. */
const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [500, 30_000];

export function kioskTarget(environment: Environment): WebhookTarget {
  const target = webhookTarget(environment);
  if (target) return target;
  throw new InputError(
    "INVALID_SETTING",
    "A kiosk posts each tap, so set PUSHTAP_WEBHOOK_URL and PUSHTAP_WEBHOOK_SECRET.",
  );
}

/**
 * Keeps a kiosk's taps in Redis until the backend has taken them. They have a queue of their own, which the kiosk
 * works itself, because a worker needs a Firebase account and drops webhooks if it has no URL.
 */
export class TapWebhooks {
  readonly #queue: Queue;
  readonly #worker: Worker;
  readonly #attempts: number;

  constructor(
    { redis, keepMs }: Store,
    target: WebhookTarget,
    network: NetworkSettings,
    log: Pick<Log, "warn">,
  ) {
    const post = (job: Job): Promise<void> => postWebhook(target, webhookJobSchema.parse(job.data), network);
    const backoffStrategy = (attempts: number): number =>
      Math.min(FIRST_WAIT_MS * 2 ** (attempts - 1), LONGEST_WAIT_MS);
    this.#attempts = Math.ceil(keepMs / LONGEST_WAIT_MS + Math.log2(LONGEST_WAIT_MS / FIRST_WAIT_MS));
    this.#queue = new Queue(QUEUE_NAME, { ...bullOptions(redis), streams: { events: { maxLen: 1_000 } } });
    this.#worker = new Worker(QUEUE_NAME, post, {
      ...bullOptions(redis),
      ...RECOVERY,
      concurrency: POSTS_AT_ONCE,
      runRetryDelay: FIRST_WAIT_MS,
      settings: { backoffStrategy },
    });
    this.#worker.on("failed", (job, { message }) =>
      log.warn({ webhook: job?.id, attempts: job?.attemptsMade, message }, "webhook failed"),
    );
    // The service's own store logs an outage of Redis.
    this.#queue.on("error", () => {});
    this.#worker.on("error", () => {});
  }

  /** A BullMQ worker never recovers from an outage during its start, so that must fail the kiosk's start. */
  async waitUntilReady(): Promise<void> {
    await Promise.all([this.#queue.waitUntilReady(), this.#worker.waitUntilReady()]);
  }

  async add(id: string, timestamp: string, data: object): Promise<void> {
    const body = JSON.stringify({ id, type: TYPE, timestamp, data });
    await this.#queue.add(
      TYPE,
      { v: FORMAT_VERSION, id, body },
      {
        jobId: id,
        attempts: this.#attempts,
        backoff: { type: "custom" },
        stackTraceLimit: 0,
        removeOnComplete: true,
        removeOnFail: 1_000,
      },
    );
  }

  /** Finishes the posts in flight unless `force` is set. The next kiosk posts what is left. */
  async close(force: boolean): Promise<void> {
    await this.#worker.close(force);
    await this.#queue.close();
  }
}
