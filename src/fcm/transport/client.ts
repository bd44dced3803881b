import type { OutgoingHttpHeaders } from "node:http2";
import { codeOf, messageOf } from "../../errors.js";
import type { ServiceAccount } from "../account/credentials.js";
import type { FcmSettings } from "../account/settings.js";
import { type Content, isLiveActivity } from "../message/content.js";
import { msLeft, running, type Timing } from "../message/expiry.js";
import { bodyBuilder } from "../message/message.js";
import type { AddressKind } from "../request/addresses.js";
import { problemOf } from "../request/outcome.js";
import type { Recipient } from "../request/recipients.js";
import { AccessTokens } from "./accessTokens.js";
import type { Reply } from "./connection.js";
import { ConnectionPool } from "./connectionPool.js";
import { localRateLimiter, Pacer, type RateLimiter, type StopFlag } from "./pacer.js";
import { forLiveActivity, judgeResponse, type RetryableFailure, type Verdict } from "./verdict.js";

/** Requests that the server did not act on are resent at once, but not for ever. */
const MAX_RESENDS = 20;
const EXPIRED: Verdict = { outcome: "failed", ...problemOf("EXPIRED") };

/** Returns those of the recipients who should still get their message. */
export type Recheck = (recipients: readonly Recipient[]) => Promise<readonly Recipient[]>;

export interface Attempt {
  content: Content;
  /** Without it, the message is due now. */
  timing?: Timing;
  kind: AddressKind;
  recipients: readonly Recipient[];
  /** These recipients go ahead of others that wait for the rate limit. */
  urgent?: boolean;
  /** Once aborted, requests in flight finish, and the other recipients get no verdict. */
  signal?: StopFlag;
  /** Returns the recipients to send to, just before each request. The rest get no verdict. */
  recheck?: Recheck;
  onVerdict(recipient: Recipient, verdict: Verdict): void;
}

function keepingDevices(attempt: Attempt): Attempt {
  return {
    ...attempt,
    onVerdict: (recipient, verdict) => attempt.onVerdict(recipient, forLiveActivity(verdict)),
  };
}

interface Authorised {
  accessToken: string;
  headers: OutgoingHttpHeaders;
}

/** Makes single attempts at FCM for one project. The caller decides whether and when to try again. */
export class FcmClient {
  readonly settings: FcmSettings;
  readonly #tokens: AccessTokens;
  readonly #pool: ConnectionPool;
  readonly #pacer: Pacer;
  readonly #path: string;

  constructor(account: ServiceAccount, settings: FcmSettings, limiter: RateLimiter = localRateLimiter()) {
    const url = new URL(
      `${settings.endpoint}/v1/projects/${encodeURIComponent(account.projectId)}/messages:send`,
    );
    this.settings = settings;
    this.#path = url.pathname;
    this.#tokens = new AccessTokens(account, settings);
    this.#pool = new ConnectionPool(url.origin, settings);
    this.#pacer = new Pacer(settings, limiter);
  }

  /**
   * Tries each recipient once, and tells FCM how much time the message has left. A recipient whose turn comes
   * after the expiry fails with `EXPIRED`. Resolves when no request is in flight any more.
   */
  async attempt(given: Attempt): Promise<void> {
    const attempt = isLiveActivity(given.content) ? keepingDevices(given) : given;
    const { content, kind, recipients, urgent, signal, recheck, onVerdict } = attempt;
    const timing = running(attempt.timing ?? { now: Date.now(), dueAt: Date.now() });
    const isExpired = (): boolean => msLeft(content, timing()) <= 0;
    const answerAll = (some: readonly Recipient[], verdict: Verdict): void => {
      for (const recipient of some) onVerdict(recipient, verdict);
    };
    const authorised = isExpired() ? EXPIRED : await this.#authorise();
    if ("outcome" in authorised) return answerAll(recipients, authorised);

    const send = async (released: readonly Recipient[], auth = authorised): Promise<void> => {
      const wanted = recheck ? await recheck(released) : released;
      if (isExpired()) return answerAll(wanted, EXPIRED);
      // After a 401, a recipient is checked again and sent once more with a new access token.
      const refused: Recipient[] = [];
      await this.#postAll(auth, wanted, bodyBuilder(content, kind, timing()), kind, (recipient, verdict) => {
        const isStale =
          auth === authorised && verdict.outcome === "blocked" && verdict.code === "UNAUTHENTICATED";
        if (isStale) refused.push(recipient);
        else onVerdict(recipient, verdict);
      });
      if (refused.length === 0) return;
      this.#tokens.discard(auth.accessToken);
      const renewed = await this.#authorise();
      return "outcome" in renewed ? answerAll(refused, renewed) : send(refused, renewed);
    };
    const errors: unknown[] = [];
    const keep = (error: unknown): void => void errors.push(error);
    const slices: Promise<void>[] = [];
    let started = 0;
    const stop = {
      get aborted(): boolean {
        return signal?.aborted || errors.length > 0 || isExpired();
      },
    };
    const release = (count: number): void => {
      slices.push(send(recipients.slice(started, started + count)).catch(keep));
      started += count;
    };
    await this.#pacer.pace({ count: recipients.length, urgent, signal: stop, release }).catch(keep);
    if (isExpired()) answerAll(recipients.slice(started), EXPIRED);
    await Promise.all(slices);
    if (errors.length > 0) throw errors[0];
  }

  close(): void {
    this.#pool.close();
  }

  async #authorise(): Promise<Authorised | RetryableFailure> {
    const accessToken = await this.#tokens.get();
    if (typeof accessToken !== "string") return accessToken;
    const headers = {
      ":method": "POST",
      ":path": this.#path,
      authorization: `Bearer ${accessToken}`,
      "content-type": "application/json",
    };
    return { accessToken, headers };
  }

  #postAll(
    auth: Authorised,
    recipients: readonly Recipient[],
    bodyFor: (recipient: Recipient) => string,
    kind: AddressKind,
    onVerdict: Attempt["onVerdict"],
  ): Promise<void> {
    return new Promise((resolve) => {
      let unanswered = recipients.length;
      if (unanswered === 0) resolve();
      for (const recipient of recipients) {
        this.#post(auth, bodyFor(recipient), kind, (verdict) => {
          this.#pacer.observe(verdict);
          onVerdict(recipient, verdict);
          if (--unanswered === 0) resolve();
        });
      }
    });
  }

  #post(auth: Authorised, body: string, kind: AddressKind, done: (verdict: Verdict) => void): void {
    let resends = 0;
    const onReply = (reply: Reply): void => {
      if (reply.kind === "unprocessed" && resends++ < MAX_RESENDS) {
        this.#pool.request({ headers: auth.headers, body, onReply });
        return;
      }
      done(reply.kind === "response" ? judgeResponse(reply, kind) : this.#judgeNoResponse(reply));
    };
    this.#pool.request({ headers: auth.headers, body, onReply });
  }

  #judgeNoResponse(reply: Exclude<Reply, { kind: "response" }>): RetryableFailure {
    const { endpoint, timeoutMs } = this.settings;
    if (reply.kind === "timeout") {
      const message = `FCM did not answer within ${timeoutMs} ms; it may still have taken the message. Check the network, or raise PUSHTAP_TIMEOUT_MS.`;
      return { outcome: "retry", code: "TIMEOUT", message };
    }
    if (reply.kind !== "unconnected") {
      const cause = reply.kind === "lost" && reply.error ? ` (${messageOf(reply.error)})` : "";
      const message = `The connection to FCM broke before its answer${cause}. Check the network.`;
      return { outcome: "retry", code: "CONNECTION_LOST", message };
    }
    const cause = messageOf(reply.error);
    if (/CERT|SIGNATURE/.test(codeOf(reply.error) ?? "")) {
      const message = `The certificate of ${endpoint} is not trusted (${cause}). Name its authority in NODE_EXTRA_CA_CERTS.`;
      return { outcome: "blocked", code: "UNTRUSTED_CERTIFICATE", message };
    }
    const message = `Could not connect to ${endpoint} over HTTP/2 (${cause}). Check the network and FCM_ENDPOINT.`;
    return { outcome: "unreachable", code: "CONNECTION_FAILED", message };
  }
}
