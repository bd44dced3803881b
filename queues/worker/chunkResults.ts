import { giveUp, type RetryPolicy, retryDelayMs } from "../../src/fcm/delivery/retryPolicy.js";
import type { Problem } from "../../src/fcm/request/outcome.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import { isFinal, type Verdict } from "../../src/fcm/transport/verdict.js";
import { type Chunk, packRecipients } from "../sends/chunks.js";
import { type Exclusion, FORGOTTEN } from "../sends/exclusions.js";
import { noteOf } from "../sends/outcomes.js";
import type { SendRecord } from "../sends/record.js";
import { type FinalOutcome, Tally } from "../sends/tally.js";

/** Where each outcome is listed. Accepted and skipped recipients are listed only for a report. */
const LISTS = { accepted: "accepted", skipped: "accepted", dead: "rejected", failed: "failed" } as const;

/** The results of one attempt at a chunk: who is finished, who is left, and whether the project must pause. */
export class ChunkResults {
  readonly dead: { token: string; code: Problem["code"] }[] = [];
  pauseReason: Problem | undefined;
  /** What ended the attempt early, such as an outage of Redis under the rate limit. */
  error: unknown;
  readonly #record: SendRecord;
  readonly #chunk: Chunk;
  readonly #policy: RetryPolicy;
  readonly #finished: [Recipient, FinalOutcome][] = [];
  readonly #left: Set<Recipient>;
  /** How many more recipients there are once users have become their devices. */
  readonly #added: number;
  /** The longest wait that any answer asked for. */
  #retry: { waitMs: number; why: Problem } | undefined;
  #reachedFcm = false;

  constructor(record: SendRecord, chunk: Chunk, recipients: readonly Recipient[], policy: RetryPolicy) {
    this.#record = record;
    this.#chunk = chunk;
    this.#policy = policy;
    this.#left = new Set(recipients);
    this.#added = recipients.length - chunk.recipients.length;
  }

  get left(): Recipient[] {
    return [...this.#left];
  }

  get isComplete(): boolean {
    return this.#left.size === 0;
  }

  get isAllAccepted(): boolean {
    return this.isComplete && this.#finished.every(([, { outcome }]) => outcome === "accepted");
  }

  get recipients(): Recipient[] {
    return [...this.#finished.map(([recipient]) => recipient), ...this.#left];
  }

  /** The failed recipients that were named by their tokens alone. */
  get anonymousFailures(): Recipient[] {
    return this.#finished.flatMap(([recipient, { outcome }]) =>
      outcome !== "accepted" && recipient.user === undefined ? [recipient] : [],
    );
  }

  /** Whether this attempt showed that a paused project works again. */
  get endsPause(): boolean {
    return this.#record.summary.state === "paused" && this.#reachedFcm && !this.pauseReason;
  }

  add(recipient: Recipient, verdict: Verdict): void {
    if (verdict.outcome === "blocked" || verdict.outcome === "unreachable") {
      // The recipient is not at fault, so this does not count as one of its attempts.
      this.pauseReason ??= { code: verdict.code, message: verdict.message };
      return;
    }
    this.#reachedFcm ||= verdict.outcome !== "failed" || verdict.code !== "EXPIRED";
    if (isFinal(verdict)) {
      this.finish(recipient, verdict);
      return;
    }
    const attempts = this.#chunk.attempts + 1;
    const waitMs = retryDelayMs(this.#policy, verdict, attempts);
    if (waitMs === undefined) this.finish(recipient, giveUp(verdict, attempts));
    else if (waitMs >= (this.#retry?.waitMs ?? 0)) {
      this.#retry = {
        waitMs,
        why: { code: verdict.code, message: `Some recipients wait for a retry. ${verdict.message}` },
      };
    }
  }

  finish(recipient: Recipient, outcome: FinalOutcome): void {
    this.#left.delete(recipient);
    this.#finished.push([recipient, outcome]);
    if (outcome.outcome === "dead" && !this.#record.spec.content.dryRun)
      this.dead.push({ token: recipient.token, code: outcome.code });
  }

  /** The argument of the `settle` script. It holds nothing of those who are forgotten after so many `exclusions`. */
  pack(retryMs: number, exclusions: number, excluded: ReadonlyMap<Recipient, Exclusion>): string {
    const { summary, project, spec } = this.#record;
    const stored = (recipient: Recipient): Recipient =>
      excluded.get(recipient) === "forgotten" ? { row: recipient.row, ...FORGOTTEN } : recipient;
    const tally = new Tally();
    const notes = this.#finished.flatMap(([recipient, outcome]) => {
      const list = LISTS[outcome.outcome];
      tally.add(stored(recipient), outcome, list !== "accepted" || spec.keepsAccepted ? list : undefined);
      return noteOf(this.#record, stored(recipient), outcome) ?? [];
    });
    const forgotten = [...excluded].flatMap(([{ token }, why]) => (why === "forgotten" ? [token] : []));
    const tokens = this.dead.filter(({ token }) => !forgotten.includes(token));
    return JSON.stringify({
      counts: tally.counts,
      entries: tally.entries,
      causes: tally.causes,
      notes,
      exclusions,
      rest: this.isComplete ? undefined : packRecipients(this.left.map(stored)),
      attempts: this.#chunk.attempts + (this.#retry ? 1 : 0),
      waitMs: this.#retry?.waitMs ?? 0,
      retryWhy: this.#retry && JSON.stringify(this.#retry.why),
      added: this.#added,
      pause: this.pauseReason && { reason: JSON.stringify(this.pauseReason), retryMs },
      resume: this.endsPause,
      deadTokens: tokens.length > 0 ? JSON.stringify({ send: summary.id, project, tokens }) : undefined,
    });
  }
}
