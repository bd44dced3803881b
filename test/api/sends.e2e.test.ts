import { expect, test } from "vitest";
import { startService } from "../../server/service.js";
import { packageVersion } from "../../src/packagePath.js";
import { API_KEY, apiClient, startApi, startQueue, tokens } from "../support/push.js";
import { bind, finished, postToken, refusal, sendAndWait } from "./support.js";

test("concurrent calls with one idempotency key make one send, and another body is a conflict", async () => {
  const { api, fcm } = await startApi();
  const list = tokens(250);
  const post = (key, fields) =>
    api("POST", "/v1/sends", { to: { tokens: list }, title: "Once", ...fields }, { "idempotency-key": key });
  const answers = await Promise.all(
    Array.from({ length: 20 }, () => post("order-1", { data: { a: 1, b: 2 } })),
  );
  const { id } = answers[0].body;
  for (const { status, body, headers } of answers) {
    expect([status, body.id, headers.get("location")]).toEqual([202, id, `/v1/sends/${id}`]);
    expect(headers.has("idempotent-replayed")).toBe(body.replayed === true);
  }
  expect(answers.filter(({ body }) => !body.replayed)).toHaveLength(1);
  await finished(api, id);
  expect((await post("order-1", { data: { b: 2, a: 1 } })).body).toMatchObject({
    id,
    replayed: true,
    accepted: 250,
  });
  for (const change of [{ data: { a: 1 } }, { data: { a: 1, b: 2 }, to: { tokens: list.slice(1) } }])
    expect(await post("order-1", change)).toMatchObject(refusal(409, "IDEMPOTENCY_CONFLICT", id));
  expect(fcm.inbox.audit(list)).toEqual({ missing: [], repeated: [] });

  const rivals = await Promise.all(["A", "B", "C"].map((title) => post("order-2", { title, delay: "1h" })));
  expect(rivals.map(({ status }) => status).sort()).toEqual([202, 409, 409]);
  expect((await api("GET", "/v1/sends")).body.sends).toHaveLength(2);
});

test("failures come in pages with their causes, show in the metrics, and can be retried", async () => {
  const { api, fcm } = await startApi({ PUSHTAP_MAX_ATTEMPTS: "1" });
  const [dead, busy] = [tokens(7, "dead"), tokens(5, "busy")];
  fcm.faults.add({ kind: "dead-token", tokens: dead });
  fcm.faults.add({ kind: "unavailable", tokens: busy });
  await bind(api, "fine", { user: 1 });
  const list = ["fine", ...dead, "not a token", ...busy, "fine"];
  const { id, createdAt, dueAt, finishedAt, ...shown } = await sendAndWait(api, {
    to: { tokens: list },
    title: "Hi",
  });
  expect(shown).toEqual({
    state: "done",
    total: 15,
    accepted: 1,
    dead: 7,
    failed: 6,
    skipped: 1,
    pending: 0,
    project: "default",
    to: "15 tokens",
    title: "Hi",
    kind: "notification",
    message: { notification: { title: "Hi" } },
  });

  const failures = [];
  for (let cursor = ""; cursor !== null; ) {
    const { body } = await api("GET", `/v1/sends/${id}/failures?limit=4${cursor && `&cursor=${cursor}`}`);
    expect(body.causes.map(({ count, retryable }) => [count, retryable])).toEqual([
      [7, false],
      [5, true],
      [1, false],
    ]);
    failures.push(...body.failures);
    cursor = body.next;
  }
  expect(failures.sort((a, b) => a.row - b.row).map(({ token }) => token)).toEqual(list.slice(1, -1));
  expect(failures[0]).toMatchObject({ row: 2, outcome: "dead", code: "UNREGISTERED" });

  const { body: metrics, headers } = await api("GET", "/metrics");
  expect(headers.get("content-type")).toMatch(/^text\/plain; version=0.0.4/);
  expect(metrics.split("\n")).toEqual(
    expect.arrayContaining([
      "pushtap_redis_up 1",
      "pushtap_workers 1",
      'pushtap_devices{project="default"} 1',
      'pushtap_messages_total{project="default",outcome="dead"} 7',
      'pushtap_http_request_duration_seconds_count{method="PUT",route="/v1/devices/:token",status="200"} 1',
    ]),
  );

  fcm.faults.clear();
  expect((await api("POST", `/v1/sends/${id}/retry`, [])).status).toBe(202);
  expect(await finished(api, id)).toMatchObject({ accepted: 6, dead: 7, failed: 1 });
});

test("a scheduled send is cancelled, and mistakes are named before anything is stored", async () => {
  const { api } = await startApi({}, { worker: false });
  const to = { token: "a" };
  const mistakes = [
    [{ title: "Hi" }, "INVALID_REQUEST", /to: give exactly one/],
    [{ to, titel: "Hi" }, "INVALID_REQUEST", /did you mean "title"/],
    [{ to: { all: false }, title: "Hi" }, "INVALID_REQUEST", /to\.all/],
    [{ to }, "EMPTY_MESSAGE", /nothing to send/],
    [{ to, data: { from: "x" } }, "RESERVED_DATA_KEY", /"from"/],
    [{ to, body: "x".repeat(8_000) }, "MESSAGE_TOO_LARGE", /4096/],
  ];
  for (const [body, code, message] of mistakes)
    expect(await api("POST", "/v1/sends", body)).toMatchObject(refusal(400, code, message));
  expect((await api("GET", "/v1/sends")).body.sends).toEqual([]);
  expect(await api("DELETE", "/v1/sends/unknown")).toMatchObject(refusal(404, "SEND_NOT_FOUND"));

  const { id, warnings } = (await api("POST", "/v1/sends", { to, data: { k: "v" }, delay: "1h" })).body;
  expect(warnings).toEqual([expect.stringContaining("no PHP event")]);
  expect(await api("POST", `/v1/sends/${id}/retry`)).toMatchObject(refusal(409, "SEND_NOT_DONE"));
  expect((await api("DELETE", `/v1/sends/${id}`)).body).toMatchObject({
    state: "cancelled",
    skipped: 1,
    pending: 0,
  });
});

test("each project has its own devices, topics and key", async ({ onTestFinished }) => {
  const { env, fcm } = await startQueue({}, { projects: ["demo-pushtap", "chat-1234"] });
  const [shop, chat] = fcm.serviceAccounts.map((account) => JSON.stringify(account));
  const keys = {
    FIREBASE_CREDENTIALS: undefined,
    FIREBASE_CREDENTIALS_SHOP: shop,
    FIREBASE_CREDENTIALS_CHAT: chat,
  };
  const own = { PUSHTAP_API_KEY: API_KEY, PUSHTAP_LOG_LEVEL: "silent" };
  const { url, close } = await startService(
    { ...env, ...keys, ...own },
    { host: "127.0.0.1", port: 0, worker: true },
  );
  onTestFinished(close);
  const api = apiClient(url);

  await bind(api, "in-shop", { user: 1 }, "?project=shop");
  await bind(api, "in-chat", { user: 1 }, "?project=chat-1234");
  await postToken(url, { token: "posted" }, "?project=chat");
  await api("POST", "/v1/topics/news/subscribe?project=chat", { tokens: ["posted"] });
  for (const project of ["shop", "chat"]) {
    for (const to of [{ user: 1 }, { topic: "news" }]) await sendAndWait(api, { to, title: "Hi", project });
  }
  const arrivals = fcm.inbox
    .list()
    .flatMap(({ project, recipient: { token } }) => (token ? `${project} ${token}` : []));
  expect(arrivals).toEqual(["demo-pushtap in-shop", "chat-1234 in-chat", "chat-1234 posted"]);
  expect((await api("GET", "/v1/status")).body).toMatchObject({
    version: packageVersion(),
    projects: [
      { name: "shop", devices: 1 },
      { name: "chat", devices: 2 },
    ],
  });

  expect(await api("POST", "/v1/sends", { to: { user: 1 }, title: "Hi" })).toMatchObject(
    refusal(400, "UNKNOWN_PROJECT", /shop, chat/),
  );
  for (const query of ["", "?project=other"]) {
    const { error } = await (await postToken(url, { token: "lost" }, query)).json();
    expect(error).toEqual({ code: "UNKNOWN_PROJECT", message: expect.not.stringMatching(/shop|chat/) });
  }
});
