import { setTimeout as delay } from "node:timers/promises";
import { InputError } from "../../src/errors.js";
import { keys } from "../keys.js";
import { isRedisOutage } from "../redis/server.js";
import type { Store } from "../store.js";
import { isFinished, readRecord, type SendRecord, type SendSummary, type Snapshot } from "./record.js";
import { storedResults } from "./results.js";
import { cancel, read, reopen } from "./scripts.js";
import { brokenStage, Stage } from "./stage.js";

const POLL_EVERY_MS = 100;

async function recordFrom(store: Store, script: typeof read, id: string): Promise<SendRecord> {
  // A colon would reach into the send's other keys.
  const record = /^[\w-]{1,100}$/.test(id)
    ? readRecord((await script(store.redis, id)) as Snapshot)
    : undefined;
  if (record) return record;
  throw new InputError(
    "SEND_NOT_FOUND",
    `There is no send "${id.slice(0, 100)}". A finished send is kept for ${store.keepMs / 3_600_000} hours; "pushtap queue:status" lists the recent ones.`,
  );
}

export function getSend(store: Store, id: string): Promise<SendRecord> {
  return recordFrom(store, read, id);
}

/** The latest sends, by the time at which each is due. */
export async function listSends(store: Store, limit: number): Promise<SendRecord[]> {
  const ids = await store.redis.zrevrange(keys.recentSends, 0, limit - 1);
  const snapshots = await Promise.all(ids.map((id) => read(store.redis, id)));
  return snapshots.flatMap((snapshot) => readRecord(snapshot as Snapshot) ?? []);
}

/** Skips every recipient that still waits. A finished send stays as it is. */
export async function cancelSend(store: Store, id: string): Promise<SendSummary> {
  const record = await recordFrom(store, cancel, id);
  if (record.dueAt > record.now) await store.jobs.dropStart(id);
  return record.summary;
}

/** Queues a finished send's failed recipients again. Dead tokens and malformed rows stay as they are. */
export async function retrySend(store: Store, id: string): Promise<SendSummary> {
  const record = await getSend(store, id);
  const { state } = record.summary;
  if (state !== "done") {
    const advice = state === "cancelled" ? "Queue a new send." : "Wait until it is done, or cancel it.";
    throw new InputError(
      "SEND_NOT_DONE",
      `Send ${id} is ${state}, so its failures cannot be retried. ${advice}`,
    );
  }
  const stage = new Stage(store.redis, record.round + 1);
  await stage.fill(storedResults(store, record, ["failed"]));
  if (stage.size === 0) return record.summary;
  if ((await reopen(store.redis, id, JSON.stringify(stage))) === "broken") throw brokenStage();
  const { summary } = await getSend(store, id);
  await store.jobs.start(id);
  return summary;
}

export interface WaitOptions {
  /** Ends the wait, not the send. */
  signal?: AbortSignal;
  onProgress?(summary: SendSummary): void;
}

/** Follows a send until it is done or cancelled, through any outage of Redis. */
export async function waitForSend(
  store: Store,
  id: string,
  { signal, onProgress }: WaitOptions = {},
): Promise<SendRecord> {
  let record = await getSend(store, id);
  while (!isFinished(record.summary) && !signal?.aborted) {
    await delay(POLL_EVERY_MS);
    try {
      record = await getSend(store, id);
      onProgress?.(record.summary);
    } catch (error) {
      if (!isRedisOutage(error)) throw error;
    }
  }
  return record;
}
