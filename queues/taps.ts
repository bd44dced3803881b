import type { Redis } from "ioredis";
import { luaScript } from "./redis/script.js";

const advance = luaScript("recordTap");

/** Resolves with `false` if this tap, or a later one of the same tag, was recorded before. */
export async function recordTap(
  redis: Redis,
  tap: { uid: string; setUpAt: number; counter: number },
): Promise<boolean> {
  return (await advance(redis, tap.uid, tap.setUpAt, tap.counter)) === 1;
}
