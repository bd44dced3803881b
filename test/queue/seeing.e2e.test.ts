import { expect, test } from "vitest";
import { readHistory } from "../../queues/history.js";
import { listSends, SEND_CURSOR } from "../../queues/sends/list.js";
import { cancelSend } from "../../queues/sends/manage.js";
import { callsOf, otherClient, setUp } from "./support.js";

async function everyId(store, query) {
  const ids = [];
  for (let cursor; cursor !== null; ) {
    const page = await listSends(store, { ...query, cursor });
    ids.push(...page.sends.map(({ summary }) => summary.id));
    cursor = page.next;
    if (cursor)
      expect([cursor, page.sends.length]).toEqual([expect.stringMatching(SEND_CURSOR), query.limit]);
  }
  return ids;
}

test("running sends are listed first, then finished and scheduled ones, each once", async () => {
  const { store, submit } = await setUp();
  const many = async (count, request) =>
    (await Promise.all(Array.from({ length: count }, () => submit(request)))).map(({ id }) => id);
  const [nextWeek] = await many(1, { to: { token: "a" }, delay: "7d" });
  const tomorrow = await many(230, { to: { token: "a" }, at: Date.now() + 86_400_000 });
  const running = await many(3, { to: { token: "a" } });
  const done = await many(5, { to: { tokens: [] } });
  const [cancelled] = await many(1, { to: { token: "a" }, delay: "30d" });
  await cancelSend(store, cancelled);

  const all = await everyId(store, { limit: 7 });
  const parts = [all.slice(0, 3), all.slice(3, 9), all.slice(9, -1), all.slice(-1)];
  expect(parts.map((ids) => ids.toSorted())).toEqual(
    [running, [...done, cancelled], tomorrow, [nextWeek]].map((ids) => ids.toSorted()),
  );
  const byState = {
    sending: running,
    paused: [],
    done,
    cancelled: [cancelled],
    scheduled: [...tomorrow, nextWeek],
  };
  for (const [state, ids] of Object.entries(byState))
    expect((await everyId(store, { limit: 4, state })).sort()).toEqual(ids.toSorted());
});

test.each([
  ["scheduled", { at: Date.now() + 3_600_000 }],
  ["running", {}],
])(
  "%s sends that share a time are each listed once, and a late page reads no earlier one",
  async (_, timing) => {
    const { redis, store, submit } = await setUp();
    const sends = await Promise.all(
      Array.from({ length: 900 }, () => submit({ to: { token: "a" }, ...timing })),
    );
    if (!timing.at) await store.redis.zadd("pushtap:sends:unfinished", ...sends.flatMap(({ id }) => [1, id]));
    const query = { limit: 150, state: timing.at ? "scheduled" : "sending" };
    const listed = [];
    for (let cursor; cursor !== null; ) {
      await redis.client.config("RESETSTAT");
      const page = await listSends(store, { ...query, cursor });
      listed.push(...page.sends.map(({ summary }) => summary.id));
      cursor = page.next;
    }
    expect(listed.toSorted()).toEqual(sends.map(({ id }) => id).sort());
    expect(await callsOf(redis, "zscore")).toBeLessThan(400);
  },
);

test("a user's sends are found, however many users they name", async () => {
  const { store, submit } = await setUp();
  const crowd = Array.from({ length: 4_500 }, (_, index) => `u${index}`);
  const named = [
    await submit({ to: { user: 42 }, delay: "1h" }),
    await submit({ to: { users: [7, 42] } }),
    await submit({ to: { users: [...crowd, 42] } }),
    await submit({ to: { each: [42, ...crowd].map((user) => ({ user })) } }),
    await submit({ to: { each: [{ token: "a" }, { user: 42 }] } }),
  ].map(({ id }) => id);
  for (const to of [{ user: 421 }, { user: "\ud800" }, { users: crowd }, { all: true }]) await submit({ to });
  const found = await everyId(store, { limit: 2, user: "42" });
  expect([found.toSorted(), found.at(-1)]).toEqual([named.toSorted(), named[0]]);
  expect(await everyId(store, { limit: 2, user: "42", state: "scheduled" })).toEqual([named[0]]);
});

test("the history counts what ended in the last hour and day", async () => {
  const { fcm, store, submit, finished, addWorker } = await setUp();
  fcm.faults.add({ kind: "dead-token", token: "dead" });
  fcm.faults.add({ kind: "sender-mismatch", token: "foreign" });
  await addWorker();
  await finished(await submit({ to: { tokens: ["a", "b", "c", "dead", "foreign"] } }));
  const minute = Math.floor(Date.now() / 60_000) - 180;
  await store.redis.hset(`pushtap:history:${Math.floor(minute / 60)}`, `${minute}:accepted`, 10);
  const totals = async (span) => {
    const { stepMs, points } = await readHistory(store, span);
    const sum = (name) => points.reduce((total, point) => total + point[name], 0);
    return [(stepMs * points.length) / 3_600_000, sum("accepted"), sum("dead"), sum("failed")];
  };
  expect([await totals("hour"), await totals("day")]).toEqual([
    [1, 3, 1, 1],
    [24, 13, 1, 1],
  ]);
});

test("a worker emits what happens, and a listener that throws stops nothing", async () => {
  const { fcm, redis, submit, status, finished, addWorker } = await setUp();
  const { events } = await addWorker();
  const heard = [];
  for (const name of ["send:finished", "token:dead", "project:paused", "project:resumed", "job:refused"]) {
    events.on(name, (detail) => {
      heard.push([name, detail]);
      throw new Error("A bug in the listener");
    });
  }
  const refusal = fcm.faults.add({ kind: "permission-denied" });
  const send = await submit({ to: { token: "dead" } });
  await expect.poll(() => status(send)).toMatchObject({ state: "paused" });
  fcm.faults.add({ kind: "dead-token", token: "dead" });
  fcm.faults.remove(refusal.id);
  const summary = await finished(send);
  const job = await otherClient(redis).queue.add("send", {});
  const project = "default";
  await expect
    .poll(() => heard)
    .toEqual([
      ["project:paused", { project, code: "PERMISSION_DENIED", message: expect.any(String) }],
      ["token:dead", { project, send: send.id, token: "dead", code: "UNREGISTERED" }],
      ["project:resumed", { project }],
      ["send:finished", { project, ...summary }],
      ["job:refused", { job: job.id, code: "INVALID_REQUEST", message: expect.any(String) }],
    ]);
});
