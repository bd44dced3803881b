import { keys } from "../keys.js";
import { startDue } from "../sends/scripts.js";
import type { Store } from "../store.js";

const SENDS_STARTED_AT_ONCE = 500;
export const COMPLETED_JOBS_KEPT_MS = 3_600_000;
const JOBS_CLEANED_AT_ONCE = 10_000;

/** Gives a job to each send that has become due, and to each whose job was lost. */
export async function startDueSends({ redis }: Store): Promise<void> {
  while ((await startDue(redis, SENDS_STARTED_AT_ONCE)) === SENDS_STARTED_AT_ONCE);
}

/** BullMQ removes old jobs only when another one ends, and nothing else would remove unwanted webhooks. */
export async function removeOldJobs({ redis, jobs, keepMs }: Store): Promise<void> {
  const { express, webhooks } = jobs.queues;
  await express.clean(COMPLETED_JOBS_KEPT_MS, JOBS_CLEANED_AT_ONCE, "completed");
  for (const queue of [express, webhooks]) await queue.clean(keepMs, JOBS_CLEANED_AT_ONCE, "failed");
  if (!(await redis.exists(keys.webhooksWanted))) await webhooks.drain(true);
}

/** Runs a task at an interval, never twice at once. Returns the function that stops it. */
export function repeat(
  everyMs: number,
  task: () => Promise<unknown>,
  onError: (error: unknown) => void,
): () => void {
  let running = false;
  const timer = setInterval(async () => {
    if (running) return;
    running = true;
    await task().catch(onError);
    running = false;
  }, everyMs);
  return () => clearInterval(timer);
}
