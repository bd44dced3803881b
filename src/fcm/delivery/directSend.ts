import { InputError } from "../../errors.js";
import { collapseKeyOf } from "../message/content.js";
import { msLeft, type Timing } from "../message/expiry.js";
import { addressKindOf, type PreparedSend } from "../message/prepare.js";
import {
  emptySummary,
  type Outcome,
  type Problem,
  problemOf,
  type RecipientResult,
  type Summary,
} from "../request/outcome.js";
import { type Recipient, type RecipientBatches, tokenScreen } from "../request/recipients.js";
import type { FcmClient, Recheck } from "../transport/client.js";
import { isFinal, type RetryableFailure, type Verdict } from "../transport/verdict.js";
import { giveUp, retryDelayMs } from "./retryPolicy.js";

export interface DirectOptions {
  /** Stops the send: requests in flight finish, and the other recipients stay pending. */
  signal?: AbortSignal;
  /** Called once for every recipient, in the order in which they finish. */
  onResult?(result: RecipientResult, progress: Readonly<Summary>): void;
  /** Called when a recipient starts to wait. If the message expires at the end of the wait, no attempt follows. */
  onRetry?(failure: RetryableFailure, waitMs: number, expires: boolean): void;
  /** Returns the recipients to send to, just before each request. The rest are skipped. */
  recheck?: Recheck;
}

const GROUP_SIZE = 100;
const MAX_IN_FLIGHT = 1_600;
/** Reading stops while this many recipients wait for a retry, so an outage cannot fill the memory. */
const MAX_WAITING = 50_000;
/** Once FCM has refused the project this many times in a row, the other recipients fail without a request. */
const MAX_BLOCKED_IN_A_ROW = 100;
const DEVICE_CHANGED = { outcome: "skipped", ...problemOf("DEVICE_CHANGED") } as const;
const SUPERSEDED = { outcome: "skipped", ...problemOf("SUPERSEDED") } as const;
const NOT_REACHED = { outcome: "pending", ...problemOf("INTERRUPTED") } as const;

function needsQueue({ row, token }: Recipient): RecipientResult {
  return { row, token, outcome: "failed", ...problemOf("NEEDS_QUEUE") };
}

/** Each client's running sends that have a collapse key, oldest first. */
const collapsing = new WeakMap<FcmClient, Set<DirectSend>>();

/** One send from this process, with back-pressure and retries. */
class DirectSend {
  readonly #client: FcmClient;
  readonly #send: PreparedSend;
  readonly #options: DirectOptions;
  readonly #dueAt = Date.now();
  readonly #summary = emptySummary();
  readonly #retries = new Map<NodeJS.Timeout, Recipient>();
  readonly #collapseKey: string | undefined;
  /** The older sends with the same collapse key, and the devices that a newer one has reached. */
  #older: DirectSend[] = [];
  readonly #superseded = new Set<string>();
  #inFlight = 0;
  #notReached = 0;
  #blocked: { failure: RetryableFailure; streak: number } | undefined;
  /** The first error of a listener or of the recheck. It stops the reading, and the send rejects with it. */
  #failure: { error: unknown } | undefined;
  #wake = (): void => {};

  constructor(client: FcmClient, send: PreparedSend, options: DirectOptions) {
    this.#client = client;
    this.#send = send;
    this.#options = options;
    this.#collapseKey = collapseKeyOf(send.content);
  }

  async run(batches: RecipientBatches): Promise<Summary> {
    const stop = (): void => this.#dropRetries();
    this.#options.signal?.addEventListener("abort", stop);
    const running = collapsing.get(this.#client) ?? new Set();
    if (this.#collapseKey !== undefined) {
      this.#older = [...running].filter((other) => other.#collapseKey === this.#collapseKey);
      collapsing.set(this.#client, running.add(this));
    }
    try {
      await this.#feed(batches);
    } finally {
      // Even if reading the recipients failed, those already read get their results.
      await this.#until(() => this.#summary.pending === this.#notReached);
      this.#options.signal?.removeEventListener("abort", stop);
      running.delete(this);
      this.#older = [];
    }
    if (this.#failure) throw this.#failure.error;
    return this.#summary;
  }

  async #feed(batches: RecipientBatches): Promise<void> {
    const screen = this.#send.audience.kind === "list" ? tokenScreen() : () => undefined;
    for await (const batch of batches) {
      for (let start = 0; start < batch.length && !this.#failure; start += GROUP_SIZE) {
        await this.#until(
          () => this.#inFlight + GROUP_SIZE <= MAX_IN_FLIGHT && this.#retries.size < MAX_WAITING,
        );
        const group = batch.slice(start, start + GROUP_SIZE).filter((recipient) => {
          this.#summary.total++;
          this.#summary.pending++;
          const refusal = screen(recipient) ?? (recipient.token ? undefined : needsQueue(recipient));
          if (refusal) this.#record(refusal);
          return !refusal;
        });
        if (group.length > 0) void this.#attempt(group, 1);
      }
      if (this.#failure) return;
    }
  }

  async #attempt(recipients: Recipient[], attempts: number): Promise<void> {
    const { signal, recheck } = this.#options;
    const withheld = this.#reasonToWithhold();
    if (withheld) {
      for (const { row, token } of recipients) this.#record({ row, token, ...withheld });
      return;
    }
    const unanswered = new Set(recipients);
    this.#inFlight += recipients.length;
    const finish = (recipient: Recipient, result: Problem & { outcome: "skipped" | "pending" }): void => {
      unanswered.delete(recipient);
      this.#inFlight--;
      this.#record({ row: recipient.row, token: recipient.token, ...result });
    };
    try {
      await this.#client.attempt({
        content: this.#send.content,
        timing: this.#timing(),
        kind: addressKindOf(this.#send.audience),
        recipients,
        signal,
        recheck: async (released) => {
          const wanted = recheck && new Set(await recheck(released));
          return released.filter((recipient) => {
            if (wanted && !wanted.has(recipient)) finish(recipient, DEVICE_CHANGED);
            else if (this.#superseded.size > 0 && this.#superseded.has(recipient.token))
              finish(recipient, SUPERSEDED);
            return unanswered.has(recipient);
          });
        },
        onVerdict: (recipient, verdict) => {
          unanswered.delete(recipient);
          this.#inFlight--;
          this.#handle(recipient, verdict, attempts);
        },
      });
    } catch (error) {
      this.#failure ??= { error };
    }
    for (const recipient of unanswered) finish(recipient, NOT_REACHED);
  }

  #timing(): Timing {
    return { now: Date.now(), dueAt: this.#dueAt, expiresAt: this.#send.schedule.expiresAt };
  }

  #reasonToWithhold(): Outcome | typeof NOT_REACHED | undefined {
    if (this.#options.signal?.aborted) return NOT_REACHED;
    return this.#blocked && this.#blocked.streak >= MAX_BLOCKED_IN_A_ROW
      ? giveUp(this.#blocked.failure, 0)
      : undefined;
  }

  #handle(recipient: Recipient, verdict: Verdict, attempts: number): void {
    const { row, token } = recipient;
    this.#blocked =
      verdict.outcome === "blocked"
        ? { failure: verdict, streak: (this.#blocked?.streak ?? 0) + 1 }
        : undefined;
    if (verdict.outcome === "accepted") for (const older of this.#older) older.#superseded.add(token);
    if (isFinal(verdict)) {
      this.#record({ row, token, ...verdict });
      return;
    }
    const waitMs = retryDelayMs(this.#client.settings, verdict, attempts);
    if (waitMs === undefined) this.#record({ row, token, ...giveUp(verdict, attempts) });
    else if (this.#options.signal?.aborted) this.#record({ row, token, ...NOT_REACHED });
    else this.#retryLater(recipient, verdict, attempts, waitMs);
  }

  #retryLater(recipient: Recipient, failure: RetryableFailure, attempts: number, waitMs: number): void {
    const left = Math.max(0, msLeft(this.#send.content, this.#timing()));
    const expires = left <= waitMs;
    const { row, token } = recipient;
    const timer = setTimeout(
      () => {
        this.#retries.delete(timer);
        // A timer may fire a moment early, and an attempt then would cut FCM's Retry-After short.
        if (expires) this.#record({ row, token, outcome: "failed", ...problemOf("EXPIRED") });
        else void this.#attempt([recipient], attempts + 1);
      },
      Math.min(waitMs, left),
    );
    this.#retries.set(timer, recipient);
    this.#options.onRetry?.(failure, Math.min(waitMs, left), expires);
    this.#wake();
  }

  #dropRetries(): void {
    for (const [timer, { row, token }] of this.#retries) {
      clearTimeout(timer);
      this.#retries.delete(timer);
      this.#record({ row, token, ...NOT_REACHED });
    }
  }

  #record(result: RecipientResult): void {
    this.#summary.pending--;
    this.#summary[result.outcome]++;
    if (result.outcome === "pending") this.#notReached++;
    try {
      this.#options.onResult?.(result, this.#summary);
    } catch (error) {
      this.#failure ??= { error };
    }
    this.#wake();
  }

  async #until(condition: () => boolean): Promise<void> {
    if (condition()) return;
    await new Promise<void>((resolve) => {
      this.#wake = () => condition() && resolve();
    });
  }
}

/** Sends to an address or a list now. Refusals and network faults are results; they never reject. */
export async function sendDirectly(
  client: FcmClient,
  send: PreparedSend,
  options: DirectOptions = {},
): Promise<Summary> {
  const { audience, schedule } = send;
  if (schedule.at !== undefined || schedule.delayMs !== undefined) {
    throw new InputError("NEEDS_QUEUE", "A send for later must be stored. Send it through the queue.");
  }
  if (send.content.track) {
    throw new InputError("NEEDS_QUEUE", "Opens are counted on a stored send. Send it through the queue.");
  }
  if (audience.kind === "users" || audience.kind === "all") {
    throw new InputError("NEEDS_QUEUE", "Users' devices are kept in Redis. Send to them through the queue.");
  }
  const batches = audience.kind === "list" ? audience.batches : [[{ row: 1, token: audience.address }]];
  return new DirectSend(client, send, options).run(batches);
}

/** Sends to a single address and gives its outcome. */
export async function sendOne(
  client: FcmClient,
  send: PreparedSend,
  options: DirectOptions = {},
): Promise<Outcome> {
  if (send.audience.kind === "list") {
    throw new InputError("INVALID_REQUEST", "send() takes one recipient. Use sendMany() for a list.");
  }
  let outcome: Outcome = { ...NOT_REACHED, outcome: "failed" };
  await sendDirectly(client, send, {
    ...options,
    onResult(result, progress) {
      options.onResult?.(result, progress);
      const { row, token, ...own } = result;
      if (own.outcome === "accepted") outcome = own;
      else outcome = { ...own, outcome: own.outcome === "dead" ? "dead" : "failed" };
    },
  });
  return outcome;
}
