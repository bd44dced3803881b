import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import type { Environment } from "../../src/settings/environment.js";
import { bullOptions, type RedisClient } from "./connection.js";
import { laravelRedisAdvice } from "./laravel.js";
import { luaScript } from "./script.js";

/** The fields of `INFO`, which hosted servers answer even where they forbid `CONFIG`. */
export type Info = Record<string, string | undefined>;

/** BullMQ needs streams and BZPOPMIN. */
export const OLDEST_VERSION = 5;

const tryCommands = luaScript("tryCommands", { evenWhenFull: true });

/** Returns no fields if the server forbids `INFO`. */
export async function readInfo(redis: Redis): Promise<Info> {
  const text = await redis.info("default").catch(() => "");
  return Object.fromEntries([...text.matchAll(/^(\w+):(.*)$/gm)].map(([, field, value]) => [field, value]));
}

/** Throws if the queue could not run here: on an old server or a replica, or as a user who lacks commands or keys. */
export async function requireUsable(redis: Redis): Promise<void> {
  const { redis_version: version = "" } = await readInfo(redis);
  if (Number.parseInt(version, 10) < OLDEST_VERSION)
    throw new Error(`it has version ${version}, and the queue needs ${OLDEST_VERSION} or later`);
  const id = randomUUID();
  const bullKey = `${bullOptions(redis).prefix}:pushtap:check:${id}`;
  await tryCommands(redis, id);
  await redis.bzpopmin(bullKey, 1);
}

/** Resolves if Redis takes a write now. A full Redis does not. */
export async function tryWrite(redis: Redis): Promise<void> {
  await redis.set("pushtap:check", 1, "PX", 60_000);
}

/** What an operator should hear when a service starts on this Redis. */
export async function startWarnings(redis: RedisClient, environment: Environment): Promise<string[]> {
  const { maxmemory_policy: policy = "noeviction" } = await readInfo(redis);
  const laravel = laravelRedisAdvice(environment);
  return [
    policy !== "noeviction" &&
      `Redis has the maxmemory-policy ${policy}, so it drops devices and queued sends when it is full. Set it to noeviction.`,
    redis.topology?.tagsKeys === false &&
      'This cluster holds pushtap keys without a hash tag, which work on one shard only. Run "pushtap devices:export" before you add a shard.',
    laravel && `${laravel.message} ${laravel.fix}`,
  ].filter((warning) => typeof warning === "string");
}
