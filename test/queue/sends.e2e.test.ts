import { Queue } from "bullmq";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { openQueue, startWorker } from "../../index.js";
import { createLog } from "../../queues/log.js";
import { cancelSend, getSend, retrySend } from "../../queues/sends/manage.js";
import { submitSend } from "../../queues/sends/submit.js";
import { openStore } from "../../queues/store.js";
import { Runner } from "../../queues/worker/runner.js";
import { fcmSettings } from "../../src/fcm/account/settings.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { startQueue, tokens } from "../support/push.js";
import { setUp } from "./support.js";

test("the library queues, works and waits", async () => {
  const { fcm, redis } = await startQueue();
  const queue = await openQueue({ redisUrl: redis.url });
  const worker = await startWorker({
    redisUrl: redis.url,
    credentials: fcm.serviceAccount,
    endpoint: fcm.url,
  });
  const request = { to: { tokens: new Set(tokens(250)) }, event: "App\\Events\\SyncNeeded" };
  const { id } = await queue.send(request, { idempotencyKey: "once" });
  expect(await queue.wait(id)).toEqual({
    id,
    state: "done",
    total: 250,
    accepted: 250,
    dead: 0,
    failed: 0,
    skipped: 0,
    pending: 0,
  });
  expect(await queue.send(request, { idempotencyKey: "once" })).toMatchObject({ id, replayed: true });
  await expect(
    queue.send({ ...request, to: { tokens: tokens(251) } }, { idempotencyKey: "once" }),
  ).rejects.toMatchObject({ code: "IDEMPOTENCY_CONFLICT" });
  await worker.close();
  await queue.close();
  expect(fcm.inbox.totals()).toEqual({ arrivals: 250, recipients: 250, repeats: 0 });
});

describe("counts", () => {
  test("only the recipients that need it are retried", async () => {
    const { fcm, submit, finished, addWorker } = await setUp();
    const list = tokens(500);
    fcm.faults.add({ kind: "dead-token", tokens: list.slice(0, 7) });
    fcm.faults.add({ kind: "unavailable", probability: 0.1, seed: 1 });
    await addWorker();
    const send = await submit({ to: { tokens: [...list, list[9], "not a token"] } });
    expect(await finished(send)).toMatchObject({
      total: 502,
      accepted: 493,
      dead: 7,
      failed: 1,
      skipped: 1,
      pending: 0,
    });
    expect(fcm.inbox.audit(list.slice(7))).toEqual({ missing: [], repeated: [] });
  });

  test("a chunk waits for the longest Retry-After among its answers, whichever came last", async () => {
    const { fcm, env, store, submit } = await setUp();
    fcm.faults.add({ kind: "unavailable", token: "first", retryAfter: 600 });
    fcm.faults.add({ kind: "unavailable", token: "last", retryAfter: 60 });
    fcm.faults.add({ kind: "delay", token: "last", ms: 200 });
    const runner = new Runner(store, fcmSettings(env), createLog({ PUSHTAP_LOG_LEVEL: "silent" }));
    onTestFinished(() => runner.close());
    const { id } = await submit({ to: { tokens: ["first", "last"] } });
    expect((await runner.start(id)).afterMs).toBeGreaterThan(500_000);
  });

  test("a pause uses up no attempts", async () => {
    const { fcm, submit, finished, addWorker } = await setUp({ PUSHTAP_MAX_ATTEMPTS: "2" });
    fcm.faults.add({ kind: "permission-denied" });
    await addWorker();
    const send = await submit({ to: { token: "device" } });
    await expect.poll(() => fcm.faults.list()[0].fired).toBeGreaterThan(4);
    fcm.faults.clear();
    fcm.faults.add({ kind: "unavailable", token: "device", times: 1 });
    expect(await finished(send)).toMatchObject({ accepted: 1 });
  });

  test("stay exact when a job runs twice at once", async () => {
    const { fcm, env, store, submit, status } = await setUp();
    fcm.faults.add({ kind: "delay", ms: 200 });
    const runners = [1, 2].map(
      () => new Runner(store, fcmSettings(env), createLog({ PUSHTAP_LOG_LEVEL: "silent" })),
    );
    onTestFinished(() => runners.forEach((runner) => void runner.close()));
    const send = await submit({ to: { tokens: tokens(150) } });
    await Promise.all(runners.map((runner) => runner.sendChunk(send.id, "0.0")));
    expect(fcm.inbox.totals()).toMatchObject({ recipients: 100, repeats: 100 });
    expect(await status(send)).toMatchObject({ state: "sending", accepted: 100, pending: 50 });
  });

  test("a send whose job was lost is started again", async () => {
    const { store, submit, finished, addWorker } = await setUp();
    const send = await submit({ to: { token: "device" } });
    await store.jobs.queues.express.drain();
    await store.redis.zadd("pushtap:sends:open", 0, send.id);
    await addWorker();
    expect(await finished(send)).toMatchObject({ accepted: 1 });
  });

  test("a finished send expires, and leaves no key of its own", async () => {
    const { fcm, store, submit, addWorker } = await setUp({ PUSHTAP_KEEP_HOURS: "0.0002" });
    fcm.faults.add({ kind: "dead-token" });
    await addWorker();
    const { id } = await submit({ to: { tokens: tokens(120) } }, { idempotencyKey: "k" });
    await expect.poll(() => store.redis.keys(`*${id}*`)).toEqual([]);
    expect(await store.redis.keys("pushtap:idempotency:*")).toEqual([]);
    await expect(getSend(store, id)).rejects.toMatchObject({ code: "SEND_NOT_FOUND" });
    expect(fcm.faults.list()[0].fired).toBe(120);
  });

  test("data of a newer format is left alone", async () => {
    const { env, store } = await setUp();
    await store.redis.set("pushtap:format", 2);
    await expect(openStore(env)).rejects.toThrow(/format 2.*Upgrade/);
  });
});

describe("time", () => {
  test("a delayed send goes out when due, to the devices that its user has then", async () => {
    const { fcm, store, submit, finished, addWorker } = await setUp();
    await store.devices("default").put({ token: "old-phone", user: "42" });
    const send = await submit({ to: { user: 42 }, delay: 1.5 });
    await store.devices("default").put({ token: "old-phone", user: null });
    await store.devices("default").put({ token: "new-phone", user: "42" });
    await addWorker();
    expect(send).toMatchObject({ state: "scheduled", total: 1, pending: 1 });
    await finished(send);
    const [arrival, ...others] = fcm.inbox.list();
    expect([arrival.recipient, others]).toEqual([{ token: "new-phone" }, []]);
    expect(Date.parse(arrival.time)).toBeGreaterThanOrEqual((await getSend(store, send.id)).dueAt);
  });

  test.each([
    ["its TTL", { at: Date.now() - 120_000, ttl: 60 }],
    ["its expiry", { expiresAt: Date.now() - 1_000 }],
  ])("a message past %s is not sent", async (_, timing) => {
    const { fcm, store, submit, finished, addWorker } = await setUp();
    await addWorker();
    const send = await submit({ to: { tokens: tokens(130) }, ...timing });
    expect(await finished(send)).toMatchObject({ failed: 130, pending: 0 });
    expect((await getSend(store, send.id)).causes).toMatchObject([{ code: "EXPIRED", count: 130 }]);
    expect(fcm.counters.requests).toBe(0);
  });

  test("a retry that would come too late is given up at the expiry", async () => {
    const { fcm, submit, finished, addWorker } = await setUp();
    fcm.faults.add({ kind: "quota", retryAfter: 3_000 });
    await addWorker();
    expect(await finished(await submit({ to: { token: "device" }, ttl: 1 }))).toMatchObject({ failed: 1 });
  });
});

describe("cancel and retry", () => {
  test("a scheduled send is skipped whole", async () => {
    const { store, submit } = await setUp();
    const { id } = await submit({ to: { tokens: tokens(300) }, delay: "1h" });
    expect(await cancelSend(store, id)).toMatchObject({ state: "cancelled", skipped: 300, pending: 0 });
    expect(await store.jobs.queues.express.count()).toBe(0);
  });

  test("a running send stops, and counts what was in flight as accepted", async () => {
    const { fcm, store, submit, status, addWorker } = await setUp({ PUSHTAP_RATE_LIMIT: "100" });
    fcm.faults.add({ kind: "delay", ms: 100 });
    await addWorker();
    const send = await submit({ to: { tokens: tokens(5_000) } });
    await expect.poll(() => fcm.inbox.totals().arrivals).toBeGreaterThan(20);
    await cancelSend(store, send.id);
    await expect
      .poll(() => store.jobs.queues.bulk.getJobCountByTypes("active", "prioritized", "delayed"))
      .toBe(0);
    const accepted = fcm.inbox.totals().arrivals;
    expect(accepted).toBeLessThan(1_500);
    expect(await status(send)).toMatchObject({
      state: "cancelled",
      accepted,
      skipped: 5_000 - accepted,
      pending: 0,
    });
  });

  test("a retry sends the failures again, and nothing else", async () => {
    const { fcm, store, submit, finished, addWorker } = await setUp({ PUSHTAP_MAX_ATTEMPTS: "2" });
    const list = tokens(200);
    fcm.faults.add({ kind: "unavailable", tokens: list.slice(50, 160) });
    fcm.faults.add({ kind: "dead-token", token: list[0] });
    const send = await submit({ to: { tokens: [...list, "not a token"] } });
    await expect(retrySend(store, send.id)).rejects.toMatchObject({ code: "SEND_NOT_DONE" });
    await addWorker();
    expect(await finished(send)).toMatchObject({ accepted: 89, dead: 1, failed: 111 });
    fcm.faults.clear();
    await Promise.allSettled([retrySend(store, send.id), retrySend(store, send.id)]);
    expect(await finished(send)).toMatchObject({ total: 201, accepted: 199, dead: 1, failed: 1 });
    expect(fcm.inbox.audit(list)).toEqual({ missing: [list[0]], repeated: [] });
    expect((await getSend(store, send.id)).causes.map(({ code }) => code).sort()).toEqual([
      "INVALID_TOKEN",
      "UNREGISTERED",
    ]);
  });
});

describe("sharing the service", () => {
  test.each([
    ["one message", 1],
    ["a smaller send", 150],
  ])("%s overtakes a broadcast", async (_, size) => {
    const { fcm, submit, status, finished, addWorker } = await setUp({ PUSHTAP_RATE_LIMIT: "1000" });
    await addWorker();
    const broadcast = await submit({ to: { tokens: tokens(30_000) } });
    await expect.poll(() => fcm.inbox.totals().arrivals).toBeGreaterThan(0);
    expect(await finished(await submit({ to: { tokens: tokens(size, "urgent") } }))).toMatchObject({
      accepted: size,
    });
    expect((await status(broadcast)).pending).toBeGreaterThan(0);
  });

  test("three workers together stay under the limit", async () => {
    const { fcm, submit, finished, addWorker } = await setUp({
      PUSHTAP_RATE_LIMIT: "2000",
      PUSHTAP_RAMP_SECONDS: "0",
    });
    await Promise.all([addWorker(), addWorker(), addWorker()]);
    const startedAt = Date.now();
    let mostAhead = Number.NEGATIVE_INFINITY;
    fcm.inbox.subscribe(({ id }) => (mostAhead = Math.max(mostAhead, id - (Date.now() - startedAt) * 2)));
    await finished(await submit({ to: { tokens: tokens(5_000) } }));
    expect(mostAhead).toBeLessThanOrEqual(250);
  });

  test.each([
    ["clock-skew", "INVALID_GRANT"],
    ["permission-denied", "PERMISSION_DENIED"],
  ])("%s pauses that project, which then loses nothing", async (kind, code) => {
    const { fcm, env, store, submit, status, finished, addWorker } = await setUp(
      { PUSHTAP_MAX_ATTEMPTS: "1" },
      { projects: ["demo-pushtap", "chat"] },
    );
    fcm.faults.add({ kind, project: "demo-pushtap" });
    const both = { FIREBASE_CREDENTIALS_CHAT: JSON.stringify(fcm.serviceAccounts[1]) };
    await addWorker(both);
    const send = await submit({ to: { tokens: tokens(450) } });
    await expect
      .poll(() => status(send))
      .toMatchObject({ state: "paused", reason: { code }, failed: 0, pending: 450 });

    const chatStore = await openStore({ ...env, ...both });
    onTestFinished(() => chatStore.close());
    const chat = await submitSend(
      chatStore,
      prepareMany({ to: { token: "chatter" }, title: "x", project: "chat" }),
    );
    expect(await finished(chat)).toMatchObject({ accepted: 1 });

    fcm.faults.clear();
    expect(await finished(send)).toMatchObject({ accepted: 450 });
    expect(await store.redis.exists("pushtap:pause:default")).toBe(0);
  });

  test("a dead token leaves the registry, unless it was registered again since the send", async () => {
    const { fcm, store, submit, finished, addWorker } = await setUp();
    const registry = store.devices("default");
    await registry.putMany([{ token: "gone" }, { token: "back" }]);
    fcm.faults.add({ kind: "dead-token" });
    const send = await submit({ to: { all: true } });
    const { createdAt } = await getSend(store, send.id);
    await vi.waitUntil(
      async () => Date.parse((await registry.put({ token: "back" })).lastSeenAt) > createdAt,
    );
    await addWorker();
    expect(await finished(send)).toMatchObject({ dead: 2 });
    expect((await registry.list({ limit: 10 })).devices).toMatchObject([{ token: "back" }]);
  });

  test("any BullMQ client can add a send job, and an invalid one harms nothing", async () => {
    const { fcm, redis, finished, addWorker } = await setUp();
    fcm.faults.add({ kind: "unavailable", token: "slow", times: 1 });
    const queue = new Queue("pushtap", { connection: { url: redis.url } });
    onTestFinished(() => queue.close());
    const jobs = await queue.addBulk([
      { name: "send", data: { to: { token: "a" }, data: { from: "x" } }, opts: { attempts: 5 } },
      { name: "sned", data: {} },
      { name: "send", data: { to: { token: "quick" }, title: "x" } },
      { name: "send", data: { to: { token: "slow" }, title: "x" } },
      { name: "send", data: { to: { tokens: tokens(120) }, title: "x" } },
    ]);
    await addWorker();
    await expect
      .poll(() => Promise.all(jobs.map((job) => job.getState())))
      .toEqual(["failed", "failed", "completed", "completed", "completed"]);
    const [invalid, misnamed, ...valid] = await Promise.all(jobs.map(({ id }) => queue.getJob(id)));
    expect([invalid.failedReason, invalid.attemptsMade]).toEqual([expect.stringContaining('"from"'), 1]);
    expect(misnamed.failedReason).toContain('under the name "send"');
    expect(await Promise.all(valid.map((job) => finished(job.returnvalue)))).toMatchObject([
      { accepted: 1 },
      { accepted: 1 },
      { accepted: 120 },
    ]);
    expect(fcm.inbox.totals()).toMatchObject({ recipients: 122, repeats: 0 });
  });
});
