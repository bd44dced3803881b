import type { OutcomeCode } from "../../src/errorCodes/outcomes.js";
import { problemOf, type RecipientResult } from "../../src/fcm/request/outcome.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import { keys } from "../keys.js";
import type { Store } from "../store.js";
import { unpackChunk } from "./chunks.js";
import type { Cause, SendRecord } from "./record.js";
import type { ResultEntry, ResultList } from "./tally.js";

const PAGE_SIZE = 1_000;

async function readEntries(
  store: Store,
  id: string,
  list: ResultList,
  start: number,
  count: number,
): Promise<ResultEntry[]> {
  const entries = await store.redis.lrange(keys.results(id, list), start, start + count - 1);
  return entries.map((entry) => JSON.parse(entry) as ResultEntry);
}

async function* entryPages(store: Store, id: string, list: ResultList): AsyncGenerator<ResultEntry[]> {
  for (let start = 0; ; start += PAGE_SIZE) {
    const page = await readEntries(store, id, list, start, PAGE_SIZE);
    if (page.length > 0) yield page;
    if (page.length < PAGE_SIZE) break;
  }
}

function resultOf({ causes }: SendRecord, [row, token, outcome, detail, more]: ResultEntry): RecipientResult {
  if (outcome === "accepted") return { row, token, outcome, messageId: detail };
  const code = detail as OutcomeCode;
  const cause = more?.message
    ? more
    : causes.find((known) => known.code === code && known.outcome === outcome);
  return { row, token, outcome, code, message: cause?.message ?? problemOf(code).message };
}

export async function* storedResults(
  store: Store,
  record: SendRecord,
  lists: readonly ResultList[],
): AsyncGenerator<RecipientResult[]> {
  for (const list of lists) {
    for await (const page of entryPages(store, record.summary.id, list))
      yield page.map((entry) => resultOf(record, entry));
  }
}

/** The recipients that a retry sends to, each with its user and its own message. */
export async function* failedRecipients(store: Store, id: string): AsyncGenerator<Recipient[]> {
  for await (const page of entryPages(store, id, "failed"))
    yield page.map(([row, token, , , details]) => ({ row, token, ...details }));
}

/** The recipients that a cancelled or unfinished send has not reached. */
async function* unsentRecipients(store: Store, { summary }: SendRecord): AsyncGenerator<RecipientResult[]> {
  const result =
    summary.state === "cancelled"
      ? ({ outcome: "skipped", ...problemOf("CANCELLED") } as const)
      : ({ outcome: "pending", ...problemOf("QUEUED") } as const);
  const key = keys.chunks(summary.id);
  for (const name of await store.redis.hkeys(key)) {
    const stored = await store.redis.hget(key, name);
    if (stored)
      yield unpackChunk(name, stored).recipients.map(({ row, token }) => ({ row, token, ...result }));
  }
}

/** Each stored recipient once, even while workers move recipients from the chunks to the results. */
export async function* everyResult(store: Store, record: SendRecord): AsyncGenerator<RecipientResult[]> {
  // The devices of one user's entry share its row. While the entry is unsent, its token is empty.
  const unsent = new Map<number, string[]>();
  for await (const results of unsentRecipients(store, record)) {
    for (const { row, token } of results) unsent.set(row, [...(unsent.get(row) ?? []), token.slice(-12)]);
    yield results;
  }
  for await (const results of storedResults(store, record, ["rejected", "failed", "accepted"]))
    yield results.filter(({ row, token }) => !unsent.get(row)?.some((end) => token.endsWith(end)));
}

export interface FailurePage {
  failures: (RecipientResult & { user?: string })[];
  causes: Cause[];
  /** The cursor of the next page. */
  next: string | null;
}

/** The cursor holds a place in each of the two lists, since both may grow between pages. */
export const FAILURE_CURSOR = /^\d{1,10}-\d{1,10}$/;

/** A page of a send's dead and failed recipients. */
export async function pageFailures(
  store: Store,
  record: SendRecord,
  limit: number,
  cursor = "0-0",
): Promise<FailurePage> {
  const [failedAt = 0, rejectedAt = 0] = cursor.split("-").map(Number);
  const [failed, rejected] = await Promise.all([
    readEntries(store, record.summary.id, "failed", failedAt, limit + 1),
    readEntries(store, record.summary.id, "rejected", rejectedAt, limit + 1),
  ]);
  const fromFailed = Math.min(failed.length, limit);
  const hasMore = failed.length + rejected.length > limit;
  return {
    failures: [...failed, ...rejected].slice(0, limit).map((entry) => ({
      ...resultOf(record, entry),
      user: entry[4]?.user || entry[4]?.owner || record.owner,
    })),
    causes: record.causes,
    next: hasMore ? `${failedAt + fromFailed}-${rejectedAt + limit - fromFailed}` : null,
  };
}
