import { expect, onTestFinished, test } from "vitest";
import { ReplicatedRedis } from "../../bench/push/replicatedRedis.js";
import { runCli } from "../support/cli.js";
import { startCluster, startRedis, startSentinel } from "../support/redis.js";
import { scratchFolder } from "../support/scratch.js";
import { serveOn } from "./support.js";

test("sends go on after the old primary is demoted, gone or frozen, with a short log", async () => {
  const redis = await ReplicatedRedis.start(scratchFolder());
  onTestFinished(() => redis.close());
  const { fcm, deliver, ready, log, stop } = await serveOn(redis.url);
  for (const fate of ["demoted", "gone", "frozen"]) {
    await redis.failOver(fate);
    await deliver(fate);
    expect(await ready()).toBe(200);
  }
  expect(fcm.inbox.totals().repeats).toBe(0);
  expect(log().map(({ msg }) => msg)).toContain("Redis is back");
  expect(log().length).toBeLessThan(30);
  expect(await stop()).toBe(0);
});

test("sentinels name the primary, before and after it dies", async () => {
  const secrets = ["--requirepass", "p@ss/1", "--masterauth", "p@ss/1"];
  const primary = await startRedis(...secrets);
  await startRedis(...secrets, "--replicaof", "127.0.0.1", String(primary.port));
  await expect.poll(() => primary.output()).toMatch(/Synchronization with replica .* succeeded/);
  const sentinel = await startSentinel(primary, { name: "main", password: "p@ss/1", ownPassword: "watch" });
  const gone = await startRedis();
  await gone.kill();
  const urlOf = (name) =>
    `redis+sentinel://:p%40ss%2F1@127.0.0.1:${gone.port},127.0.0.1:${sentinel.port}/${name}?sentinelPassword=watch`;

  const { deliver, stop } = await serveOn(urlOf("main/2"));
  await deliver("before");
  await expect.poll(() => sentinel.output()).toContain("+slave");
  await primary.kill();
  await deliver("after");
  expect(await stop()).toBe(0);

  const refusal = async (REDIS_URL) => (await runCli(["queue:status"], { env: { REDIS_URL } })).stderr;
  expect(await refusal(urlOf("other"))).toMatch(/"other" of the sentinels .*No such master/);
  expect(await refusal(`redis://:watch@127.0.0.1:${sentinel.port}`)).toContain("It is a sentinel");
});

test("a cluster holds everything in one slot, which may move or lose its primary", async () => {
  const { nodes, ownerOf, moveSlot, addReplica } = await startCluster(3);
  const owner = await ownerOf("{pushtap}");
  const [seed, third] = nodes.filter((node) => node !== owner);
  const { fcm, api, deliver, log, stop } = await serveOn(seed.url, { PUSHTAP_RATE_LIMIT: "9000" });
  expect((await api("PUT", "/v1/devices/phone", { user: 7 })).status).toBe(200);
  await deliver("before", 2_500);
  const keys = await owner.client.keys("*");
  expect(keys).toEqual(expect.arrayContaining(["{pushtap}:devices:default", "{pushtap}:pushtap:meta"]));
  expect(keys.filter((key) => !key.startsWith("{pushtap}:"))).toEqual([]);
  expect([await seed.client.dbsize(), await third.client.dbsize()]).toEqual([0, 0]);

  const replica = await addReplica(seed);
  await moveSlot("{pushtap}", owner, seed, async () =>
    expect((await api("GET", "/v1/status")).status).toBe(503),
  );
  await deliver("moved");

  // The address in REDIS_URL is now the primary, and it dies.
  await seed.client.multi().incr("{pushtap}:test").exec();
  await seed.client.wait(1, 0);
  await seed.kill();
  // TAKEOVER would skip the election, and could end in the dead primary's epoch, which the others ignore.
  await replica.client.cluster("FAILOVER", "FORCE");
  await deliver("after");
  await api("POST", "/v1/sends", { to: { user: 7 }, title: "Hi" });
  await expect.poll(() => fcm.inbox.audit(["phone"]).missing).toEqual([]);
  expect(fcm.inbox.totals().repeats).toBe(0);
  expect(log().length).toBeLessThan(30);
  expect(await stop()).toBe(0);
});

test("keys without a hash tag on a cluster of one shard stay in use", async () => {
  const [node] = (await startCluster(1)).nodes;
  const device = JSON.stringify(["old-phone", "", "ios", 1, 1, 0]);
  await node.client.set("pushtap:format", 1);
  await node.client.hset("pushtap:devices:default", "0123456789abcdef", device);
  await node.client.zadd("pushtap:devices:default:order", 0, "0123456789abcdef");
  const { api, deliver, log } = await serveOn(node.url);
  expect((await api("GET", "/v1/devices")).body.devices).toMatchObject([{ token: "old-phone" }]);
  await deliver("new");
  expect(log()).toContainEqual(expect.objectContaining({ msg: expect.stringContaining("one shard only") }));
});
