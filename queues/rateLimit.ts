import type { Redis } from "ioredis";
import { CATCH_UP_MS, IDLE_RESET_MS, type RateLimiter } from "../src/fcm/transport/pacer.js";
import { luaScript } from "./redis/script.js";

const reserve = luaScript("reserveRate", { constants: { CATCH_UP_MS, IDLE_RESET_MS } });
const slowDown = luaScript("slowRate");

/** The rate limiter that all workers of a Firebase project share. */
export function sharedRateLimiter(redis: Redis, projectId: string): RateLimiter {
  return {
    async reserve(durationMs) {
      const [waitMs, busyMs, permille, slowedAgoMs] = (await reserve(redis, projectId, durationMs)) as [
        number,
        number,
        number,
        number,
      ];
      return { waitMs, busyMs, slowedTo: permille / 1000, slowedAgoMs };
    },
    async slowDown(share) {
      await slowDown(redis, projectId, Math.round(share * 1000));
    },
  };
}
