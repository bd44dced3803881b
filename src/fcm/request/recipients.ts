import { setImmediate as nextTurn } from "node:timers/promises";
import { tokenProblem } from "./addresses.js";
import { type Problem, problemOf, type RecipientResult } from "./outcome.js";
import { SeenTokens } from "./seenTokens.js";

/** Data keys to set. `null` removes a key. */
export type DataPatch = Record<string, string | null>;

/** How one recipient's message differs from the request's. The queue stores this as JSON. */
export interface OwnFields {
  title?: string;
  body?: string;
  badge?: number;
  data?: DataPatch;
}

export interface Recipient {
  /** The row of the user's file, or the place in their list, from 1. */
  row: number;
  /** The token. In a send to a topic, a condition or an installation id, it holds that address. */
  token: string;
  /** Set if `token` holds a Firebase installation id. */
  kind?: "fid";
  /** The user whom the message is for. `token` is empty until that user's devices have been looked up. */
  user?: string;
  /** The user of a device that was named by its token. It is looked up only if the message fails. */
  owner?: string;
  /** A BCP 47 tag, which picks a translation. */
  locale?: string;
  own?: OwnFields;
  /** Why the row could not be read. */
  problem?: string;
  /** Why this recipient's own message cannot be sent. */
  refusal?: Problem;
}

export type Source<Item> = Iterable<Item> | AsyncIterable<Item>;
export type RecipientBatches = Source<readonly Recipient[]>;
export type TokenSource = Source<string | null>;

const BATCH_SIZE = 1_000;
/** Reading a long list lets the rest of the process run this often. */
const YIELD_EVERY_MS = 20;
const SHOWN_CHARS_OF_BAD_TOKEN = 300;

/** Numbers the items from 1, and makes a recipient of each. `read` may leave an item out. */
export async function* inBatches<Item>(
  items: Source<Item>,
  read: (item: Item, row: number) => Recipient | undefined,
): AsyncGenerator<Recipient[]> {
  let batch: Recipient[] = [];
  let row = 0;
  let yieldedAt = performance.now();
  for await (const item of items) {
    if (performance.now() - yieldedAt > YIELD_EVERY_MS)
      yieldedAt = await nextTurn().then(() => performance.now());
    const recipient = read(item, ++row);
    if (recipient) batch.push(recipient);
    if (batch.length < BATCH_SIZE) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

export async function* mapBatches<Item>(
  batches: Source<readonly Item[]>,
  change: (item: Item) => Recipient,
): AsyncGenerator<Recipient[]> {
  for await (const batch of batches) yield batch.map(change);
}

/** Numbers the tokens or installation ids, and leaves out blank ones. */
export function tokenBatches(tokens: TokenSource, kind?: "fid"): AsyncGenerator<Recipient[]> {
  return inBatches(tokens, (entry, row) => {
    const token = String(entry ?? "").trim();
    if (!token) return undefined;
    return kind ? { row, token, kind } : { row, token };
  });
}

function problemWith({ token, user, problem, refusal }: Recipient): Problem | undefined {
  if (problem) return { code: "UNREADABLE_ROW", message: problem };
  return refusal ?? (token === "" && user !== undefined ? undefined : tokenProblem(token));
}

/**
 * Makes the check for one list. It returns the result of a recipient that is malformed, or that came earlier
 * with the same message, and nothing for a good one.
 */
export function tokenScreen(): (recipient: Recipient) => RecipientResult | undefined {
  const seen = new SeenTokens();
  return (recipient) => {
    const { row, token, user, own } = recipient;
    const problem = problemWith(recipient);
    if (problem)
      return { row, token: token.slice(0, SHOWN_CHARS_OF_BAD_TOKEN), outcome: "failed", ...problem };
    const address = token || `user ${user}`;
    const isNew = seen.add(own ? JSON.stringify([address, own]) : address);
    return isNew ? undefined : { row, token, outcome: "skipped", ...problemOf("REPEATED") };
  };
}
