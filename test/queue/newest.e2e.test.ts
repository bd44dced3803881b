import { expect, test } from "vitest";
import { retrySend } from "../../queues/sends/manage.js";
import { startSender } from "../fcm/support.js";
import { tokens } from "../support/push.js";
import { otherClient, setUp } from "./support.js";

const ON_ITS_WAY = { to: { token: "phone" }, title: "On its way", collapseKey: "order-1" };
const DELIVERED = { ...ON_ITS_WAY, title: "Delivered" };

/** Returns a queue in which `older` has failed for the phone, and can be retried. */
async function afterFailure(older = ON_ITS_WAY) {
  const queue = await setUp({ PUSHTAP_MAX_ATTEMPTS: "1" });
  const { fcm, store, submit, finished, addWorker } = queue;
  fcm.faults.add({ kind: "unavailable", token: "phone", times: 1 });
  await addWorker();
  const { id } = await finished(await submit(older));
  return { ...queue, retry: async () => finished(await retrySend(store, id)) };
}

test("an automatic retry is skipped once a newer message has gone to the device", async () => {
  const { fcm, store, submit, status, finished, addWorker, arrivals } = await setUp();
  fcm.faults.add({ kind: "unavailable", token: "phone", times: 1, retryAfter: 600 });
  await addWorker();
  const older = await submit(ON_ITS_WAY);
  await expect.poll(() => store.jobs.queues.express.getDelayedCount()).toBe(1);
  await finished(await submit(DELIVERED));
  await store.redis.hset(`pushtap:send:${older.id}:chunks`, "0.0", '1 1 0 [[1,"phone"]]');
  await store.jobs.queues.express.promoteJobs();
  await expect.poll(() => status(older)).toMatchObject({ state: "done", skipped: 1 });
  expect(arrivals()).toEqual(["phone: Delivered"]);
});

test.each([
  ["a single send", DELIVERED],
  ["a broadcast", { ...DELIVERED, to: { tokens: ["phone", ...tokens(120)] } }],
  ["Android's own key", { ...DELIVERED, collapseKey: undefined, android: { collapse_key: "order-1" } }],
])("queue:retry skips a device that %s has reached since", async (_, newer) => {
  const { submit, finished, retry } = await afterFailure();
  await finished(await submit(newer));
  expect(await retry()).toMatchObject({ accepted: 0, skipped: 1 });
});

test.each([
  ["has another key", { ...DELIVERED, collapseKey: "order-2" }],
  ["went to another device", { ...DELIVERED, to: { token: "tablet" } }],
  ["was a dry run", { ...DELIVERED, dryRun: true }],
])("an older message is sent if the newer one %s", async (_, newer) => {
  const { submit, finished, retry } = await afterFailure();
  await finished(await submit(newer));
  expect(await retry()).toMatchObject({ accepted: 1 });
});

test("an older message is sent if FCM refused the newer one", async () => {
  const { fcm, submit, finished, retry } = await afterFailure();
  fcm.faults.add({ kind: "unavailable", token: "phone", times: 1 });
  expect(await finished(await submit(DELIVERED))).toMatchObject({ failed: 1 });
  expect(await retry()).toMatchObject({ accepted: 1 });
});

test("a scheduled message is as new as its due time", async () => {
  const { submit, finished, addWorker } = await setUp();
  await addWorker();
  const [scheduled, atOnce] = await Promise.all([submit({ ...DELIVERED, delay: 1 }), submit(ON_ITS_WAY)]);
  await finished(atOnce);
  expect(await finished(scheduled)).toMatchObject({ accepted: 1 });
});

test("a BullMQ job is as old as the job, however late a worker takes it", async () => {
  const { redis, submit, finished, addWorker } = await setUp();
  const { queue, idOf } = otherClient(redis);
  await addWorker();
  await finished(await submit(DELIVERED));
  const job = await queue.add("send", ON_ITS_WAY, { timestamp: Date.now() - 600_000 });
  expect(await finished({ id: await idOf(job) })).toMatchObject({ skipped: 1 });
});

test("a broadcast that has no older send beside it stores nothing for its devices", async () => {
  const { store, submit, finished, addWorker } = await setUp();
  await addWorker();
  await finished(await submit({ ...DELIVERED, to: { tokens: tokens(120) } }));
  expect(await store.redis.keys("pushtap:collapse:*")).toEqual([]);
});

test("a direct sender skips a device that its newer message has reached", async () => {
  const { fcm, sender } = await startSender();
  // The older send reaches the phone only after the newer one has.
  let release;
  const newerIsDone = new Promise((resolve) => (release = resolve));
  const late = (async function* () {
    await newerIsDone;
    yield "phone";
  })();
  const older = sender.sendMany({ ...ON_ITS_WAY, to: { tokens: late } });
  await sender.send(DELIVERED).then(release);
  expect(await older).toMatchObject({ skipped: 1 });
  expect(fcm.inbox.count("phone")).toBe(1);
});
