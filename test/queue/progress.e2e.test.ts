import { describe, expect, onTestFinished, test, vi } from "vitest";
import { keys } from "../../queues/keys.js";
import { getSend } from "../../queues/sends/manage.js";
import { submitSend } from "../../queues/sends/submit.js";
import { openStore } from "../../queues/store.js";
import { startDueSends } from "../../queues/worker/maintenance.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { tokens } from "../support/push.js";
import { setUp } from "./support.js";

const makeOverdue = async ({ redis }) => {
  for (const id of await redis.zrange(keys.openSends, "0", "-1")) await redis.zadd(keys.openSends, 0, id);
};

test.each([
  ["a small send", 3],
  ["a large send", 300],
])("%s whose chunks are evicted ends with a cause", async (_, size) => {
  const { store, submit, finished, addWorker } = await setUp();
  const send = await submit({ to: { tokens: tokens(size) } });
  await store.redis.del(keys.chunks(send.id));
  await addWorker();
  expect(await finished(send)).toMatchObject({ state: "done", failed: size, pending: 0 });
  expect((await getSend(store, send.id)).causes).toMatchObject([
    { code: "RECIPIENTS_LOST", count: size, retryable: false },
  ]);
});

test("the chunks of an evicted send are freed", async () => {
  const { store, submit } = await setUp();
  const { id } = await submit({ to: { tokens: tokens(300) } });
  await store.redis.del(keys.send(id));
  await makeOverdue(store);
  await startDueSends(store);
  expect(await store.redis.exists(keys.chunks(id), keys.openSends, keys.unfinishedSends)).toBe(0);
});

test.each([
  ["permission-denied", "PERMISSION_DENIED", ["bad"]],
  ["permission-denied", "PERMISSION_DENIED", ["bad", ...tokens(150)]],
  ["revoke-access-tokens", "UNAUTHENTICATED", ["bad"]],
])("a token that always meets %s fails, and pauses nothing (%#)", async (kind, code, list) => {
  const { fcm, store, submit, finished, addWorker } = await setUp();
  fcm.faults.add({ kind, token: "bad" });
  const pauses = [];
  (await addWorker()).events.on("project:paused", (pause) => pauses.push(pause));
  const send = await submit({ to: { tokens: list } });
  expect(await finished(send)).toMatchObject({ failed: 1, accepted: list.length - 1 });
  expect((await getSend(store, send.id)).causes).toMatchObject([{ code, retryable: true }]);
  expect([pauses, fcm.inbox.totals().arrivals]).toEqual([[], list.length - 1]);
});

test("a key that is revoked in the middle of a chunk fails nobody", async () => {
  const { fcm, submit, status, finished, addWorker } = await setUp();
  fcm.faults.add({ kind: "permission-denied", after: 50 });
  await addWorker();
  const send = await submit({ to: { tokens: tokens(100) } });
  await expect.poll(() => status(send)).toMatchObject({ state: "paused", accepted: 50, failed: 0 });
  fcm.faults.clear();
  expect(await finished(send)).toMatchObject({ accepted: 100 });
});

test("a broadcast that starts late takes turns with one that is well under way", async () => {
  const { fcm, submit, addWorker } = await setUp({ PUSHTAP_RATE_LIMIT: "2000", PUSHTAP_RAMP_SECONDS: "0" });
  const order = [];
  fcm.inbox.subscribe(({ recipient }) => order.push(recipient.token[0]));
  await addWorker();
  await submit({ to: { tokens: tokens(12_000, "a") } });
  await expect.poll(() => order.length).toBeGreaterThan(2_000);
  await submit({ to: { tokens: tokens(4_000, "b") } });
  const sinceSecond = () => (order.includes("b") ? order.slice(order.indexOf("b")) : []);
  await expect.poll(() => sinceSecond().length).toBeGreaterThan(3_000);
  const share =
    sinceSecond()
      .slice(0, 3_000)
      .filter((name) => name === "a").length / 3_000;
  expect(share).toSatisfy((value) => value > 0.3 && value < 0.7);
});

test("a worker resolves the Firebase id that a producer without keys named", async () => {
  const { redis, store, registry, finished, addWorker } = await setUp();
  await registry.put({ token: "phone", user: "42" });
  const producer = await openStore({ REDIS_URL: redis.url });
  onTestFinished(() => producer.close());
  const send = await submitSend(
    producer,
    prepareMany({ to: { user: 42 }, title: "x", project: "demo-pushtap" }),
  );
  await addWorker();
  expect(await finished(send)).toMatchObject({ accepted: 1 });
  expect((await getSend(store, send.id)).project).toBe("default");
});

test("a send for a project whose key the worker lacks is paused, and fails nobody", async () => {
  const { redis, status, arrivals, addWorker } = await setUp();
  const producer = await openStore({ REDIS_URL: redis.url });
  onTestFinished(() => producer.close());
  const send = await submitSend(producer, prepareMany({ to: { token: "a" }, title: "x", project: "other" }));
  await addWorker();
  await expect
    .poll(() => status(send))
    .toMatchObject({ state: "paused", pending: 1, reason: { code: "NO_CREDENTIALS" } });
  expect(arrivals()).toEqual([]);
});

test("a send that waits says why", async () => {
  const { fcm, store, submit, status, addWorker } = await setUp();
  fcm.faults.add({ kind: "quota", retryAfter: 600 });
  const send = await submit({ to: { token: "device" } });
  expect((await status(send)).reason).toBeUndefined();
  await store.redis.hset(keys.send(send.id), { createdAt: 1, dueAt: 1 });
  expect((await status(send)).reason.code).toBe("NO_WORKER");
  await addWorker();
  await expect
    .poll(() => status(send))
    .toMatchObject({ state: "sending", reason: { code: "QUOTA_EXCEEDED" } });
});

describe("a stored send", () => {
  test("has its job at once, and a replay gives it one that was lost", async () => {
    const { store, submit } = await setUp();
    const { express } = store.jobs.queues;
    const submitAll = () =>
      Promise.all(tokens(30).map((token) => submit({ to: { token } }, { idempotencyKey: token })));
    await submitAll();
    expect(await express.getWaitingCount()).toBe(30);
    await express.drain();
    await submitAll();
    await submitAll();
    expect(await express.getWaitingCount()).toBe(30);
  });

  test("is timed by Redis's clock, although the producer's is ten minutes ahead", async () => {
    const { submit, finished, addWorker } = await setUp();
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 600_000);
    const send = await submit({ to: { token: "device" }, delay: 1 }).finally(() => clock.mockRestore());
    await addWorker();
    expect(await finished(send)).toMatchObject({ accepted: 1 });
  });

  test("that is scheduled gets its job at once while an older worker is live", async () => {
    const { store, submit } = await setUp();
    await submit({ to: { token: "alone" }, delay: "1h" });
    await store.redis.zadd(keys.workers, Date.now() + 3_600_000, "older");
    const { id } = await submit({ to: { token: "beside" }, delay: "1h" });
    expect(await store.jobs.queues.express.getWaiting()).toMatchObject([{ data: { send: id } }]);
  });

  test("is started by a job that an older release shared between sends", async () => {
    const { store, submit, finished, addWorker } = await setUp();
    const [first, second] = await Promise.all(["a", "b"].map((token) => submit({ to: { token } })));
    const { express } = store.jobs.queues;
    await express.drain();
    await store.redis.del(keys.openSends);
    for (const { id } of [first, second]) await store.redis.hset(keys.send(id), "job", "shared");
    await express.add("start", { v: 1, send: first.id, others: [[second.id, 1]] }, { jobId: "shared" });
    await addWorker();
    expect(await Promise.all([first, second].map(finished))).toMatchObject([
      { accepted: 1 },
      { accepted: 1 },
    ]);
  });

  test.each([{ all: true }, { user: "a" }])("to %j ends although the registry's hash is lost", async (to) => {
    const { store, registry, submit, finished, addWorker } = await setUp();
    await registry.putMany(tokens(3).map((token) => ({ token, user: "a" })));
    const send = await submit({ to });
    await store.redis.del(keys.devices("default"));
    await addWorker();
    expect(await finished(send)).toMatchObject({ state: "done", accepted: 0, pending: 0 });
  });
});

describe("sends that are queued together", () => {
  test("under one idempotency key become one, and a conflict refuses only its own call", async () => {
    const { submit } = await setUp();
    const [first, repeat, conflict, other] = await Promise.allSettled([
      ...["a", "a", "b"].map((token) => submit({ to: { token } }, { idempotencyKey: "k" })),
      submit({ to: { token: "c" }, title: "A lone surrogate: \ud800" }),
    ]);
    expect(repeat.value).toEqual({ ...first.value, replayed: true });
    expect([conflict.reason.code, other.value.pending]).toEqual(["IDEMPOTENCY_CONFLICT", 1]);
  });
});
