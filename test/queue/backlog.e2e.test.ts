/** A backlog of `send` jobs is taken in batches, beside BullMQ. Other clients must see no difference. */

import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { bullOptions } from "../../queues/redis/connection.js";
import { openStore } from "../../queues/store.js";
import { Consumer } from "../../queues/worker/consumer.js";
import { packagePath } from "../../src/packagePath.js";
import { tokens } from "../support/push.js";
import { callsOf, otherClient, setUp } from "./support.js";

const jobsFor = (list, opts) =>
  list.map((token) => ({ name: "send", data: { to: { token }, title: "x" }, opts }));

test("its jobs end with the same fields and events as one that BullMQ ran", async () => {
  const { fcm, redis, store, addWorker } = await setUp();
  const { queue } = otherClient(redis);
  const list = tokens(300);
  await queue.pause();
  await addWorker();
  await store.redis.hset(queue.toKey("meta"), "opts.maxLenEvents", 100_000);
  const jobs = await queue.addBulk([
    ...jobsFor(list.slice(0, 200)),
    { name: "send", data: { to: { token: "invalid" } }, opts: { attempts: 3 } },
    ...jobsFor(list.slice(200), { removeOnComplete: true }),
  ]);
  fcm.faults.add({ kind: "unavailable", token: list[70], times: 1 });
  await redis.client.config("RESETSTAT");
  await queue.resume();
  await expect.poll(() => fcm.inbox.totals().arrivals).toBe(300);
  await expect
    .poll(() => queue.getJobCounts("active", "waiting", "completed", "failed"))
    .toEqual({ active: 0, waiting: 0, completed: 200, failed: 1 });
  // Only BullMQ's own script calls SCARD, once for each job that it completes.
  expect(await callsOf(redis, "scard")).toBeLessThan(50);

  const events = (await store.redis.xrange(queue.toKey("events"), "-", "+")).map(([, fields]) =>
    fields.join(" "),
  );
  const traceOf = async ({ id }) => {
    const { timestamp, processedOn, finishedOn, data, returnvalue, ...fields } = await store.redis.hgetall(
      queue.toKey(id),
    );
    const own = events.filter((event) => `${event} `.includes(` jobId ${id} `));
    return {
      ...fields,
      times: [timestamp, processedOn, finishedOn].map((time) => /^\d{13}$/.test(time)),
      events: own.map((event) => event.replace(`jobId ${id}`, "").replace(returnvalue, "")),
      keys: (await store.redis.keys(`${queue.toKey(id)}:*`)).length,
    };
  };
  const byBullMq = await traceOf(jobs[0]);
  expect(byBullMq.events).toHaveLength(4);
  for (const index of [50, 70, 199]) expect(await traceOf(jobs[index])).toEqual(byBullMq);
  expect(await queue.getJob(jobs[200].id)).toMatchObject({
    attemptsMade: 1,
    failedReason: expect.stringContaining("nothing to send"),
  });
  expect(await store.redis.exists(queue.toKey(jobs[250].id))).toBe(0);
});

test("a start job that a script adds is the one that BullMQ would add", async () => {
  const { store, submit } = await setUp();
  const { express, bulk } = store.jobs.queues;
  const { id } = await submit({ to: { token: "device" } });
  const jobId = `start-${id}`;
  await bulk.add("start", { v: 1, send: id, size: 1 }, { jobId, removeOnComplete: true, removeOnFail: true });
  const stateOf = async (queue) => {
    const { timestamp, opts, ...fields } = await store.redis.hgetall(queue.toKey(jobId));
    return {
      ...fields,
      hasTime: /^\d{13}$/.test(timestamp),
      opts: { jobId, ...JSON.parse(opts) },
      waiting: await store.redis.lrange(queue.toKey("wait"), 0, -1),
      marker: await store.redis.zrange(queue.toKey("marker"), "0", "-1", "WITHSCORES"),
      events: (await store.redis.xrange(queue.toKey("events"), "-", "+")).map(([, event]) => event),
    };
  };
  expect(await stateOf(express)).toEqual(await stateOf(bulk));
});

test("BullMQ is pinned to the release whose scripts these tests compare with", () => {
  const read = (path) => JSON.parse(readFileSync(packagePath(path), "utf8"));
  expect(read("package.json").dependencies.bullmq).toBe(read("node_modules/bullmq/package.json").version);
});

test("a job whose lock another worker has taken is not completed", async () => {
  const { env, redis } = await setUp();
  const { queue } = otherClient(redis);
  const [, stolen] = await queue.addBulk(jobsFor(["first", "stolen", "last"]));
  const store = await openStore(env, "wait");
  onTestFinished(() => store.close());
  const handle = async ({ id }) => {
    if (id === stolen.id) await redis.client.set(`${queue.toKey(id)}:lock`, "another worker's");
    return { result: "sent" };
  };
  const options = { ...bullOptions(store.redis), slots: 200, takesBatches: true, lockMs: () => 60_000 };
  const consumer = new Consumer("pushtap", handle, options).on("error", () => {});
  await expect.poll(() => queue.getCompletedCount()).toBeGreaterThanOrEqual(2);
  await consumer.close();
  expect(await stolen.getState()).toBe("active");
});

test("a queue with BullMQ's own rate limit is not taken in batches", async () => {
  const { redis, addWorker } = await setUp();
  const { queue } = otherClient(redis);
  await queue.setGlobalRateLimit(2, 3_600_000);
  await queue.addBulk(jobsFor(tokens(10)));
  const worker = await addWorker();
  await expect.poll(() => queue.getCompletedCount()).toBe(2);
  await worker.close();
  expect(await queue.getCompletedCount()).toBe(2);
});

test("a job's send does not wait behind the rest of the backlog", async () => {
  const { fcm, redis, registry, addWorker } = await setUp({ PUSHTAP_RATE_LIMIT: "20" });
  const { queue } = otherClient(redis);
  await registry.put({ token: "phone", user: "42" });
  await queue.addBulk(
    Array.from({ length: 3_000 }, () => ({ name: "send", data: { to: { user: 42 }, title: "x" } })),
  );
  await addWorker();
  await expect.poll(() => fcm.inbox.totals().arrivals).toBeGreaterThan(0);
  expect(await queue.getCompletedCount()).toBeLessThan(3_000);
});

test("a worker that is stopped in a backlog repeats none of it", async () => {
  const { fcm, redis, addWorker } = await setUp();
  const { queue } = otherClient(redis);
  const list = tokens(900);
  fcm.faults.add({ kind: "delay", ms: 300 });
  await queue.addBulk(jobsFor(list));
  const stopped = await addWorker();
  await expect.poll(() => fcm.counters.requests, { interval: 5 }).toBeGreaterThan(0);
  await stopped.close();
  expect(await queue.getActiveCount()).toBe(0);
  await addWorker();
  await expect.poll(() => fcm.inbox.audit(list)).toEqual({ missing: [], repeated: [] });
});
