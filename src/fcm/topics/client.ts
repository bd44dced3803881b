import { setTimeout as delay } from "node:timers/promises";
import type { ServiceAccount } from "../account/credentials.js";
import type { FcmSettings } from "../account/settings.js";
import { retryDelayMs } from "../delivery/retryPolicy.js";
import { tokenProblem } from "../request/addresses.js";
import { AccessTokens } from "../transport/accessTokens.js";
import type { Reply } from "../transport/connection.js";
import { ConnectionPool } from "../transport/connectionPool.js";
import { localRateLimiter, Pacer, type RateLimiter } from "../transport/pacer.js";
import type { RetryableFailure } from "../transport/verdict.js";
import { isSettled, judgeChange, type SubscriptionOutcome, type SubscriptionVerdict } from "./verdict.js";

export type SubscriptionAction = "subscribe" | "unsubscribe";

export interface SubscriptionChange {
  action: SubscriptionAction;
  topic: string;
  token: string;
}

export type SubscriptionResult = { token: string } & SubscriptionOutcome;

export interface ChangeOptions {
  /** No retry starts later than this after the call. The default suits a caller that waits for an HTTP answer. */
  retryForMs?: number;
  /** Stops the retries. The last failure stands. */
  signal?: AbortSignal;
  onRetry?(failure: RetryableFailure, waitMs: number): void;
}

/** A project may change 3,000 subscriptions a second, and the pacer may catch up by a fifth of a second. */
const CHANGES_PER_SECOND = 2_400;
const DEFAULT_RETRY_FOR_MS = 20_000;
/** The quota of subscriptions is counted by the second, so their waits are this much shorter than a send's. */
const WAIT_DIVISOR = 10;

export function resultOf(token: string, verdict: SubscriptionVerdict): SubscriptionResult {
  if (verdict.outcome === "accepted") return { token, outcome: "accepted" };
  const { outcome, code, message } = verdict;
  return { token, outcome: outcome === "dead" ? outcome : "failed", code, message };
}

/** Changes one project's topic subscriptions through FCM v1, which takes one token in each request. */
export class TopicClient {
  readonly #settings: FcmSettings;
  readonly #accessTokens: AccessTokens;
  readonly #pool: ConnectionPool;
  readonly #pacer: Pacer;
  readonly #registrations: string;

  constructor(account: ServiceAccount, settings: FcmSettings, limiter: RateLimiter = localRateLimiter()) {
    const url = new URL(`${settings.endpoint}/v1/projects/${encodeURIComponent(account.projectId)}`);
    this.#settings = settings;
    this.#registrations = `${url.pathname}/registrations`;
    this.#accessTokens = new AccessTokens(account, settings);
    this.#pool = new ConnectionPool(url.origin, settings);
    this.#pacer = new Pacer({ rateLimit: CHANGES_PER_SECOND, rampMs: 0 }, limiter);
  }

  /** Returns a result for each token, in order. */
  async changeTokens(
    action: SubscriptionAction,
    topic: string,
    tokens: readonly string[],
    options?: ChangeOptions,
  ): Promise<SubscriptionResult[]> {
    const changes = tokens.map((token) => ({ action, topic, token }));
    const verdicts = await this.withRetries(changes, (left) => this.attempt(left), options);
    return verdicts.map(([{ token }, verdict]) => resultOf(token, verdict));
  }

  /** Returns each change with its last verdict, in order. It calls `attempt` again with those that met a passing fault. */
  async withRetries<Change>(
    changes: readonly Change[],
    attempt: (left: readonly Change[]) => Promise<[Change, SubscriptionVerdict][]>,
    { retryForMs = DEFAULT_RETRY_FOR_MS, signal, onRetry }: ChangeOptions = {},
  ): Promise<[Change, SubscriptionVerdict][]> {
    const policy = { ...this.#settings, retryMinMs: this.#settings.retryMinMs / WAIT_DIVISOR };
    const retryUntil = Date.now() + retryForMs;
    const verdicts = new Map<Change, SubscriptionVerdict>();
    for (let left = changes, attempts = 1; ; attempts++) {
      const again: Change[] = [];
      let longest: { failure: RetryableFailure; waitMs: number } | undefined;
      for (const [change, verdict] of await attempt(left)) {
        verdicts.set(change, verdict);
        if (isSettled(verdict)) continue;
        const waitMs = retryDelayMs(policy, { ...verdict, quota: undefined }, attempts);
        if (waitMs === undefined || Date.now() + waitMs > retryUntil) continue;
        again.push(change);
        if (waitMs >= (longest?.waitMs ?? 0)) longest = { failure: verdict, waitMs };
      }
      if (longest) onRetry?.(longest.failure, longest.waitMs);
      if (!longest || !(await delay(longest.waitMs, true, { signal }).catch(() => false)))
        return [...verdicts];
      left = again;
    }
  }

  close(): void {
    this.#pool.close();
  }

  /** Tries each change once, within the project's quota. */
  async attempt<Change extends SubscriptionChange>(
    changes: readonly Change[],
  ): Promise<[Change, SubscriptionVerdict][]> {
    const started: Promise<[Change, SubscriptionVerdict]>[] = [];
    const release = (count: number): void => {
      for (const change of changes.slice(started.length, started.length + count))
        started.push(this.#request(change).then((verdict) => [change, verdict]));
    };
    if (changes.length > 0) await this.#pacer.pace({ count: changes.length, release });
    return Promise.all(started);
  }

  async #request(change: SubscriptionChange, isRenewed = false): Promise<SubscriptionVerdict> {
    const problem = tokenProblem(change.token);
    if (problem) return { outcome: "failed", ...problem };
    const accessToken = await this.#accessTokens.get();
    if (typeof accessToken !== "string") return accessToken;
    const verdict = judgeChange(await this.#exchange(change, accessToken));
    if (isRenewed || verdict.outcome !== "blocked" || verdict.code !== "UNAUTHENTICATED") return verdict;
    this.#accessTokens.discard(accessToken);
    return this.#request(change, true);
  }

  #exchange({ action, topic, token }: SubscriptionChange, accessToken: string): Promise<Reply> {
    const subscriptions = `${this.#registrations}/${encodeURIComponent(token)}/topicSubscriptions`;
    const name = encodeURIComponent(topic);
    const [method, path, body] =
      action === "subscribe"
        ? (["POST", `${subscriptions}?topic_name=${name}`, "{}"] as const)
        : (["DELETE", `${subscriptions}/${name}?allow_missing=true`, undefined] as const);
    const headers = {
      ":method": method,
      ":path": path,
      authorization: `Bearer ${accessToken}`,
      "content-type": "application/json",
    };
    return new Promise((onReply) => this.#pool.request({ headers, body, onReply }));
  }
}
