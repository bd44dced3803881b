import { z } from "zod";
import { type Exchange, jsonReply, Refusal, type Reply } from "./exchange.js";
import { answerThroughFaults, TOKEN_ERRORS } from "./faultEffects.js";
import type { TokenVerdict } from "./faults.js";
import { BAD_ARGUMENT, googleError, quotaExceeded } from "./googleErrors.js";
import { couldBeToken, isTopicName } from "./message.js";
import { readJsonObject } from "./readRequest.js";
import type { EmulatorState } from "./state.js";

export interface Subscription {
  project: string;
  token: string;
  topic: string;
}

const batchBody = z.object({
  to: z.string().refine((to) => to.startsWith("/topics/") && isTopicName(to.slice("/topics/".length))),
  registration_tokens: z.array(z.string()).min(1).max(1000),
});

const BATCH_ERRORS = {
  "dead-token": "NOT_FOUND",
  "invalid-token": "INVALID_ARGUMENT",
  "sender-mismatch": "PERMISSION_DENIED",
};

function verdictOn({ faults }: EmulatorState, { project, token }: Subscription): TokenVerdict | undefined {
  return couldBeToken(token) ? faults.verdictOn(project, token) : "invalid-token";
}

function batchResult(state: EmulatorState, subscription: Subscription, adds: boolean): { error?: string } {
  const { project, topic, token } = subscription;
  const verdict = verdictOn(state, subscription);
  if (verdict) return { error: BATCH_ERRORS[verdict] };
  if (!adds) state.subscriptions.remove(project, topic, token);
  const isFull = adds && state.subscriptions.add(project, topic, token) === "too-many-topics";
  return isFull ? { error: "TOO_MANY_TOPICS" } : {};
}

/** The legacy `POST /iid/v1:batchAdd` and `:batchRemove`. */
export function serveBatch(state: EmulatorState, exchange: Exchange, adds: boolean): void {
  if (exchange.headers.access_token_auth !== "true") {
    throw new Refusal(jsonReply(401, { error: "Authentication using server key is deprecated." }));
  }
  const project = state.oauth.authorise(exchange);
  const { data } = batchBody.safeParse(readJsonObject(exchange.body));
  if (!data) throw new Refusal(jsonReply(400, { error: "InvalidParameters" }));
  const topic = data.to.slice("/topics/".length);
  answerThroughFaults(state, exchange, { route: "subscription", project, topic }, () =>
    jsonReply(200, {
      results: data.registration_tokens.map((token) => batchResult(state, { project, topic, token }, adds)),
    }),
  );
}

function serveChange(
  state: EmulatorState,
  exchange: Exchange,
  subscription: Subscription,
  change: () => Reply,
): void {
  state.oauth.authorise(exchange, subscription.project);
  if (!isTopicName(subscription.topic)) throw new Refusal(BAD_ARGUMENT);
  if (!state.subscriptions.takeQuota(subscription.project)) throw new Refusal(quotaExceeded("project"));
  const verdict = verdictOn(state, subscription);
  if (verdict) throw new Refusal(TOKEN_ERRORS[verdict]);
  answerThroughFaults(state, exchange, { route: "subscription", ...subscription }, change);
}

/** `POST …/registrations/{token}/topicSubscriptions?topic_name={topic}` */
export function serveSubscribe(state: EmulatorState, exchange: Exchange, subscription: Subscription): void {
  const { project, topic, token } = subscription;
  serveChange(state, exchange, subscription, () => {
    const result = state.subscriptions.add(project, topic, token);
    if (result === "present") return googleError("ALREADY_EXISTS", "Requested entity already exists");
    if (result === "too-many-topics")
      return googleError("FAILED_PRECONDITION", "Too many topic subscriptions.");
    return jsonReply(200, { name: `projects/${project}/registrations/${token}/topicSubscriptions/${topic}` });
  });
}

/** `DELETE …/registrations/{token}/topicSubscriptions/{topic}?allow_missing=true` */
export function serveUnsubscribe(
  state: EmulatorState,
  exchange: Exchange,
  subscription: Subscription,
  allowsMissing: boolean,
): void {
  const { project, topic, token } = subscription;
  serveChange(state, exchange, subscription, () =>
    state.subscriptions.remove(project, topic, token) || allowsMissing
      ? jsonReply(200, {})
      : googleError("NOT_FOUND", "Topic subscription not found."),
  );
}
