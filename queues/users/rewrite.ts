/** Changes stored values that workers may be changing too. */
import type { Redis } from "ioredis";
import { luaScript } from "../redis/script.js";

/** Returns the new text, or the same text to leave it. */
export type Change = (text: string) => string;

const PAGE_SIZE = 1_000;
const replace = luaScript("users/replace", { evenWhenFull: true });
const unprefixed = (key: string): string => key.replace(/^pushtap:/, "");

/** Returns whether the field was changed. */
export async function rewriteField(
  redis: Redis,
  key: string,
  field: string,
  change: Change,
): Promise<boolean> {
  for (;;) {
    const text = await redis.hget(key, field);
    const changed = text === null ? null : change(text);
    if (text === null || changed === null || changed === text) return false;
    if (await replace(redis, "H", unprefixed(key), field, text, changed)) return true;
  }
}

/** Returns whether any entry was changed. */
export async function rewriteList(redis: Redis, key: string, change: Change): Promise<boolean> {
  let hasChanged = false;
  for (let start = 0; ; start += PAGE_SIZE) {
    const page = await redis.lrange(key, start, start + PAGE_SIZE - 1);
    for (const [offset, text] of page.entries()) {
      const changed = change(text);
      if (changed === text) continue;
      // Entries before this one have been taken, so the list is read again.
      if (!(await replace(redis, "L", unprefixed(key), start + offset, text, changed)))
        return (await rewriteList(redis, key, change)) || hasChanged;
      hasChanged = true;
    }
    if (page.length < PAGE_SIZE) return hasChanged;
  }
}
