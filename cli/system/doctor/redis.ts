import { isOlder } from "../../../harness/core/peers.js";
import { Deployment } from "../../../queues/deployment.js";
import { redisSetting } from "../../../queues/redis/address.js";
import { type Info, OLDEST_VERSION, readInfo, tryWrite } from "../../../queues/redis/inspection.js";
import { laravelRedisAdvice } from "../../../queues/redis/laravel.js";
import { findRedisServer, howToGetRedis } from "../../../queues/redis/privateRedis.js";
import { reachRedis } from "../../../queues/redis/server.js";
import { messageOf } from "../../../src/errors.js";
import { Projects } from "../../../src/fcm/account/projects.js";
import { dataFolder } from "../../../src/settings/environment.js";
import { type Check, type Finding, type Fixes, fixOn, type Machine, PATIENCE_MS } from "./check.js";
import { versionOf } from "./programVersion.js";

/** The version that BullMQ recommends. */
const ADVISED = "6.2";

const ACL_RULES = "~pushtap:* ~bull:pushtap* ~{pushtap}:* +@all -@dangerous +info";

const START: Fixes = {
  linux: 'Correct PUSHTAP_REDIS_URL, or start Redis: "sudo systemctl start redis-server".',
  darwin: 'Correct PUSHTAP_REDIS_URL, or start Redis: "brew services start redis".',
  win32: 'Correct PUSHTAP_REDIS_URL, or start Redis: "wsl sudo service redis-server start".',
};
const UPGRADE: Fixes = {
  linux:
    'Run "sudo apt-get install --only-upgrade redis-server", or set PUSHTAP_REDIS_URL to a newer server.',
  darwin: 'Run "brew upgrade redis".',
  win32: "Run a current Redis in WSL or Docker, and set PUSHTAP_REDIS_URL to it.",
};

function configFix(setting: string): string {
  return `Run "redis-cli CONFIG SET ${setting}" and "redis-cli CONFIG REWRITE" against it, or set that in your provider's console.`;
}

function versionFinding(version: string, where: string, machine: Machine): Finding {
  if (!isOlder(version, ADVISED))
    return { name: "redis", status: "ok", message: `Redis ${version} ${where}.` };
  return {
    name: "redis",
    status: isOlder(version, `${OLDEST_VERSION}`) ? "failed" : "warning",
    message: `Redis ${version} ${where} is old: the queue needs ${OLDEST_VERSION} and works best from ${ADVISED}.`,
    fix: fixOn(machine, UPGRADE),
  };
}

function persistenceFinding(info: Info): Finding {
  const name = "redis:persistence";
  if (info.aof_enabled !== "1") {
    const message = "The append-only file is off, so a restart loses devices and queued sends.";
    return { name, status: "warning", message, fix: configFix("appendonly yes") };
  }
  if (info.aof_last_write_status !== "err")
    return { name, status: "ok", message: "The append-only file is on." };
  const fix = "Free space on its disk, and read Redis's log.";
  return { name, status: "failed", message: "Redis cannot write its append-only file.", fix };
}

function evictionFinding({ maxmemory_policy: policy = "unknown", maxmemory = "0" }: Info): Finding {
  const name = "redis:eviction";
  if (policy === "noeviction") return { name, status: "ok", message: "The policy is noeviction." };
  return {
    name,
    // Without a memory limit nothing is evicted yet.
    status: maxmemory === "0" ? "warning" : "failed",
    message: `The policy is ${policy}, so a full Redis drops data silently.`,
    fix: configFix("maxmemory-policy noeviction"),
  };
}

/** The private Redis is not started: pushtap sets its persistence and eviction itself. */
async function checkPrivateRedis(machine: Machine): Promise<Finding> {
  const program = findRedisServer(machine.environment.PATH, machine.platform);
  const version = program && (await versionOf(program, "--version"));
  const where = `runs on demand in ${dataFolder(machine.environment)}, append-only and with noeviction`;
  if (version) return versionFinding(version, where, machine);
  return {
    name: "redis",
    status: "warning",
    message:
      "PUSHTAP_REDIS_URL is not set and no redis-server runs here. The queue, the registry and the API need one.",
    fix: howToGetRedis(machine.platform),
  };
}

/** Connects as `serve` does, so whatever would stop its start is found here. */
async function checkServer(machine: Machine): Promise<Finding[]> {
  const server = await reachRedis(machine.environment);
  try {
    const redis = await server.connect({ failAfterMs: PATIENCE_MS }, true);
    const info = await readInfo(redis);
    const where = `at ${server.name}${redis.topology ? ", in cluster mode" : ""}`;
    await tryWrite(redis);
    await new Deployment(redis, server.place, new Projects(machine.environment), machine.environment).check();
    if (info.redis_version)
      return [
        versionFinding(info.redis_version, where, machine),
        persistenceFinding(info),
        evictionFinding(info),
      ];
    const message = `Redis ${where} works, but forbids INFO, so its persistence and eviction were not checked.`;
    return [
      {
        name: "redis",
        status: "warning",
        message,
        fix: 'Allow its user the command: "ACL SETUSER NAME +info".',
      },
    ];
  } finally {
    await server.close();
  }
}

function fixFor(message: string, machine: Machine): string {
  if (/belongs to the Firebase/.test(message))
    return "Change the number at the end of PUSHTAP_REDIS_URL to that of an unused database.";
  if (/NOAUTH|WRONGPASS|^(PUSHTAP_)?REDIS_URL/.test(message))
    return "Write PUSHTAP_REDIS_URL as redis://:PASSWORD@HOST:6379/2.";
  if (/NOPERM|ACL|user executing/.test(message)) return `Give its user these rules: ${ACL_RULES}`;
  if (/READONLY/.test(message)) return "It is a replica. Set PUSHTAP_REDIS_URL to the primary.";
  if (/OOM/.test(message)) return "It is full. Start a worker to drain the queue, or raise maxmemory.";
  return fixOn(machine, /has version/.test(message) ? UPGRADE : START);
}

async function serverFindings(machine: Machine): Promise<Finding[]> {
  if (redisSetting(machine.environment) === undefined) return [await checkPrivateRedis(machine)];
  try {
    return await checkServer(machine);
  } catch (error) {
    const message = messageOf(error);
    return [{ name: "redis", status: "failed", message, fix: fixFor(message, machine) }];
  }
}

export const checkRedis: Check = async (machine) => {
  const findings = await serverFindings(machine);
  const laravel = laravelRedisAdvice(machine.environment, machine.folder);
  return laravel ? [...findings, { name: "redis:laravel", status: "warning", ...laravel }] : findings;
};
