import { z } from "zod";
import { messageOf } from "../../errors.js";
import { jsonOrUndefined } from "../../jsonOrUndefined.js";
import { type Problem, problemOf } from "../request/outcome.js";
import type { Reply } from "../transport/connection.js";
import { judgeResponse, type RetryableFailure } from "../transport/verdict.js";

/** `dead` means that FCM blamed the token. */
export type SubscriptionOutcome = { outcome: "accepted" } | ({ outcome: "dead" | "failed" } & Problem);

export type SubscriptionVerdict = SubscriptionOutcome | RetryableFailure;

const ACCEPTED = { outcome: "accepted" } as const;

const answerSchema = z.object({
  error: z.object({ status: z.string().catch(""), message: z.string().catch("") }).optional(),
});

function judgeNoResponse(reply: Exclude<Reply, { kind: "response" }>): RetryableFailure {
  const cause = "error" in reply && reply.error ? messageOf(reply.error).slice(0, 300) : reply.kind;
  const message = `FCM did not confirm the change (${cause}). Check the network and FCM_ENDPOINT.`;
  return { outcome: "retry", code: "UNAVAILABLE", message };
}

/** Judges the answer to one subscription change. Its errors are those of a send, apart from the cases named here. */
export function judgeChange(reply: Reply): SubscriptionVerdict {
  if (reply.kind !== "response") return judgeNoResponse(reply);
  const answer = answerSchema.safeParse(jsonOrUndefined(reply.body)).data;
  const { status, message = "" } = answer?.error ?? {};
  if (answer && (reply.status === 200 || status === "ALREADY_EXISTS")) return ACCEPTED;
  if (/too many topic/i.test(message)) return { outcome: "failed", ...problemOf("TOO_MANY_TOPICS") };
  // A missing subscription is allowed and an unknown project gets a 403, so only the token can be missing.
  if (status === "NOT_FOUND") return { outcome: "dead", ...problemOf("UNREGISTERED") };
  const verdict = judgeResponse(reply, "token");
  if (verdict.outcome === "accepted") return ACCEPTED;
  // Such an answer comes from a proxy or a wrong endpoint, and settles nothing.
  const isForeign = verdict.code === "NOT_FOUND" || verdict.code === "UNEXPECTED_RESPONSE";
  return isForeign ? { ...verdict, outcome: "blocked" } : verdict;
}

export function isSettled(verdict: SubscriptionVerdict): verdict is SubscriptionOutcome {
  return verdict.outcome === "accepted" || verdict.outcome === "dead" || verdict.outcome === "failed";
}
