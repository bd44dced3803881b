import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { keys } from "../../queues/keys.js";
import { openStore } from "../../queues/store.js";
import { bind, finished, reached } from "../api/support.js";
import { startApi, startQueue } from "../support/push.js";

const subscribers = (fcm, topic = "ann-news") =>
  (fcm.subscriptions.list().find((entry) => entry.topic === topic)?.tokens ?? []).sort();

async function annHasNews() {
  const service = await startApi({}, { worker: false });
  await bind(service.api, "phone", { user: "ann" });
  await service.api("POST", "/v1/topics/ann-news/subscribe", { user: "ann" });
  expect(subscribers(service.fcm)).toEqual(["phone"]);
  return service;
}

test.each([
  ["signs out", "DELETE", "/v1/devices/phone/user?user=ann"],
  ["is unbound by a PUT", "PUT", "/v1/devices/phone", { user: null }],
  ["goes to another user", "PUT", "/v1/devices/phone", { user: "bob" }],
  ["is removed", "DELETE", "/v1/devices/phone"],
])("a phone that %s leaves its user's topics, with no worker running", async (_, ...call) => {
  const { api, fcm } = await annHasNews();
  await api(...call);
  await expect.poll(() => subscribers(fcm)).toEqual([]);
});

test("a user's new token joins the user's topics", async () => {
  const { api, fcm } = await annHasNews();
  await bind(api, "replaced", { user: "ann" });
  await expect.poll(() => subscribers(fcm)).toEqual(["phone", "replaced"]);
});

test("a topic that the user has left is not joined by a later device", async () => {
  const { api, store } = await annHasNews();
  await api("POST", "/v1/topics/ann-news/unsubscribe", { user: "ann" });
  expect(await store.devices("default").topics.of("ann")).toEqual([]);
});

test("a topic that was joined as a token stays at sign-out", async () => {
  const { api, fcm } = await annHasNews();
  await api("POST", "/v1/topics/weather/subscribe", { tokens: ["phone"] });
  await api("DELETE", "/v1/devices/phone/user");
  expect(subscribers(fcm, "weather")).toEqual(["phone"]);
});

test("a late sign-out leaves the device with its new user", async () => {
  const { api } = await annHasNews();
  await bind(api, "phone", { user: "bob" });
  expect((await api("DELETE", "/v1/devices/phone/user?user=ann")).body).toEqual({ unbound: false });
  expect((await api("GET", "/v1/devices/phone")).body.user).toBe("bob");
});

test("a sign-out registers no unknown token", async () => {
  const { api } = await annHasNews();
  await api("DELETE", "/v1/devices/unknown/user");
  expect((await api("GET", "/v1/devices/unknown")).status).toBe(404);
});

test("a worker makes the change that a process without a key could not", async () => {
  const { fcm, redis, addWorker } = await annHasNews();
  const keyless = await openStore({ REDIS_URL: redis.url });
  onTestFinished(() => keyless.close());
  await keyless.devices("default").put({ token: "phone", user: "bob" });
  expect(subscribers(fcm)).toEqual(["phone"]);
  await addWorker();
  await expect.poll(() => subscribers(fcm)).toEqual([]);
});

test("a change that FCM refuses for now is kept", async () => {
  const { api, fcm, store } = await annHasNews();
  fcm.faults.add({ kind: "unavailable", on: "subscription" });
  expect((await api("DELETE", "/v1/devices/phone/user")).body).toEqual({ unbound: true });
  expect(await store.redis.zrange(keys.topicChanges("default"), 0, -1)).toEqual([
    expect.stringMatching(/ ann-news phone$/),
  ]);
});

test.each([{ topic: "ann-news" }, { condition: "'ann-news' in topics" }])(
  "a send to %j waits until the phone's next user has left the topic",
  async (to) => {
    const { api, fcm, addWorker } = await annHasNews();
    const { id } = fcm.faults.add({ kind: "unavailable", on: "subscription" });
    await bind(api, "phone", { user: "bob" });
    await addWorker({ PUSHTAP_MAX_ATTEMPTS: "100" });
    const { body } = await api("POST", "/v1/sends", { to, title: "For Ann" });
    await expect
      .poll(async () => (await api("GET", `/v1/sends/${body.id}`)).body.reason?.message)
      .toContain("still subscribed");
    fcm.faults.remove(id);
    expect(await finished(api, body.id)).toMatchObject({ accepted: 1 });
    expect(reached(fcm)).toEqual([]);
  },
);

test("a retry does not subscribe a phone that has changed hands meanwhile", async () => {
  const { fcm, store } = await startQueue({ PUSHTAP_RETRY_MIN_MS: "1000" });
  const registry = store.devices("default");
  await registry.put({ token: "phone", user: "ann" });
  fcm.faults.add({ kind: "unavailable", on: "subscription", times: 1 });
  // Redis runs this before the retry's claim, which shares its connection.
  const onRetry = () => void registry.putMany([{ token: "phone", user: "bob" }]);
  await registry.topics.change("subscribe", "ann-news", ["ann"], { onRetry });
  expect(subscribers(fcm)).toEqual([]);
});

test("after any race of sign-ins and subscriptions, each device has its user's topics", async () => {
  const { fcm, store } = await startQueue();
  const registry = store.devices("default");
  fcm.faults.add({ kind: "delay", on: "subscription", ms: 5, probability: 0.5 });
  const [user, token] = [fc.constantFrom("ann", "bob"), fc.constantFrom("a", "b")];
  const step = fc.oneof(
    fc.record({ token, user }).map((binding) => () => registry.put(binding)),
    fc.tuple(token, user).map((args) => () => registry.unbind(...args)),
    token.map((one) => () => registry.remove([one])),
    fc.tuple(fc.constantFrom("subscribe", "unsubscribe"), user).map(
      ([action, one]) =>
        () =>
          registry.topics.change(action, "ann-news", [one]),
    ),
  );
  const property = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 10 }), async (steps) => {
    await Promise.all(steps.map((run) => run()));
    await registry.topics.applyDue();
    const expected = [];
    for (const name of ["ann", "bob"])
      if ((await registry.topics.of(name)).length > 0) expected.push(...(await registry.ofUsers([name])));
    expect(subscribers(fcm)).toEqual(expected.map((device) => device.token).sort());
  });
  await fc.assert(property, { seed: 21, numRuns: 60, endOnFailure: true });
});
