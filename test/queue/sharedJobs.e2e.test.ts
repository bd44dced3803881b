import { expect, onTestFinished, test } from "vitest";
import { sendHeartbeat } from "../../queues/heartbeat.js";
import { keys } from "../../queues/keys.js";
import { bullOptions } from "../../queues/redis/connection.js";
import { Consumer } from "../../queues/worker/consumer.js";
import { startDueSends } from "../../queues/worker/maintenance.js";
import { tokens } from "../support/push.js";
import { setUp } from "./support.js";

/** A queue whose worker has reported, but takes no jobs yet. */
async function setUpBesideWorker(settings) {
  const queue = await setUp(settings);
  const { redis, jobs } = queue.store;
  await sendHeartbeat(redis, { id: "idle", keepMs: 60_000, postsWebhooks: false, projects: [] });
  for (const key of await redis.keys(`${keys.workers}*`))
    await redis.zadd(key, Date.now() + 3_600_000, "idle");
  return {
    ...queue,
    submitAll: (list) => Promise.all(list.map((token) => queue.submit({ to: { token } }))),
    sendsPerJob: async () =>
      (await jobs.queues.express.getWaiting()).map(({ data }) => 1 + (data.others?.length ?? 0)).sort(),
  };
}

test("small sends that are stored together share jobs, and each arrives once", async () => {
  const { fcm, submit, submitAll, sendsPerJob, finished, addWorker } = await setUpBesideWorker();
  const [singles, many] = [tokens(30), tokens(21, "list")];
  const sends = (await Promise.all([submitAll(singles), submit({ to: { tokens: many } })])).flat();
  expect(await sendsPerJob()).toEqual([1, 25, 5]);
  await addWorker();
  for (const send of sends) await finished(send);
  expect(fcm.inbox.audit([...singles, ...many])).toEqual({ missing: [], repeated: [] });
});

test("no job is shared while a live worker would misread it", async () => {
  const { store, submitAll, sendsPerJob } = await setUpBesideWorker();
  await store.redis.zadd(keys.workers, Date.now() + 3_600_000, "older");
  await submitAll(tokens(3));
  expect(await sendsPerJob()).toEqual([1, 1, 1]);
});

test("a rescue adds jobs only once the shared job is lost", async () => {
  const { store, submitAll, sendsPerJob } = await setUpBesideWorker();
  const sends = await submitAll(tokens(3));
  const rescue = async () => {
    for (const { id } of sends) await store.redis.zadd(keys.openSends, 0, id);
    await startDueSends(store);
    return sendsPerJob();
  };
  expect(await rescue()).toEqual([3]);
  await store.jobs.queues.express.drain();
  expect(await rescue()).toEqual([1, 1, 1]);
});

test.each([0, 1])("a retry of send %i in a shared job holds up no other, and repeats none", async (slow) => {
  const { fcm, store, submitAll, finished, addWorker } = await setUpBesideWorker();
  const list = tokens(3);
  fcm.faults.add({ kind: "unavailable", token: list[slow], retryAfter: 600 });
  fcm.faults.add({ kind: "unavailable", token: list[2], times: 1 });
  const sends = await submitAll(list);
  await addWorker();
  for (const send of sends.toSpliced(slow, 1)) await finished(send);
  const waiting = async () => (await store.jobs.queues.express.getDelayed()).map(({ data }) => data.send);
  await expect.poll(waiting).toEqual([sends[slow].id]);
  expect(fcm.inbox.audit(list)).toEqual({ missing: [list[slow]], repeated: [] });
});

test("a shared job takes a slot of the worker for each of its sends", async () => {
  const { store, submitAll } = await setUpBesideWorker();
  await submitAll(tokens(500));
  let [held, most] = [0, 0];
  async function handle() {
    most = Math.max(most, ++held);
    // The worker gets many round trips in which to take more.
    for (let trips = 0; trips < 20; trips++) await store.redis.ping();
    held--;
    return {};
  }
  const options = { ...bullOptions(store.redis), slots: 200, takesBatches: true, lockMs: () => 60_000 };
  const consumer = new Consumer("pushtap", handle, options).on("error", () => {});
  onTestFinished(() => consumer.close());
  await expect.poll(() => store.jobs.queues.express.getJobCountByTypes("wait", "active")).toBe(0);
  expect(most * 25).toBeLessThanOrEqual(250);
});
