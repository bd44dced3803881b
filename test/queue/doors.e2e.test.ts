/** One table of scenarios about time, run through every way to send. */

import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createSender, openQueue } from "../../index.js";
import { getSend, waitForSend } from "../../queues/sends/manage.js";
import { callCli } from "../support/callCli.js";
import { startApi } from "../support/push.js";
import { otherClient } from "./support.js";

const flagsOf = ({ to, ttl, expiresAt, delay }) => [
  ...["fcm:send", "--title=Hello", "--json", to.token],
  ...(ttl === undefined ? [] : [`--ttl=${ttl}`]),
  ...(expiresAt ? [`--expires-at=${expiresAt}`] : []),
  ...(delay ? [`--delay=${delay}`] : []),
];

/** A direct door gives the outcome. A queued one gives the send's id. */
const DIRECT_DOORS = {
  "the CLI, direct":
    ({ env }) =>
    async (request) =>
      (await callCli(flagsOf(request), { env })).json(),
  "the library, direct"({ fcm }) {
    const sender = createSender({ credentials: fcm.serviceAccount, endpoint: fcm.url, retryMinMs: 20 });
    onTestFinished(() => sender.close());
    return (request) => sender.send(request);
  },
};
const QUEUED_DOORS = {
  "the CLI, queued":
    ({ env }) =>
    async (request) =>
      (await callCli([...flagsOf(request), "--queue"], { env })).json().id,
  async "the library, queued"({ redis }) {
    const queue = await openQueue({ redisUrl: redis.url });
    onTestFinished(() => queue.close());
    return async (request) => (await queue.send(request)).id;
  },
  "the API":
    ({ api }) =>
    async (request) =>
      (await api("POST", "/v1/sends", request)).body.id,
  "a BullMQ job"({ redis }) {
    const { queue, idOf } = otherClient(redis);
    return async (request) => {
      const job = await queue.add("send", request);
      return () => idOf(job);
    };
  },
};

const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();
const between = (least, most) => expect.toSatisfy((ttl) => ttl >= least && ttl <= most);

/**
 * `retryAfter` is FCM's first answer. `told` is the TTL that FCM gets, and without it the message must expire.
 * The lower bounds leave room for a busy machine; the upper ones are what the rule demands.
 */
const SCENARIOS = [
  { name: "no limit", request: () => ({}), told: undefined },
  { name: "now or never", request: () => ({ ttl: 0 }), retryAfter: 1, told: 0 },
  {
    name: "a TTL is shortened by a retry",
    request: () => ({ ttl: 600 }),
    retryAfter: 2,
    told: between(500, 598),
  },
  {
    name: "an expiry shortens the TTL",
    request: () => ({ ttl: 600, expiresAt: inSeconds(300) }),
    told: between(200, 300),
  },
  { name: "a retry would come after the TTL", request: () => ({ ttl: 2 }), retryAfter: 3_000 },
  {
    name: "a retry would come after the expiry",
    request: () => ({ expiresAt: inSeconds(3) }),
    retryAfter: 3_000,
  },
  { name: "the expiry has passed", request: () => ({ expiresAt: inSeconds(-1) }) },
];

/** These are queued 3 s before a worker starts. */
const WAITING_SCENARIOS = [
  { name: "the TTL runs out in the queue", request: () => ({ ttl: 2 }) },
  { name: "a TTL is shortened by the queue", request: () => ({ ttl: 600 }), told: between(500, 597) },
  { name: "a delay counts from the call", request: () => ({ ttl: 1, delay: 1 }) },
  {
    name: "the expiry comes before the delay ends",
    request: () => ({ delay: 3_000, expiresAt: inSeconds(3) }),
  },
];

const tokenOf = ({ name }) => name.replaceAll(" ", "-");

function run(fcm, send, scenario) {
  const { request, retryAfter } = scenario;
  const token = tokenOf(scenario);
  if (retryAfter) fcm.faults.add({ kind: "unavailable", token, retryAfter, times: 1 });
  return send({ to: { token }, title: "Hello", ...request() });
}

function check(fcm, scenarios, codes) {
  const ttlsTold = (scenario) =>
    fcm.inbox
      .list({ token: tokenOf(scenario) })
      .map(({ message }) => message.android?.ttl && Number.parseInt(message.android.ttl, 10));
  expect(scenarios.map((scenario, index) => [scenario.name, codes[index], ttlsTold(scenario)])).toEqual(
    scenarios.map((scenario) =>
      "told" in scenario ? [scenario.name, undefined, [scenario.told]] : [scenario.name, "EXPIRED", []],
    ),
  );
}

describe("time means the same through", () => {
  test.each(Object.keys(DIRECT_DOORS))("%s", async (door) => {
    const service = await startApi({}, { worker: false });
    const send = DIRECT_DOORS[door](service);
    const outcomes = await Promise.all(SCENARIOS.map((scenario) => run(service.fcm, send, scenario)));
    check(
      service.fcm,
      SCENARIOS,
      outcomes.map(({ code }) => code),
    );
  });

  test.each(Object.keys(QUEUED_DOORS))("%s", async (door) => {
    const service = await startApi({}, { worker: false });
    const { fcm, store, addWorker } = service;
    const send = await QUEUED_DOORS[door](service);
    const waiting = await Promise.all(WAITING_SCENARIOS.map((scenario) => run(fcm, send, scenario)));
    const queuedAt = Date.now();
    await vi.waitUntil(() => Date.now() > queuedAt + 3_000, { timeout: 60_000 });
    await addWorker();
    const sends = [...waiting, ...(await Promise.all(SCENARIOS.map((scenario) => run(fcm, send, scenario))))];
    const codeOf = async (id) =>
      (await waitForSend(store, typeof id === "string" ? id : await id())).causes[0]?.code;
    check(fcm, [...WAITING_SCENARIOS, ...SCENARIOS], await Promise.all(sends.map(codeOf)));
  });
});

test("a TTL counts from the end of BullMQ's own delay, and of the request's", async () => {
  const { redis, store } = await startApi();
  const { queue, idOf } = otherClient(redis);
  const timestamp = Date.now() - 600_000;
  const job = await queue.add(
    "send",
    { to: { token: "a" }, title: "x", ttl: 400, delay: 150 },
    { timestamp, delay: 150_000 },
  );
  const id = await idOf(job);
  expect((await waitForSend(store, id)).summary.accepted).toBe(1);
  expect((await getSend(store, id)).dueAt - timestamp).toEqual(between(299_000, 330_000));
});
