import { setTimeout as delay } from "node:timers/promises";
import { InputError } from "../../src/errors.js";
import { isRedisOutage } from "../redis/outages.js";
import type { Store } from "../store.js";
import { isFinished, readRecord, type SendRecord, type SendSummary, wholeRecord } from "./record.js";
import { failedRecipients } from "./results.js";
import { cancel, read, reopen } from "./scripts.js";
import { brokenStage, Stage } from "./stage.js";

const POLL_EVERY_MS = 100;

/** Returns a send with its whole message. */
export async function getSend(store: Store, id: string): Promise<SendRecord> {
  // A colon would reach into the send's other keys.
  const record = /^[\w-]{1,100}$/.test(id) ? readRecord(await read(store.redis, id)) : undefined;
  if (record) return wholeRecord(store.redis, record, ["spec"]);
  throw new InputError(
    "SEND_NOT_FOUND",
    `There is no send "${id.slice(0, 100)}". A finished send is kept for ${store.keepMs / 3_600_000} hours; "pushtap queue:status" lists the recent ones.`,
  );
}

/** Skips every recipient that still waits. A finished send stays as it is. */
export async function cancelSend(store: Store, id: string): Promise<SendSummary> {
  const before = await getSend(store, id);
  const record = readRecord(await cancel(store.redis, id, Number(before.spec.keepsAccepted ?? 0))) ?? before;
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
  const stage = new Stage(store.redis, record);
  try {
    await stage.fill(failedRecipients(store, id));
    if (stage.size === 0) return record.summary;
    if ((await reopen(store.redis, id, stage.pack())) === "broken") throw brokenStage();
  } catch (error) {
    await stage.discard();
    throw error;
  }
  return (await getSend(store, id)).summary;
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
