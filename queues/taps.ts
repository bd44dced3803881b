import type { Redis } from "ioredis";
import type { Tap } from "../src/nfc/sun/verify.js";
import { luaScript } from "./redis/script.js";

const record = luaScript("recordTap");

/**
 * Resolves with `false` if this tap was recorded before, or is over `window` taps older than its tag's latest.
 * A call that is repeated under the same `callId`, because its answer was lost, resolves as it did at first.
 */
export async function recordTap(redis: Redis, tap: Tap, window: number, callId = ""): Promise<boolean> {
  return (await record(redis, tap.uid, tap.setUpAt, tap.counter, window, callId)) === 1;
}
