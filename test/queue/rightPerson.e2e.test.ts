import { expect, onTestFinished, test, vi } from "vitest";
import { keys } from "../../queues/keys.js";
import { getSend, retrySend } from "../../queues/sends/manage.js";
import { everyResult } from "../../queues/sends/results.js";
import { AccessTokens } from "../../src/fcm/transport/accessTokens.js";
import { runCli } from "../support/cli.js";
import { setUp } from "./support.js";

const DEVICES = ["stays", "moves", "signs-out", "is-removed"];

async function setUpUser(settings) {
  const queue = await setUp(settings);
  const { registry } = queue;
  await registry.putMany(DEVICES.map((token) => ({ token, user: "a" })));
  const changeHands = () =>
    Promise.all([
      registry.put({ token: "moves", user: "b" }),
      registry.put({ token: "signs-out", user: null }),
      registry.remove(["is-removed"]),
    ]);
  return { ...queue, changeHands };
}

test.each([
  ["user", { user: "a" }],
  ["users", { users: ["a", "nobody"] }],
  ["each", { each: [{ user: "a" }] }],
])("an automatic retry of a send to %s skips the devices that changed hands", async (_, to) => {
  const { fcm, store, submit, finished, addWorker, arrivals, changeHands } = await setUpUser({
    PUSHTAP_MAX_ATTEMPTS: "100",
  });
  fcm.faults.add({ kind: "unavailable" });
  const worker = await addWorker();
  const send = await submit({ to }, { keepAccepted: true });
  await expect.poll(() => fcm.faults.list()[0].fired).toBeGreaterThanOrEqual(4);
  await worker.close();
  await changeHands();
  fcm.faults.clear();
  await addWorker();
  expect(await finished(send)).toMatchObject({ total: 4, accepted: 1, skipped: 3, pending: 0 });
  expect(arrivals()).toEqual(["stays: Hello"]);
  const codes = [];
  for await (const page of everyResult(store, await getSend(store, send.id)))
    codes.push(...page.map(({ code }) => code));
  expect(codes.filter((code) => code === "DEVICE_CHANGED")).toHaveLength(3);
});

test.each([
  ["a user", { user: "a" }, ["stays"]],
  ["all", { all: true }, ["moves", "signs-out", "stays"]],
])("queue:retry of a send to %s skips those who no longer belong to it", async (_, to, reached) => {
  const { fcm, store, submit, finished, addWorker, arrivals, changeHands } = await setUpUser({
    PUSHTAP_MAX_ATTEMPTS: "1",
  });
  fcm.faults.add({ kind: "unavailable" });
  await addWorker();
  const send = await submit({ to });
  expect(await finished(send)).toMatchObject({ failed: 4 });
  await changeHands();
  fcm.faults.clear();
  await retrySend(store, send.id);
  expect(await finished(send)).toMatchObject({
    accepted: reached.length,
    failed: 0,
    skipped: 4 - reached.length,
  });
  expect(arrivals()).toEqual(reached.map((token) => `${token}: Hello`));
});

test("a resend after a 401 skips a device that changed hands while the access token was fetched", async () => {
  const { fcm, registry, submit, finished, addWorker, arrivals } = await setUp();
  await registry.put({ token: "moves", user: "a" });
  fcm.faults.add({ kind: "revoke-access-tokens", token: "moves", times: 1 });
  // The move happens as the worker turns to the token endpoint.
  const { discard } = AccessTokens.prototype;
  const spy = vi.spyOn(AccessTokens.prototype, "discard").mockImplementation(function (token) {
    const moved = registry.put({ token: "moves", user: "b" });
    const get = this.get.bind(this);
    this.get = () => moved.then(get);
    discard.call(this, token);
  });
  onTestFinished(() => spy.mockRestore());
  await addWorker();
  expect(await finished(await submit({ to: { user: "a" } }))).toMatchObject({ skipped: 1 });
  expect(arrivals()).toEqual([]);
});

test("a send to several users that the first release stored skips a device that has signed out", async () => {
  const { store, submit, finished, addWorker, arrivals, changeHands } = await setUpUser();
  // That release stored bare tokens, and only the label says that they are users'.
  const send = await submit({ to: { tokens: ["stays", "signs-out", "is-removed"] } });
  const { to, ...spec } = JSON.parse(await store.redis.hget(keys.send(send.id), "spec"));
  await store.redis.hset(keys.send(send.id), "spec", JSON.stringify({ ...spec, label: "2 users" }));
  await changeHands();
  await addWorker();
  await finished(send);
  expect(arrivals()).toEqual(["stays: Hello"]);
});

test.each(["queued", "direct"])(
  "a %s send skips a device that moves while it waits for the rate limit",
  async (way) => {
    const { fcm, env, registry, addWorker } = await setUp({ PUSHTAP_RATE_LIMIT: "5" });
    const devices = Array.from({ length: 15 }, (_, index) => `phone-${index}`);
    await registry.putMany(devices.map((token) => ({ token, user: "a" })));
    await addWorker();
    fcm.inbox.subscribe(() => void registry.putMany(devices.map((token) => ({ token, user: "b" }))));
    const flags = way === "queued" ? ["--queue", "--wait"] : [];
    const summary = (await runCli(["fcm:send", "--user=a", "--title=x", "--json", ...flags], { env })).json();
    expect(summary).toMatchObject({
      total: 15,
      accepted: fcm.inbox.totals().arrivals,
      skipped: 15 - summary.accepted,
    });
    expect(summary.skipped).toBeGreaterThan(0);
  },
);
