import { messageOf, PushtapError } from "../../src/errors.js";

/** Replies of a server that is no longer the one to write to. A new connection may find the primary. */
const NOT_PRIMARY = /\b(READONLY|MASTERDOWN|UNBLOCKED|MOVED|CLUSTERDOWN|NOAUTH)\b/;
/** Replies of a primary that cannot run a command now: it loads, is full or busy, cannot save, or moves a slot. */
const NOT_NOW =
  /\b(LOADING|OOM|BUSY|MISCONF|NOREPLICAS|TRYAGAIN|ASK|NOPERM|WRONGPASS)\b|ACL failure|user executing the script|max number of clients/;
/** What ioredis says when there is no reply at all. */
const NO_REPLY =
  /^(Stream isn't writeable|Connection is closed|Command timed out|Command aborted|Command cannot be queued|Reached the max retries|Socket timeout)/;

/** A refused transaction says only EXECABORT, and keeps the reason in `previousErrors`. */
function reasonOf(error: unknown): string {
  const earlier = error instanceof Error && "previousErrors" in error ? error.previousErrors : undefined;
  return messageOf(Array.isArray(earlier) ? (earlier[0] ?? error) : error);
}

export function isNotPrimary(error: unknown): boolean {
  return NOT_PRIMARY.test(reasonOf(error));
}

export function isFull(error: unknown): boolean {
  return /\bOOM\b/.test(reasonOf(error));
}

/** Whether an error means that Redis cannot take a command now, and not that the command is wrong. */
export function isRedisOutage(error: unknown): boolean {
  if (error instanceof PushtapError) return false;
  return [NOT_PRIMARY, NOT_NOW, NO_REPLY].some((pattern) => pattern.test(reasonOf(error)));
}

/** The first sentence of what Redis or ioredis said, without the position in a script. */
export function causeOf(error: unknown): string {
  const reason = reasonOf(error);
  return NO_REPLY.test(reason)
    ? "it does not answer"
    : reason.replace(/\.?( script: [\da-f]{40}.*|\. .*|\s*)$/s, "");
}

/** Turns an outage into `REDIS_UNAVAILABLE`, and returns any other error as it is. */
export function explainOutage(error: unknown, idempotencyKey = "idempotency key"): unknown {
  if (!isRedisOutage(error)) return error;
  return new PushtapError(
    "REDIS_UNAVAILABLE",
    `Redis is down, full or read-only (${causeOf(error)}). Try again; a send is safe to repeat under the same ${idempotencyKey}.`,
    { cause: error },
  );
}
