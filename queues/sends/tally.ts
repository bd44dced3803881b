import type { Outcome, Problem } from "../../src/fcm/request/outcome.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import { type Details, recipientDetails } from "./chunks.js";

/**
 * - `accepted`: accepted and skipped recipients, kept only for a report.
 * - `rejected`: dead tokens and malformed rows.
 * - `failed`: failures that `queue:retry` tries again.
 */
export type ResultList = "accepted" | "rejected" | "failed";

export type FinalOutcome = Outcome | ({ outcome: "skipped" } & Problem);

/**
 * A stored result: row, token, outcome, and the code or message id. Then come the user, and what a retry needs
 * or the row's own message where it differs from its cause's.
 */
export type ResultEntry = [
  number,
  string,
  FinalOutcome["outcome"],
  string,
  (Details & { owner?: string; message?: string })?,
];

export interface StoredCause {
  /** `list:outcome:code` */
  key: string;
  count: number;
  /** The first message, as JSON, since Lua's decoder refuses some text that JavaScript allows. */
  why: string;
}

/** Gathers final outcomes in the shape that the scripts store. */
export class Tally {
  readonly counts: Partial<Record<FinalOutcome["outcome"], number>> = {};
  readonly entries: Record<ResultList, string[]> = { accepted: [], rejected: [], failed: [] };
  readonly causes: StoredCause[] = [];

  /** Without a `list` the outcome is only counted. */
  add(recipient: Recipient, result: FinalOutcome, list: ResultList | undefined): void {
    const { outcome } = result;
    this.counts[outcome] = (this.counts[outcome] ?? 0) + 1;
    if (!list) return;
    const entry: ResultEntry = [
      recipient.row,
      recipient.token,
      outcome,
      "code" in result ? result.code : result.messageId,
    ];
    const { user, owner } = recipient;
    let more: ResultEntry[4] = { user, owner };
    if (list !== "accepted" && "code" in result) {
      const isLikeCause = this.#countCause(
        `${list}:${outcome}:${result.code}`,
        JSON.stringify(result.message),
      );
      if (list === "failed") more = { ...recipientDetails(recipient), owner };
      else if (!isLikeCause) more.message = result.message;
    }
    if (Object.values(more).some((value) => value !== undefined)) entry.push(more);
    this.entries[list].push(JSON.stringify(entry));
  }

  /** Says whether `why` is the message that the cause keeps. */
  #countCause(key: string, why: string): boolean {
    const cause = this.causes.find((known) => known.key === key);
    if (cause) cause.count++;
    else this.causes.push({ key, count: 1, why });
    return !cause || cause.why === why;
  }
}
