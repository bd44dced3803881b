import { expect, test } from "vitest";
import { keys } from "../../queues/keys.js";
import { getSend, waitForSend } from "../../queues/sends/manage.js";
import { submitSend } from "../../queues/sends/submit.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { startQueue, tokens } from "../support/push.js";
import { otherClient } from "./support.js";

/** A worker that has finished one send, which was stored before it was tried. */
async function setUp() {
  const { fcm, redis, store, addWorker } = await startQueue();
  const { queue, idOf } = otherClient(redis);
  const add = (token, more) => queue.add("send", { to: { token }, title: "Hello", ...more });
  const finished = async (job) => waitForSend(store, await idOf(await job));
  await addWorker();
  const { id } = await submitSend(store, prepareMany({ to: { token: "first" }, title: "Hello" }));
  return { fcm, store, queue, add, idOf, finished, first: await waitForSend(store, id) };
}

test("a message that is sent before it is stored leaves the same record, totals and webhook", async () => {
  const { store, add, finished, first } = await setUp();
  await store.redis.set(keys.webhooksWanted, 1);
  const { id } = (await finished(add("other"))).summary;
  const fieldsOf = async (send) => {
    const { createdAt, dueAt, finishedAt, job, spec, devices, ...fields } = await store.redis.hgetall(
      keys.send(send),
    );
    return {
      ...fields,
      times: [createdAt, dueAt, finishedAt].map(Boolean),
      content: JSON.parse(spec).content,
    };
  };
  expect(await fieldsOf(id)).toEqual(await fieldsOf(first.summary.id));
  expect(await store.redis.pttl(keys.send(id))).toBeGreaterThan(0);
  expect(await store.redis.zrange(keys.recentSends, "0", "-1")).toContain(id);
  expect(await store.redis.hgetall(keys.totals)).toEqual({ "accepted:default": "2" });
  const events = (await store.redis.lrange(keys.webhookOutbox, 0, -1)).map((text) => JSON.parse(text));
  expect(events.map(({ type, data }) => [type, JSON.parse(data)])).toEqual([
    ["send.finished", { ...first.summary, id, project: "default" }],
  ]);
});

test("a job that runs again sends nothing more", async () => {
  const { fcm, add, finished } = await setUp();
  const job = await add("twice");
  const { summary } = await finished(job);
  await job.retry("completed");
  expect((await finished(job)).summary).toEqual(summary);
  expect(fcm.inbox.totals()).toMatchObject({ recipients: 2, repeats: 0 });
});

test("a refusal of the first try is counted, and a retryable failure is retried", async () => {
  const { fcm, store, add, finished } = await setUp();
  await store.devices("default").put({ token: "gone" });
  fcm.faults.add({ kind: "dead-token", token: "gone" });
  fcm.faults.add({ kind: "unavailable", token: "slow", times: 2 });
  expect((await finished(add("slow"))).summary).toMatchObject({ accepted: 1, total: 1 });
  expect((await finished(add("gone"))).summary).toMatchObject({ dead: 1, total: 1 });
  expect(fcm.faults.list().map(({ fired }) => fired)).toEqual([1, 2]);
  expect(await store.devices("default").count({ kind: "all" })).toBe(0);
});

test("a refused key pauses such a message, and a delay holds it back", async () => {
  const { fcm, store, add, idOf, finished } = await setUp();
  const stateOf = async (job) => (await getSend(store, await idOf(job))).summary.state;
  expect(await stateOf(await add("later", { delay: "1h" }))).toBe("scheduled");
  fcm.faults.add({ kind: "permission-denied" });
  const job = await add("paused");
  expect(await stateOf(job)).toBe("paused");
  fcm.faults.clear();
  expect((await finished(job)).summary).toMatchObject({ accepted: 1 });
  expect(fcm.inbox.audit(["later", "paused"]).missing).toEqual(["later"]);
});

test("a scheduler's jobs are sent, each with its 64-bit id", async () => {
  const { fcm, store, queue } = await setUp();
  await queue.pause();
  const job = await queue.upsertJobScheduler(
    "daily",
    { every: 200, limit: 2 },
    { name: "send", data: { stands: "in" } },
  );
  const data = '{"to":{"token":"phone"},"data":{"order":9007199254740993}}';
  for (const key of [job.id, "repeat:daily"]) await store.redis.hset(queue.toKey(key), "data", data);
  await queue.resume();
  await expect
    .poll(() => fcm.inbox.list({ token: "phone" }).map(({ message }) => message.data.order))
    .toEqual(["9007199254740993", "9007199254740993"]);
});

test("a repeated job that has lost its data is refused with that cause", async () => {
  const { queue } = await setUp();
  await queue.upsertJobScheduler("old", { every: 200, limit: 1 }, { name: "send" });
  await expect
    .poll(() => queue.getFailed())
    .toMatchObject([{ failedReason: expect.stringContaining("version 5") }]);
});

test("a TTL counts from the end of a delay that was changed", async () => {
  const { redis, store, addWorker } = await startQueue();
  const { queue, idOf } = otherClient(redis);
  const request = { to: { token: "later" }, title: "Hello", ttl: 300 };
  // By its own fields, this job was due ten minutes ago.
  const job = await queue.add("send", request, { delay: 3_600_000 });
  await store.redis.hset(queue.toKey(job.id), { timestamp: Date.now() - 4_200_000 });
  await job.changeDelay(1);
  await addWorker();
  expect((await waitForSend(store, await idOf(job))).summary).toMatchObject({ accepted: 1 });
});

test("a refusal shortens a token that the job has in its condition", async () => {
  const { queue } = await setUp();
  const [token] = tokens(1);
  await queue.add("send", { to: { condition: `'${token}' in topics` }, title: "Hello" });
  await expect
    .poll(() => queue.getFailed())
    .toMatchObject([{ failedReason: expect.stringContaining("'device…xxxxxx'") }]);
});

test("a 64-bit id in a job stays exact, and a job that is not JSON fails once", async () => {
  const { fcm, store, queue, finished } = await setUp();
  await store.devices("default").putMany([
    { token: "right", user: "1234567890123456789" },
    { token: "wrong", user: "1234567890123456800" },
  ]);
  const addRaw = async (data) => {
    const job = await queue.add("send", {}, { delay: 3_600_000, attempts: 3 });
    await store.redis.hset(queue.toKey(job.id), "data", data);
    await job.promote();
    return job;
  };
  const broken = await addRaw("to=device");
  await finished(addRaw('{"to":{"user":1234567890123456789},"data":{"order":9007199254740993}}'));
  expect(fcm.inbox.list().slice(1)).toMatchObject([
    { recipient: { token: "right" }, message: { data: { order: "9007199254740993" } } },
  ]);
  await expect.poll(() => broken.getState()).toBe("failed");
  expect(await store.redis.hmget(queue.toKey(broken.id), "failedReason", "atm")).toEqual([
    expect.stringContaining("not valid JSON"),
    "1",
  ]);
});
