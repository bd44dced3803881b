/** The scripts about a send. Their Lua, in `queues/lua`, says what each does. Each is safe to run twice. */
import type { Redis } from "ioredis";
import { EXPIRED, problemOf } from "../../src/fcm/request/outcome.js";
import { SMALL_SEND_BYTES } from "../../src/fcm/request/sendJson.js";
import { batched } from "../batch.js";
import { WORKER_SILENCE_MS } from "../heartbeat.js";
import { luaScript, type ScriptOptions } from "../redis/script.js";
import { EXPRESS_SIZE, type Snapshot } from "./record.js";

/** So many small sends that are stored together may share a start job. */
const SENDS_PER_JOB = 25;

const SHARED = ["send", "workers", "startJob", "stage", "userIndex", "order"].map((name) => `shared/${name}`);
const constants = {
  EXPRESS_SIZE,
  SENDS_PER_JOB,
  SMALL_SEND_BYTES,
  WORKER_SILENCE_MS,
  WHY_EXPIRED: JSON.stringify(EXPIRED.message),
  WHY_LOST: JSON.stringify(problemOf("RECIPIENTS_LOST").message),
};

/** The send's id, then the script's own arguments. */
type Call = [id: string, ...rest: (string | number)[]];

/** Returns a script that ends in `forEachSend`. Calls that are made together share one round trip and one run. */
export function sendScript<Reply>(
  file: string,
  options?: ScriptOptions,
): (redis: Redis, ...call: Call) => Promise<Reply> {
  const run = luaScript([...SHARED, file], { ...options, constants });
  const share = batched(
    (redis: Redis, calls: Call[]) => run(redis, calls[0]?.length ?? 1, ...calls.flat()) as Promise<Reply[]>,
  );
  return (redis, ...call) => share(redis, call);
}

/** The send's summary and project as JSON, if the script ended the send. */
export type Ended = string | null;
type Refusal = "overtaken" | "broken";
export type Created = ["created" | "exists" | "conflict" | "broken", Ended?, (Snapshot | null)?];

export const create = sendScript<Created>("sends/create");
export const indexUsers = sendScript<null>("sends/indexUsers");
export const ensureJob = sendScript<null>("sends/ensureJob");
export const read = sendScript<Snapshot>("sends/read");
export const cancel = sendScript<Snapshot>("sends/cancel", { evenWhenFull: true });
export const reopen = sendScript<Refusal | null>("sends/reopen");
export const indexOld = sendScript<null>("sends/indexOld", { evenWhenFull: true });

export const claim =
  sendScript<[Snapshot, name: string, stored: string | null, waitMs: number, Ended]>("worker/claim");
/** A number is the send's count of exclusions, which the results were not packed for. */
export const settle = sendScript<[Ended, waiting?: number] | number | null>("worker/settle");
export const addDevices = sendScript<Refusal | [Ended]>("worker/addDevices");
export const setProject = sendScript<null>("worker/setProject");
export const startDue = luaScript([...SHARED, "worker/startDue"], { constants });
