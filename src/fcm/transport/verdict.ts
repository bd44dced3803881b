import { z } from "zod";
import { OUTCOME_MEANINGS, type OutcomeCode } from "../../errorCodes/outcomes.js";
import { jsonOrUndefined } from "../../jsonOrUndefined.js";
import type { AddressKind } from "../request/addresses.js";
import type { Outcome, Problem } from "../request/outcome.js";

/** An attempt that ended without a final outcome. */
export interface RetryableFailure extends Problem {
  /**
   * - `retry`: this message may pass later.
   * - `unreachable`: nothing was sent, and no message of the project will pass until the network is back.
   * - `blocked`: no message of the project will pass until a person corrects the settings.
   */
  outcome: "retry" | "unreachable" | "blocked";
  retryAfterMs?: number;
  /** Whose quota a 429 concerns. */
  quota?: "project" | "target";
}

/** The result of one attempt. */
export type Verdict = Outcome | RetryableFailure;

export function isFinal(verdict: Verdict): verdict is Outcome {
  return verdict.outcome === "accepted" || verdict.outcome === "dead" || verdict.outcome === "failed";
}

/** FCM's answer does not say whether Apple refused the activity's token or the device's, so the device is kept. */
export function forLiveActivity(verdict: Verdict): Verdict {
  if (verdict.outcome !== "dead") return verdict;
  const message =
    "The Live Activity's token was refused, as happens once it has ended. The device's token may still be valid.";
  return { outcome: "failed", code: verdict.code, message };
}

export interface HttpResponse {
  status: number;
  body: string;
  retryAfter: string | undefined;
}

const MAX_QUOTED_CHARS = 400;

const text = z.string().catch("");
const detailSchema = z.object({
  errorCode: z.string().optional(),
  reason: z.string().optional(),
  fieldViolations: z.array(z.object({ field: text, description: text })).optional(),
  /** Of a `QuotaFailure`. */
  violations: z.array(z.object({ subject: text, description: text })).optional(),
});
const errorSchema = z.object({
  error: z.object({
    message: text,
    details: z.array(detailSchema.catch({})).catch([]),
  }),
});

interface FcmError {
  said: string;
  fcmCode?: string;
  reasons: string[];
  fields: { field: string; description: string }[];
  /** What the exceeded quotas are of. */
  quotas: string[];
}

/** Details may be missing or in any order, and a proxy's body is not JSON at all. */
function readError(body: string): FcmError {
  const { message = "", details = [] } = errorSchema.safeParse(jsonOrUndefined(body)).data?.error ?? {};
  return {
    said: message.slice(0, MAX_QUOTED_CHARS),
    fcmCode: details.find((detail) => detail.errorCode)?.errorCode,
    reasons: details.flatMap(({ reason }) => reason ?? []),
    fields: details.flatMap(({ fieldViolations = [] }) => fieldViolations),
    quotas: details.flatMap(({ violations = [] }) => violations.flatMap(Object.values)),
  };
}

/** A 400 looks the same for a bad token and a bad message; only these signs tell them apart. */
function blamesToken({ said, reasons, fields }: FcmError): boolean {
  return (
    fields.some(({ field }) => field === "message.token") ||
    /not a valid FCM registration token|device token is disabled/i.test(said) ||
    reasons.some((reason) => reason === "BadDeviceToken" || reason === "Unregistered")
  );
}

function retryAfterMs(header: string | undefined): number | undefined {
  if (!header) return undefined;
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

const BAD_TOKEN = "FCM does not accept this token. Delete it, and check that the app stores the whole token.";
const NARROW_SCOPES =
  "The access token lacks FCM's scope, so no role can help. Stop the Compute Engine VM and give it the access scope cloud-platform, or use a key.";
const WRONG_APP =
  "Check that the bundle id of the iOS app in Firebase, and any apns-topic header, is that of the installed app.";
const APNS_ADVICE: [RegExp, string][] = [
  [/Topic/, WRONG_APP],
  [/Payload/, "Check apns.payload, which may take 4,096 bytes with the notification and the data."],
  [/Priority|Expiration|CollapseId|PushType|MessageId|Headers/, "Check apns.headers."],
];

/** Names what FCM or Apple found wrong with the message, and what to do about it. */
function messageAdvice({ said, reasons: [reason], fields }: FcmError): string {
  const flaws = fields
    .filter(({ field, description }) => field || description !== said)
    .map(({ field, description }) => [field, description !== said && description].filter(Boolean).join(": "));
  const apnsAdvice = APNS_ADVICE.find(([pattern]) => pattern.test(reason ?? ""))?.[1];
  if (apnsAdvice) return `Apple refused the message with ${reason}. ${apnsAdvice}`;
  const causes = [reason, ...flaws].filter(Boolean).join("; ").slice(0, MAX_QUOTED_CHARS);
  const advice = causes ? `Correct this: ${causes.replace(/\.$/, "")}.` : "Compare it with FCM's answer.";
  return `FCM refused the message, not the token. ${advice}`;
}

/** A quota's subject may be a project whose id holds one of these words, so project ids are passed over. */
function namesTarget({ said, quotas }: FcmError): boolean {
  return [said, ...quotas].some((text) => /topic|device/i.test(text.replace(/projects?[:/]\s*[\w-]+/gi, "")));
}

function judgeRefusal({ status, body, retryAfter }: HttpResponse, kind: AddressKind): Verdict {
  const error = readError(body);
  const because = (code: OutcomeCode, advice = OUTCOME_MEANINGS[code]): Problem => ({
    code,
    message: `${advice} (HTTP ${status}${error.said && `: ${error.said}`})`,
  });
  const toDevice = kind === "token" || kind === "fid";

  if (status === 408 || status >= 500) {
    const problem = because(status === 500 ? "INTERNAL" : "UNAVAILABLE", OUTCOME_MEANINGS.UNAVAILABLE);
    return { outcome: "retry", ...problem, retryAfterMs: retryAfterMs(retryAfter) };
  }
  if (status === 429) {
    const quota = toDevice && !namesTarget(error) ? "project" : "target";
    return { outcome: "retry", ...because("QUOTA_EXCEEDED"), retryAfterMs: retryAfterMs(retryAfter), quota };
  }
  if (error.fcmCode === "THIRD_PARTY_AUTH_ERROR" || error.fcmCode === "APNS_AUTH_ERROR") {
    const advice = [OUTCOME_MEANINGS.THIRD_PARTY_AUTH_ERROR, ...error.reasons].join(" Reason: ");
    return { outcome: "failed", ...because("THIRD_PARTY_AUTH_ERROR", advice) };
  }
  if (error.fcmCode === "SENDER_ID_MISMATCH") return { outcome: "failed", ...because("SENDER_ID_MISMATCH") };
  if (toDevice && error.fcmCode === "UNREGISTERED") return { outcome: "dead", ...because("UNREGISTERED") };
  if (toDevice && status === 400 && blamesToken(error)) {
    return { outcome: "dead", ...because("INVALID_ARGUMENT", BAD_TOKEN) };
  }
  if (status === 401) return { outcome: "blocked", ...because("UNAUTHENTICATED") };
  if (status === 403) {
    const advice = error.reasons.includes("ACCESS_TOKEN_SCOPE_INSUFFICIENT") ? NARROW_SCOPES : undefined;
    return { outcome: "blocked", ...because("PERMISSION_DENIED", advice) };
  }
  if (status === 404) return { outcome: "failed", ...because("NOT_FOUND") };
  if (status === 400) return { outcome: "failed", ...because("INVALID_ARGUMENT", messageAdvice(error)) };
  return { outcome: "failed", ...because("UNEXPECTED_RESPONSE") };
}

const acceptedSchema = z.object({ name: z.string() });
const PLAIN_NAME = /^\{\s*"name":\s*"([^"\\]+)"\s*\}\s*$/;

export function judgeResponse(response: HttpResponse, kind: AddressKind): Verdict {
  if (response.status !== 200) return judgeRefusal(response, kind);
  // Nearly every reply has the plain shape, and matching it is much cheaper than parsing it.
  const messageId =
    PLAIN_NAME.exec(response.body)?.[1] ??
    acceptedSchema.safeParse(jsonOrUndefined(response.body)).data?.name;
  return messageId === undefined ? judgeRefusal(response, kind) : { outcome: "accepted", messageId };
}
