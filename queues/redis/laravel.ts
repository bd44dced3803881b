/** What a Laravel app makes of the settings that it shares with pushtap. It follows Laravel's own config/database.php. */
import { existsSync } from "node:fs";
import { isIP } from "node:net";
import { isLoopback } from "../../src/loopback.js";
import { hostOf } from "../../src/proxy.js";
import type { Environment } from "../../src/settings/environment.js";
import { redisSetting } from "./address.js";

export interface Advice {
  message: string;
  fix: string;
}

interface Database {
  host: string;
  port: string;
  number: number;
}

const LARAVEL_SETTINGS = /^(APP_(KEY|ENV)|CACHE_(STORE|DRIVER)|REDIS_(HOST|CLIENT|CACHE_DB))$/;
/** Laravel takes the databases 0 and 1 unless it is told otherwise. */
const SPARE_DATABASES = [2, 3, 4, 5];

function urlOf(text: string | undefined): URL | undefined {
  return text !== undefined && URL.canParse(text) ? new URL(text) : undefined;
}

/** A number in `REDIS_URL` beats `REDIS_CACHE_DB`, so the cache then shares that database. */
function cacheDatabase({ REDIS_URL, REDIS_HOST, REDIS_PORT, REDIS_CACHE_DB }: Environment): Database {
  const url = urlOf(REDIS_URL);
  const host = url ? hostOf(url) : (REDIS_HOST ?? "").replace(/^\w+:\/\//, "");
  return {
    // A host that starts with a slash is a Unix socket, of a server that usually has a port too.
    host: /^(\/|$)/.test(host) ? "127.0.0.1" : host,
    port: url?.port || (REDIS_PORT ?? "6379"),
    number: Number(url?.searchParams.get("database") ?? (url?.pathname.slice(1) || (REDIS_CACHE_DB ?? 1))),
  };
}

function isCacheDatabase(url: URL, cache: Database): boolean {
  const host = hostOf(url);
  const isSameHost =
    host.toLowerCase() === cache.host.toLowerCase() || (isLoopback(host) && isLoopback(cache.host));
  return isSameHost && (url.port || "6379") === cache.port && Number(url.pathname.slice(1)) === cache.number;
}

/** The line that gives pushtap a spare database on Laravel's server. It never shows the password. */
function ownDatabaseLine(environment: Environment): string {
  const { REDIS_HOST = "", REDIS_SCHEME, REDIS_USERNAME = "", REDIS_PASSWORD, REDIS_DB } = environment;
  const url = urlOf(environment.REDIS_URL);
  const { host, port, number } = cacheDatabase(environment);
  const isTls = /^(tls|rediss):/.test(url?.protocol ?? REDIS_HOST) || REDIS_SCHEME === "tls";
  const isUrlSafe = !url?.password && REDIS_PASSWORD === encodeURIComponent(REDIS_PASSWORD ?? "");
  const password = isUrlSafe ? `\${REDIS_PASSWORD}` : "PERCENT_ENCODED_PASSWORD";
  const user = url?.username || encodeURIComponent(REDIS_USERNAME);
  const login = url?.password || REDIS_PASSWORD ? `${user}:${password}@` : "";
  const spare = SPARE_DATABASES.find((one) => one !== number && one !== Number(REDIS_DB));
  return `PUSHTAP_REDIS_URL=${isTls ? "rediss" : "redis"}://${login}${isIP(host) === 6 ? `[${host}]` : host}:${port}/${spare}`;
}

/** Returns advice if pushtap runs in a Laravel app and uses its cache's database, or ignores its Redis. */
export function laravelRedisAdvice(environment: Environment, folder = "."): Advice | undefined {
  const setting = redisSetting(environment);
  const addLine = `add this line at the end of .env: ${ownDatabaseLine(environment)}`;
  if (setting === undefined) {
    if (environment.REDIS_HOST === undefined) return undefined;
    return {
      message:
        "REDIS_HOST is set but PUSHTAP_REDIS_URL is not, so pushtap uses its private Redis and not Laravel's.",
      fix: `To use a database of its own there, ${addLine}`,
    };
  }
  const isLaravel =
    Object.keys(environment).some((name) => LARAVEL_SETTINGS.test(name)) || existsSync(`${folder}/artisan`);
  const url = urlOf(environment[setting]);
  if (!isLaravel || !url || !isCacheDatabase(url, cacheDatabase(environment))) return undefined;
  return {
    message: `${setting} names the database of Laravel's Redis cache, so "php artisan cache:clear" or "optimize:clear" can erase every device and send.`,
    fix: `Move the devices with "devices:export" and "devices:import". Between the two, ${addLine}`,
  };
}
