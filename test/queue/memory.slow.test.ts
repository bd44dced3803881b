import { describe, expect, test } from "vitest";
import { sendHeartbeat } from "../../queues/heartbeat.js";
import { keys } from "../../queues/keys.js";
import { cancelSend, getSend } from "../../queues/sends/manage.js";
import { removeOldJobs } from "../../queues/worker/maintenance.js";
import { tokens } from "../support/push.js";
import { setUp, usedMemory } from "./support.js";

test("a Redis that fills while a chunk is in flight gets its results, and nobody is repeated", async () => {
  const { fcm, redis, submit, finished, addWorker } = await setUp();
  const list = tokens(300);
  fcm.faults.add({ kind: "unavailable", token: list[5], times: 1 });
  fcm.faults.add({ kind: "delay", ms: 300 });
  const send = await submit({ to: { tokens: list } });
  await addWorker();
  await expect.poll(() => fcm.counters.requests, { interval: 5 }).toBeGreaterThan(0);
  await redis.client.config("SET", "maxmemory", "1");
  expect(await finished(send)).toMatchObject({ accepted: 300 });
  expect(fcm.inbox.audit(list)).toEqual({ missing: [], repeated: [] });
});

describe("a send to all", () => {
  const SIZE = 16_000;

  async function setUpDevices(settings) {
    const queue = await setUp(settings);
    const list = Array.from({ length: SIZE }, (_, index) => `device-${index}`);
    await queue.registry.putMany(
      list.map((token, index) => ({ token, platform: index % 8 ? "android" : "ios" })),
    );
    return { ...queue, list };
  }

  test("holds only a window of the registry, and goes out on a full Redis", async () => {
    const { fcm, redis, store, list, submit, status, finished, addWorker } = await setUpDevices();
    fcm.faults.add({ kind: "permission-denied" });
    const send = await submit({ to: { all: true } });
    await redis.client.config("SET", "maxmemory", "1");
    await addWorker();
    await expect.poll(async () => (await getSend(store, send.id)).size).toBe(10_000);
    await expect.poll(() => status(send)).toMatchObject({ state: "paused", total: SIZE, pending: SIZE });
    expect(await store.redis.hlen(keys.chunks(send.id))).toBe(100);
    fcm.faults.clear();
    expect(await finished(send)).toMatchObject({ total: SIZE, accepted: SIZE });
    expect(fcm.inbox.audit(list)).toEqual({ missing: [], repeated: [] });
    expect(await store.redis.keys(`pushtap:send:${send.id}:*`)).toEqual([]);
  });

  test("is narrowed to a platform", async () => {
    const { fcm, list, submit, finished, addWorker } = await setUpDevices();
    await addWorker();
    expect(await finished(await submit({ to: { all: true }, platform: "ios" }))).toMatchObject({
      total: 2_000,
      accepted: 2_000,
    });
    expect(fcm.inbox.audit(list.filter((_, index) => index % 8 === 0)).missing).toEqual([]);
  });

  test("that expires counts the devices that it has not read, without storing them", async () => {
    const { store, submit, finished, addWorker } = await setUpDevices({ PUSHTAP_RATE_LIMIT: "10" });
    await addWorker();
    const summary = await finished(await submit({ to: { all: true }, ttl: 2 }));
    expect(summary).toMatchObject({ total: SIZE, failed: SIZE - summary.accepted });
    expect(await store.redis.llen(keys.results(summary.id, "failed"))).toBeLessThanOrEqual(10_000);
  });
});

test("cancelling frees the recipients at once, even on a full Redis", async () => {
  const { redis, store, submit } = await setUp();
  const { id } = await submit({ to: { tokens: tokens(20_000) } });
  const before = await usedMemory(redis);
  await redis.client.config("SET", "maxmemory", "1");
  expect(await cancelSend(store, id)).toMatchObject({ state: "cancelled", skipped: 20_000 });
  await expect.poll(() => usedMemory(redis)).toBeLessThan(before - 2_500_000);
});

test("a send that Redis refuses halfway leaves nothing behind", async () => {
  const { redis, store, submit } = await setUp();
  async function* fillingRedis() {
    yield* tokens(3_000);
    await redis.client.config("SET", "maxmemory", "1");
  }
  await expect(submit({ to: { tokens: fillingRedis() } })).rejects.toThrow(/OOM/);
  expect(await store.redis.keys("pushtap:s*")).toEqual([]);
});

test("every key of a finished send expires", async () => {
  const { fcm, store, registry, submit, finished, addWorker } = await setUp();
  const users = Array.from({ length: 150 }, (_, index) => `user-${index}`);
  await registry.putMany(users.map((user) => ({ token: `phone-of-${user}`, user })));
  fcm.faults.add({ kind: "dead-token", token: "phone-of-user-1" });
  fcm.faults.add({ kind: "sender-mismatch", token: "phone-of-user-2" });
  await addWorker();
  await finished(await submit({ to: { users } }, { keepAccepted: true, idempotencyKey: "k" }));
  await finished(await submit({ to: { user: "user-3" } }));
  await cancelSend(store, (await submit({ to: { users }, delay: "1h" })).id);
  const lasting = [];
  for (const key of await store.redis.keys("pushtap:[^d]*"))
    if ((await store.redis.pttl(key)) === -1) lasting.push(key);
  expect(lasting.sort()).toEqual([
    keys.format,
    keys.projects,
    keys.cancelledSends,
    keys.recentSends,
    keys.totals,
  ]);
});

test("events are dropped once webhooks have been off for an hour", async () => {
  const { store, submit } = await setUp();
  const beat = (postsWebhooks) =>
    sendHeartbeat(store.redis, { id: "worker", keepMs: store.keepMs, postsWebhooks, projects: [] });
  await beat(true);
  await submit({ to: { tokens: [] } });
  await store.jobs.queues.webhooks.add("send.finished", {}, { delay: 60_000 });
  const kept = async () => {
    await beat(false);
    await removeOldJobs(store);
    return [await store.redis.llen(keys.webhookOutbox), await store.jobs.queues.webhooks.count()];
  };
  expect(await kept()).toEqual([1, 1]);
  expect(await store.redis.pttl(keys.webhooksWanted)).toSatisfy((ms) => ms > 0 && ms <= 3_600_000);
  await store.redis.del(keys.webhooksWanted);
  await submit({ to: { tokens: [] } });
  expect(await kept()).toEqual([0, 0]);
});
