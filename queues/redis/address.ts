import type { RedisOptions } from "ioredis";
import { z } from "zod";
import { parseInput } from "../../src/parseInput.js";
import { hostOf, serverName } from "../../src/proxy.js";
import type { Environment } from "../../src/settings/environment.js";

export type ClientOptions = Omit<RedisOptions, "replyMapping">;

/** How ioredis reaches a Redis. */
export interface Address {
  /** For messages, so without a password. */
  name: string;
  url?: string;
  options: ClientOptions;
}

const SENTINEL_FORM = "redis+sentinel://:PASSWORD@HOST:26379,HOST:26379/NAME";
const SENTINEL_URL = /^(rediss?)\+sentinel:\/\/([^/]*@)?([^/@]+)(\/.*)$/;

function directAddress(text: string): Address | undefined {
  const url = new URL(text);
  if (!/^rediss?:$/.test(url.protocol) || !/^(\/\d*)?$/.test(url.pathname)) return undefined;
  // ioredis decodes the login later, and would throw on a stray percent sign.
  decodeURIComponent(url.username + url.password);
  const options = url.protocol === "rediss:" ? { tls: { servername: serverName(hostOf(url)) } } : {};
  return { name: url.host, url: text, options };
}

function sentinelAddress([, scheme, login = "", hosts = "", rest]: RegExpExecArray): Address | undefined {
  const url = new URL(`${scheme}://${login}sentinels${rest}`);
  const [, name, db = "0"] = /^\/([^/]+)(?:\/(\d+))?\/?$/.exec(decodeURIComponent(url.pathname)) ?? [];
  if (!name || hosts.split(",").includes("")) return undefined;
  const sentinels = hosts.split(",").map((host) => new URL(`redis://${host}`));
  return {
    name: `"${name}" of the sentinels ${hosts}`,
    options: {
      name,
      db: Number(db),
      sentinels: sentinels.map((sentinel) => ({
        host: hostOf(sentinel),
        port: Number(sentinel.port || 26_379),
      })),
      username: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password),
      sentinelUsername: url.searchParams.get("sentinelUsername") ?? undefined,
      sentinelPassword: url.searchParams.get("sentinelPassword") ?? undefined,
      sentinelCommandTimeout: 2_000,
      sentinelRetryStrategy: () => 250,
      sentinelReconnectStrategy: () => 1_000,
      // The sentinels announce a failover, so no write goes to an old primary that still takes them.
      failoverDetector: true,
      ...(scheme === "rediss" && { tls: {}, sentinelTLS: {}, enableTLSForSentinelMode: true }),
    },
  };
}

function parseAddress(text: string): Address | undefined {
  const sentinel = SENTINEL_URL.exec(text);
  try {
    return sentinel ? sentinelAddress(sentinel) : directAddress(text);
  } catch {
    return undefined;
  }
}

const urlSchema = z
  .string()
  .trim()
  .transform(parseAddress)
  .refine(Boolean, `expected a redis:// or rediss:// URL, or ${SENTINEL_FORM}; percent-encode the password`);

/** The setting that names the Redis. Laravel reads `REDIS_URL` too, so pushtap's own setting wins. */
export function redisSetting(environment: Environment): string | undefined {
  return ["PUSHTAP_REDIS_URL", "REDIS_URL"].find((name) => environment[name] !== undefined);
}

/** Without an address, the private Redis is used. */
export function redisAddress(environment: Environment): Address | undefined {
  const setting = redisSetting(environment);
  return setting === undefined
    ? undefined
    : parseInput(z.object({ [setting]: urlSchema }), environment, "INVALID_SETTING")[setting];
}
