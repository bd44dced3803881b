import { expect, onTestFinished, test } from "vitest";
import { keys } from "../../queues/keys.js";
import { createLog } from "../../queues/log.js";
import { unpackChunk } from "../../queues/sends/chunks.js";
import { getSend, retrySend } from "../../queues/sends/manage.js";
import { Runner } from "../../queues/worker/runner.js";
import { relayOutbox } from "../../queues/worker/webhooks.js";
import { fcmSettings } from "../../src/fcm/account/settings.js";
import { otherClient } from "../queue/support.js";
import { startCluster } from "../support/redis.js";
import { ANN, crowd, keysHolding, setUpUsers, tokenOf } from "./support.js";

/** Ann's id, her tokens whole or shortened, and her own text. */
const TRACES = /7301|annPho|annTab|annVan|Dear Ann/;
const [PHONE, TABLET, BOB] = ["annPhone", "annTablet", "bobPhone"].map(tokenOf);

const FOR_ANN = [{ user: ANN }, { token: PHONE }, { tokens: [PHONE, TABLET] }, { each: [{ user: ANN }] }].map(
  (to) => ({
    to,
    title: "Dear Ann",
  }),
);
const SHARED = [
  { users: [ANN, "bob"] },
  { users: [ANN, "bob", ...crowd(600)] },
  { tokens: [PHONE, BOB] },
  { each: [{ user: ANN, title: "Dear Ann" }, { user: "bob" }] },
  { each: [{ token: TABLET, data: { note: "Dear Ann" } }, { token: BOB }] },
  { each: [{ user: ANN, payload: '"Dear Ann' }, { user: "bob" }] },
  { all: true },
].map((to) => ({ to }));

test("after finished sends of every kind, no trace of the user is left in Redis", async () => {
  const { addWorker, sent, users, redis, fcm, registry, store, status } = await setUpUsers();
  await store.devices("driver").put({ token: tokenOf("annVan"), user: ANN });
  await registry.topics.change("subscribe", "news", [ANN]);
  await addWorker();
  fcm.faults.add({ kind: "internal", token: PHONE });
  const sends = [];
  for (const request of [...FOR_ANN, ...SHARED]) sends.push(await sent(request, { keepAccepted: true }));
  fcm.faults.add({ kind: "dead-token", token: TABLET });
  sends.push(await sent({ to: { all: true } }));
  await users.opened((await sent({ to: { topic: "news" } })).id, { user: ANN });
  expect(await keysHolding(redis, TRACES)).not.toEqual([]);

  expect(await users.forget(ANN)).toEqual({ devices: 2, topics: 1, sends: sends.length + 1 });
  await expect.poll(() => redis.client.exists(keys.topicChanges("default"))).toBe(0);
  expect(await keysHolding(redis, TRACES)).toEqual([]);
  expect(await Promise.all(sends.map(status))).toEqual(sends);
  expect(await users.get(ANN)).toMatchObject({ devices: [], removedDevices: [], topics: [], sends: [] });
});

test("waiting messages go, and everyone else still gets theirs", async () => {
  const { addWorker, submit, finished, users, redis, reached } = await setUpUsers();
  const sends = await Promise.all([...FOR_ANN, ...SHARED].map((request) => submit(request)));
  await users.forget(ANN);
  expect(await keysHolding(redis, TRACES)).toEqual([]);
  await addWorker();
  for (const send of sends) expect(await finished(send)).toMatchObject({ pending: 0 });
  expect(reached()).toEqual(SHARED.map(() => "bobPhone"));
  expect(await keysHolding(redis, TRACES)).toEqual([]);
});

test("a retry after forgetting reaches only the others", async () => {
  const { addWorker, sent, finished, users, reached, fcm, store } = await setUpUsers();
  await addWorker();
  const outage = fcm.faults.add({ kind: "internal" });
  const send = await sent({ to: { tokens: [PHONE, BOB] } });
  fcm.faults.remove(outage.id);
  await users.forget(ANN);
  expect(await finished(await retrySend(store, send.id))).toMatchObject({ accepted: 1, skipped: 1 });
  expect(reached()).toEqual(["bobPhone"]);
});

test("the results of messages that were on their way bring nothing back, and are counted once", async () => {
  const { submit, status, users, redis, fcm, store, env } = await setUpUsers({ PUSHTAP_MAX_ATTEMPTS: "2" });
  await redis.client.set(keys.webhooksWanted, 1);
  fcm.faults.add({ kind: "internal", token: PHONE });
  fcm.faults.add({ kind: "dead-token", token: TABLET });
  const send = await submit({ to: { each: [{ user: ANN, title: "Dear Ann" }, { user: "bob" }] } });
  const runner = new Runner(store, fcmSettings(env), createLog({ PUSHTAP_LOG_LEVEL: "silent" }));
  onTestFinished(() => runner.close());
  const record = await getSend(store, send.id);
  const chunk = unpackChunk("0.0", await redis.client.hget(keys.chunks(send.id), "0.0"));
  const results = await runner.attempts.make(record, chunk, { aborted: false });

  await users.forget(ANN);
  await runner.storeResults(record, chunk, results);
  expect(await keysHolding(redis, TRACES)).toEqual([]);
  expect(await status(send)).toMatchObject({ total: 3, accepted: 1, dead: 1, pending: 1 });
});

test("a send to a token from before it was the user's is theirs too", async () => {
  const { addWorker, sent, users, redis, registry } = await setUpUsers();
  await addWorker();
  await sent({ to: { token: tokenOf("annVan") }, title: "Dear Ann" });
  await registry.put({ token: tokenOf("annVan"), user: ANN });
  await users.forget(ANN);
  expect(await keysHolding(redis, TRACES)).toEqual([]);
});

test("a phone that has passed to another user keeps its owner and its messages", async () => {
  const { addWorker, submit, finished, users, registry, reached } = await setUpUsers();
  await registry.put({ token: PHONE, user: "carol" });
  const sends = [await submit({ to: { token: PHONE } }), await submit({ to: { users: [ANN, "dave"] } })];
  await users.forget(ANN);
  await registry.put({ token: TABLET, user: "dave" });
  await addWorker();
  await Promise.all(sends.map(finished));
  expect(reached()).toEqual(["annPhone", "annTablet"]);
});

test("a send whose text merely looks like the user's is left alone", async () => {
  const { submit, status, users } = await setUpUsers();
  const send = await submit({ to: { topic: "news" }, data: { label: `user ${ANN}` }, delay: "1h" });
  await users.forget(ANN);
  expect(await status(send)).toMatchObject({ state: "scheduled" });
});

test("the user is taken out of other clients' jobs, whose numbers stay exact", async () => {
  const { users, redis } = await setUpUsers();
  const { queue } = otherClient(redis);
  await queue.add("send", { to: { user: ANN }, title: "Dear Ann" }, { delay: 60_000 });
  await queue.add("send", { to: { each: [{ token: PHONE, title: "Dear Ann" }, { user: "bob" }] } });
  const fromPhp = queue.toKey((await queue.add("send", {})).id);
  await redis.client.hset(
    fromPhp,
    "data",
    '{"to":{"users":{"0":"ann\\/\\u00e9-7301","2":9007199254740993}}}',
  );
  await users.forget(ANN);
  expect(await keysHolding(redis, TRACES)).toEqual([]);
  expect(await redis.client.hget(fromPhp, "data")).toBe('{"to":{"users":[9007199254740993]}}');
  expect(await queue.getJobCounts("waiting", "delayed")).toMatchObject({ waiting: 2, delayed: 0 });
});

test("webhooks that wait lose the user's tokens, and keep the others'", async () => {
  const { addWorker, sent, users, redis, fcm, store } = await setUpUsers();
  await redis.client.set(keys.webhooksWanted, 1);
  await addWorker();
  fcm.faults.add({ kind: "dead-token", tokens: [PHONE, TABLET, BOB] });
  await sent({ to: { tokens: [PHONE, BOB] } });
  await relayOutbox(store, 1_000);
  await sent({ to: { user: ANN } });
  await users.forget(ANN);
  expect(await keysHolding(redis, TRACES)).toEqual([]);
  expect(await keysHolding(redis, /tokens\.dead.*bobPhone/)).toHaveLength(1);
});

test("a short id is found among many pages of jobs that hold it by chance", async () => {
  const { users, redis } = await setUpUsers();
  const { queue } = otherClient(redis);
  const jobFor = (_, index) => ({ name: "send", data: { to: { user: index % 2 ? 1 : 11 }, title: "1" } });
  await queue.addBulk(Array.from({ length: 1_200 }, jobFor));
  await users.forget(1);
  expect((await queue.getWaiting()).map(({ data }) => data.to.user)).toEqual(Array(600).fill(11));
});

test("a user is forgotten in a cluster, and while Redis is full", async () => {
  const [node] = (await startCluster(1)).nodes;
  const { submit, users } = await setUpUsers({ REDIS_URL: node.url });
  await Promise.all([...FOR_ANN, ...SHARED].map((request) => submit(request)));
  await node.client.config("SET", "maxmemory", "1");
  await users.forget(ANN);
  expect(await keysHolding(node, /bobPhone/)).toContain("{pushtap}:devices:default");
  expect(await keysHolding(node, TRACES)).toEqual([]);
});
