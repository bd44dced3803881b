import { messageOf } from "../../src/errors.js";
import { liveWorkers } from "../heartbeat.js";
import type { Log } from "../log.js";
import type { RedisClient } from "./connection.js";
import { tryWrite } from "./inspection.js";
import { causeOf, isFull, isRedisOutage } from "./outages.js";

const CHECK_EVERY_MS = 1_000;
/** A write that has waited for this many checks counts as failed. */
const CHECKS_TO_WAIT = 3;
const REPEAT_AFTER_MS = 60_000;
const MAX_MESSAGES_A_MINUTE = 20;
const OLDER_WORKER =
  "A worker of an older release runs on this Redis. It ignores what is new to it, and the first release's can send a message twice or without its personal fields. Upgrade it; docs/operations.md gives the safe order.";

type State = "writable" | "full" | "unavailable";

export interface RedisMonitor {
  /** Whether Redis takes writes. */
  isReady(): boolean;
  /** Whether a worker can store its results, which it also can on a full Redis. */
  canDrain(): boolean;
  /** Logs an error of background work, at most once a minute. Errors that an outage causes are left out. */
  onError(error: unknown): void;
}

/** The API and the worker of one process share a log, and so what has been said in it. */
const recentMessages = new WeakMap<Log, Set<string>>();

function isNews(log: Log, message: string): boolean {
  const recent = recentMessages.get(log) ?? new Set();
  recentMessages.set(log, recent);
  if (recent.has(message) || recent.size >= MAX_MESSAGES_A_MINUTE) return false;
  recent.add(message);
  setTimeout(() => recent.delete(message), REPEAT_AFTER_MS).unref();
  return true;
}

/**
 * Tries a write every second, for as long as the connection is open, and logs each change and each new cause. Those writes also make
 * an idle connection notice that its primary was demoted or is frozen.
 */
export function monitorRedis(
  { redis, warnings }: { redis: RedisClient; warnings: readonly string[] },
  log: Log,
): RedisMonitor {
  for (const warning of warnings) if (isNews(log, warning)) log.warn({}, warning);
  let state: State = "writable";
  let checksWaited = 0;

  function become(next: State, error?: unknown): void {
    const cause = error ? causeOf(error) : "it does not answer";
    const isNewCause = next !== "writable" && isNews(log, cause);
    if ((next === state && !isNewCause) || redis.status === "end") return;
    state = next;
    if (next === "writable") log.info({}, "Redis is back");
    else if (next === "full")
      log.error({ cause }, "Redis is full; new sends are refused until the queue drains");
    else log.error({ cause }, "Redis is unavailable; waiting for it");
  }

  async function check(): Promise<void> {
    if (checksWaited++ > 0) {
      if (checksWaited > CHECKS_TO_WAIT || redis.refusal) become("unavailable", redis.refusal);
      return;
    }
    redis.refusal = undefined;
    await tryWrite(redis).then(
      () => become("writable"),
      (error: unknown) => become(isFull(error) ? "full" : "unavailable", error),
    );
    checksWaited = 0;
    const workers = await liveWorkers(redis).catch(() => undefined);
    if (workers?.older && isNews(log, OLDER_WORKER)) log.warn({ workers: workers.older }, OLDER_WORKER);
  }

  const timer = setInterval(check, CHECK_EVERY_MS).unref();
  redis
    .on("reconnecting", () => become("unavailable", redis.refusal))
    .once("end", () => clearInterval(timer));
  void check();

  return {
    isReady: () => state === "writable",
    canDrain: () => state !== "unavailable",
    onError(error) {
      const message = messageOf(error);
      const isOutage = state === "unavailable" || redis.status !== "ready" || isRedisOutage(error);
      if (!isOutage && isNews(log, message)) log.error({ message }, "queue error");
    },
  };
}
