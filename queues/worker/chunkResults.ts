import { giveUp, type RetryPolicy, retryDelayMs } from "../../src/fcm/delivery/retryPolicy.js";
import type { Problem } from "../../src/fcm/request/outcome.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import { isFinal, type Verdict } from "../../src/fcm/transport/verdict.js";
import { type Chunk, packRecipients } from "../sends/chunks.js";
import type { SendRecord } from "../sends/record.js";
import { type FinalOutcome, Tally } from "../sends/tally.js";

/** The results of one attempt at a chunk: who is finished, who is left, and whether the project must pause. */
export class ChunkResults {
  readonly dead: { token: string; code: Problem["code"] }[] = [];
  pauseReason: Problem | undefined;
  /** What ended the attempt early, such as an outage of Redis under the rate limit. */
  error: unknown;
  readonly #record: SendRecord;
  readonly #chunk: Chunk;
  readonly #policy: RetryPolicy;
  readonly #tally = new Tally();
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
    return this.#tally.counts.accepted === this.#chunk.recipients.length + this.#added;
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
    const { keepsAccepted, content } = this.#record.spec;
    const lists = {
      accepted: keepsAccepted ? "accepted" : undefined,
      skipped: keepsAccepted ? "accepted" : undefined,
      dead: "rejected",
      failed: "failed",
    } as const;
    this.#left.delete(recipient);
    this.#tally.add(recipient, outcome, lists[outcome.outcome]);
    if (outcome.outcome === "dead" && !content.dryRun)
      this.dead.push({ token: recipient.token, code: outcome.code });
  }

  /** The argument of the `settle` script. */
  pack(retryMs: number): string {
    const { summary, project } = this.#record;
    return JSON.stringify({
      counts: this.#tally.counts,
      entries: this.#tally.entries,
      causes: this.#tally.causes,
      rest: this.isComplete ? undefined : packRecipients(this.left),
      attempts: this.#chunk.attempts + (this.#retry ? 1 : 0),
      waitMs: this.#retry?.waitMs ?? 0,
      retryWhy: this.#retry && JSON.stringify(this.#retry.why),
      added: this.#added,
      pause: this.pauseReason && { reason: JSON.stringify(this.pauseReason), retryMs },
      resume: this.endsPause,
      deadTokens:
        this.dead.length > 0 ? JSON.stringify({ send: summary.id, project, tokens: this.dead }) : undefined,
    });
  }
}
