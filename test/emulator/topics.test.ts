import { once } from "node:events";
import { createServer } from "node:http2";
import { expect, onTestFinished, test, vi } from "vitest";
import { Subscriptions } from "../../simulators/fcm/subscriptions.js";
import { readServiceAccount } from "../../src/fcm/account/credentials.js";
import { TopicClient } from "../../src/fcm/topics/client.js";
import { emulatorWithClient, PROJECT, tokens } from "./client.js";

function changerAt(endpoint, account) {
  const settings = { endpoint, retryMinMs: 100, maxAttempts: 3, timeoutMs: 30_000 };
  const client = new TopicClient(readServiceAccount(JSON.stringify(account), "key"), settings);
  onTestFinished(() => client.close());
  return (...change) => client.changeTokens(...change);
}

async function withTopics(options) {
  const emulator = await emulatorWithClient(options);
  const reached = async (target) => {
    const after = emulator.inbox.lastId;
    expect((await emulator.send(target)).status).toBe(200);
    return emulator.inbox.list({ after }).flatMap(({ recipient }) => recipient.token ?? []);
  };
  return { ...emulator, reached, change: changerAt(emulator.url, emulator.serviceAccount) };
}

test("a topic send reaches its subscribers until they leave, and stays visible itself", async () => {
  const { change, reached, inbox } = await withTopics();
  await change("subscribe", "news", ["a", "b"]);
  expect(await reached({ topic: "news" })).toEqual(["a", "b"]);
  const [send, copy] = inbox.list({ topic: "news" });
  expect(send.recipient).toEqual({ topic: "news" });
  expect(copy).toMatchObject({
    recipient: { token: "a" },
    via: { topic: "news" },
    messageId: send.messageId,
  });

  expect(await change("unsubscribe", "news", ["a"])).toEqual([{ token: "a", outcome: "accepted" }]);
  expect(await reached({ topic: "news" })).toEqual(["b"]);
});

test("a condition reaches each matching device once, and no dead one", async () => {
  const { change, reached, faults } = await withTopics();
  await change("subscribe", "news", ["a", "both", "gone"]);
  await change("subscribe", "sport", ["b", "both"]);
  faults.add({ kind: "dead-token", token: "gone" });
  expect(await reached({ condition: "'news' in topics || 'sport' in topics" })).toEqual(["a", "both", "b"]);
  expect(await reached({ condition: "'news' in topics && 'sport' in topics" })).toEqual(["both"]);
  expect(await reached({ condition: "!('news' in topics)" })).toEqual(["b"]);
});

test("projects keep their topics apart", async () => {
  const emulator = await withTopics({ projects: [PROJECT, "other"] });
  await changerAt(emulator.url, emulator.serviceAccounts[1])("subscribe", "news", ["a"]);
  expect(emulator.subscriptions.list()).toEqual([{ project: "other", topic: "news", tokens: ["a"] }]);
  expect(await emulator.reached({ topic: "news" })).toEqual([]);
});

test("each token gets its own result, in order", async () => {
  const { change, faults } = await withTopics();
  faults.add({ kind: "dead-token", token: "gone" });
  faults.add({ kind: "sender-mismatch", token: "foreign" });
  const results = await change("subscribe", "news", ["", "gone", "a", "a+b", "foreign", "f".repeat(64), "a"]);
  expect(results.map(({ outcome, code }) => [outcome, code])).toEqual([
    ["failed", "INVALID_TOKEN"],
    ["dead", "UNREGISTERED"],
    ["accepted", undefined],
    ["dead", "INVALID_ARGUMENT"],
    ["failed", "SENDER_ID_MISMATCH"],
    ["failed", "APNS_TOKEN"],
    ["accepted", undefined],
  ]);
});

test("a token that keeps failing spoils no other", async () => {
  const { change, faults, subscriptions } = await withTopics();
  faults.add({ kind: "quota", on: "subscription", token: "b" });
  expect(await change("subscribe", "news", ["a", "b", "c"])).toMatchObject([
    { outcome: "accepted" },
    { outcome: "failed", code: "QUOTA_EXCEEDED" },
    { outcome: "accepted" },
  ]);
  expect(subscriptions.list()[0].tokens).toEqual(["a", "c"]);
});

test.each(["quota", "internal", "bad-gateway", "reset", "revoke-access-tokens"])(
  "a change that meets %s once is retried",
  async (kind) => {
    const { change, faults } = await withTopics();
    faults.add({ kind, on: "subscription", times: 1 });
    expect(await change("subscribe", "news", ["a"])).toEqual([{ token: "a", outcome: "accepted" }]);
  },
);

test.each(["subscribe", "unsubscribe"])("to %s twice is no error", async (action) => {
  const { change } = await withTopics();
  await change(action, "a%b", ["x:APA91b"]);
  expect(await change(action, "a%b", ["x:APA91b"])).toMatchObject([{ outcome: "accepted" }]);
});

test("Retry-After is honoured, but a caller that waits for an answer is not kept long", async () => {
  const { change, faults, counters } = await withTopics();
  faults.add({ kind: "quota", on: "subscription", retryAfter: 600 });
  expect(await change("subscribe", "news", ["a"])).toMatchObject([{ code: "QUOTA_EXCEEDED" }]);
  const stop = new AbortController();
  const onRetry = vi.fn(() => stop.abort());
  await change("subscribe", "news", ["a"], { retryForMs: Infinity, signal: stop.signal, onRetry });
  expect(onRetry.mock.calls[0][1]).toBeGreaterThanOrEqual(600_000);
  expect(counters.requests).toBe(2);
});

test("3,100 changes are spread over more than a second", async () => {
  const { change, subscriptions } = await withTopics();
  const startedAt = Date.now();
  await change("subscribe", "news", tokens(3100));
  expect(Date.now() - startedAt).toBeGreaterThan(1_000);
  expect(subscriptions.list()[0].tokens).toHaveLength(3100);
});

test("the emulator takes 3,000 changes of a project in a second", () => {
  const subscriptions = new Subscriptions();
  expect(tokens(3001).filter(() => subscriptions.takeQuota("p", 5_000))).toHaveLength(3000);
  expect(subscriptions.takeQuota("p", 6_000)).toBe(true);
});

test("a failure of the credentials blames no token", async () => {
  const { change, faults } = await withTopics();
  faults.add({ kind: "clock-skew" });
  expect(await change("subscribe", "news", ["a"])).toMatchObject([
    { outcome: "failed", code: "INVALID_GRANT" },
  ]);
});

test.each([
  [200, "<html>", "failed", "UNEXPECTED_RESPONSE"],
  [404, "<html>", "failed", "NOT_FOUND"],
  [404, '{"error":{"status":"NOT_FOUND"}}', "dead", "UNREGISTERED"],
  [429, '{"error":{"message":"Too many topic subscriptions."}}', "failed", "TOO_MANY_TOPICS"],
])("at an endpoint with a path, the answer %i %s means %s, %s", async (status, body, outcome, code) => {
  const { serviceAccount } = await withTopics();
  const server = createServer((request, response) => {
    const isRight =
      request.url === `/fcm/v1/projects/${PROJECT}/registrations/a/topicSubscriptions?topic_name=news`;
    response.writeHead(isRight ? status : 500).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const change = changerAt(`http://127.0.0.1:${server.address().port}/fcm`, serviceAccount);
  expect(await change("subscribe", "news", ["a"])).toMatchObject([{ outcome, code }]);
});

test("the current routes subscribe and unsubscribe one token", async () => {
  const { call, reached, faults } = await withTopics();
  const path = (token) =>
    `/v1/projects/${PROJECT}/registrations/${encodeURIComponent(token)}/topicSubscriptions`;
  const status = async (...request) => (await call(...request)).status;
  faults.add({ kind: "dead-token", token: "gone" });
  expect(await status("POST", `${path("x:APA91b")}?topic_name=news`, {})).toBe(200);
  expect(await status("POST", `${path("x:APA91b")}?topic_name=news`, {})).toBe(409);
  expect(await status("POST", `${path("gone")}?topic_name=news`, {})).toBe(404);
  expect(await status("POST", path("a"), {})).toBe(400);
  expect(await reached({ topic: "news" })).toEqual(["x:APA91b"]);
  expect(await status("DELETE", `${path("x:APA91b")}/news`)).toBe(200);
  expect(await status("DELETE", `${path("x:APA91b")}/news`)).toBe(404);
  expect(await status("DELETE", `${path("x:APA91b")}/news?allow_missing=true`)).toBe(200);
  expect(await reached({ topic: "news" })).toEqual([]);
});

test("the batch route wants its header, a /topics/ name and at most 1,000 tokens", async () => {
  const { call } = await withTopics();
  const status = async (to, count, headers = { access_token_auth: "true" }) =>
    (await call("POST", "/iid/v1:batchAdd", { to, registration_tokens: tokens(count) }, headers)).status;
  expect(await status("/topics/news", 1000)).toBe(200);
  expect(await status("/topics/news", 1001)).toBe(400);
  expect(await status("news", 1)).toBe(400);
  expect(await status("/topics/news", 1, {})).toBe(401);
});

test("a device has room for 2,000 topics", () => {
  const subscriptions = new Subscriptions();
  for (const topic of tokens(2000)) expect(subscriptions.add("p", topic, "a")).toBe("added");
  expect(subscriptions.add("p", "more", "a")).toBe("too-many-topics");
  subscriptions.remove("p", "device-token-0", "a");
  expect(subscriptions.add("p", "more", "a")).toBe("added");
});
