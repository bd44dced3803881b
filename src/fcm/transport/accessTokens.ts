import { setTimeout as delay } from "node:timers/promises";
import { z } from "zod";
import { messageOf } from "../../errors.js";
import type { NetworkSettings } from "../../proxy.js";
import type { ServiceAccount } from "../account/credentials.js";
import { requestAccessToken } from "./googleAuth.js";
import type { RetryableFailure } from "./verdict.js";

/** Keyless credentials fetch an identity, exchange it, and act as a service account. */
const MAX_REQUESTS = 3;
const REFRESH_AHEAD_MS = 300_000;
const ASSUMED_LIFETIME_MS = 3_600_000;
/** A failure is remembered at most this long, so that a bulk send does not hammer the token endpoint. */
const FAILURE_MEMORY_MS = 5_000;

const refusalSchema = z.object({
  response: z.object({
    status: z.number(),
    data: z
      .object({ error: z.string(), error_description: z.string().optional() })
      .optional()
      .catch(undefined),
  }),
});

function explain(error: unknown, account: ServiceAccount): RetryableFailure {
  const { tokenUri = "credential" in account ? "the firebase-admin app" : "Google's default credentials" } =
    account;
  const response = refusalSchema.safeParse(error).data?.response;
  const isTemporary = !response || response.status >= 500 || response.status === 429;
  // An error without a request's `config` comes from this machine, such as a missing token file.
  const isLocal = !response && !(error instanceof Object && "config" in error);
  if ("credential" in account && isLocal) {
    const message = `The firebase-admin app returned no access token (${messageOf(error).slice(0, 400)}). Check its credential.`;
    return { outcome: "blocked", code: "OAUTH_REFUSED", message };
  }
  if ("source" in account && (isLocal || !isTemporary)) {
    const message = `The keyless credentials gave no access token (${messageOf(error).slice(0, 400)}). Check this machine's identity, and that it may act as the service account.`;
    return { outcome: "blocked", code: "OAUTH_REFUSED", message };
  }
  if (isTemporary) {
    const cause = response ? `HTTP ${response.status}` : messageOf(error);
    const message = `Could not get an access token from ${tokenUri} (${cause}). Check the network.`;
    return { outcome: "unreachable", code: "OAUTH_UNAVAILABLE", message };
  }
  const said = response.data
    ? `${response.data.error}: ${response.data.error_description ?? ""}`
    : `HTTP ${response.status}`;
  const clock = `this machine's clock, which reads ${new Date().toISOString()}`;
  const advice = /\b(iat|exp)\b|timeframe|clock/i.test(said)
    ? `Set ${clock}; it must be within a few minutes of the true time.`
    : `The key may have been deleted or its account disabled: generate a new one. Also check ${clock}.`;
  const code = response.data?.error === "invalid_grant" ? "INVALID_GRANT" : "OAUTH_REFUSED";
  return { outcome: "blocked", code, message: `Google refused the service account (${said}). ${advice}` };
}

/** The one OAuth access token of a service account, renewed before it expires. */
export class AccessTokens {
  readonly #account: ServiceAccount;
  readonly #settings: NetworkSettings;
  readonly #failureMemoryMs: number;
  #token: string | undefined;
  #refreshAt = 0;
  #expiresAt = 0;
  #failure: { failure: RetryableFailure; until: number } | undefined;
  #refreshing: Promise<string | RetryableFailure> | undefined;

  constructor(account: ServiceAccount, settings: NetworkSettings & { retryMinMs: number }) {
    this.#account = account;
    this.#settings = settings;
    this.#failureMemoryMs = Math.min(FAILURE_MEMORY_MS, settings.retryMinMs / 2);
  }

  /** Returns the token, or the reason why there is none. It waits only if the cached token has expired. */
  async get(): Promise<string | RetryableFailure> {
    const now = Date.now();
    if (this.#token === undefined || now >= this.#expiresAt) return this.#refresh();
    if (now >= this.#refreshAt) void this.#refresh();
    return this.#token;
  }

  /** Forgets a token that FCM refused, unless it has been replaced already. */
  discard(token: string): void {
    if (this.#token === token) this.#token = undefined;
  }

  async #refresh(): Promise<string | RetryableFailure> {
    if (this.#failure && Date.now() < this.#failure.until) return this.#failure.failure;
    this.#refreshing ??= this.#exchange()
      .catch((error: unknown) => {
        const failure = explain(error, this.#account);
        this.#failure = { failure, until: Date.now() + this.#failureMemoryMs };
        return failure;
      })
      .finally(() => {
        this.#refreshing = undefined;
      });
    return this.#refreshing;
  }

  async #exchange(): Promise<string> {
    const { timeoutMs } = this.#settings;
    const waited = new AbortController();
    // The library sets no deadline for a metadata server or a program that gives the token.
    const late = delay(timeoutMs * MAX_REQUESTS, undefined, waited).then(() =>
      Promise.reject(new Error("timed out")),
    );
    const request = requestAccessToken(this.#account, this.#settings);
    const { token, expiresAt: expiry } = await Promise.race([request, late]).finally(() => waited.abort());
    const now = Date.now();
    const lifetime = expiry ? expiry - now : ASSUMED_LIFETIME_MS;
    this.#token = token;
    this.#refreshAt = now + lifetime - Math.min(REFRESH_AHEAD_MS, lifetime / 2);
    this.#expiresAt = now + lifetime - Math.min(timeoutMs, lifetime / 10);
    return token;
  }
}
