import { expect, test } from "vitest";
import { keys } from "../../queues/keys.js";
import { cancelSend, getSend, retrySend } from "../../queues/sends/manage.js";
import { detailsOf } from "../../queues/sends/record.js";
import { pageFailures } from "../../queues/sends/results.js";
import { ANN, crowd, setUpUsers, tokenOf } from "./support.js";

const BOB = tokenOf("bobPhone");
const WAYS_TO_BOB = [
  [{ user: "bob" }, false],
  [{ users: [ANN, "bob"] }, false],
  [{ users: ["bob", ANN, ...crowd(600)] }, false],
  [{ each: [{ user: ANN }, { user: "bob", title: "Hi, Bob" }] }, false],
  [{ token: BOB }, false],
  [{ tokens: [BOB, "a-stranger"] }, true],
  [{ all: true }, true],
];

test("an accepted message is in the record however it was addressed, and says where that is inferred", async () => {
  const { addWorker, sent, outcome, registry } = await setUpUsers();
  await addWorker();
  await registry.topics.change("subscribe", "news", ["bob"]);
  for (const [to, inferred] of [...WAYS_TO_BOB, [{ topic: "news" }, true]])
    expect(await outcome("bob", await sent({ to })), Object.keys(to)[0]).toMatchObject({
      outcome: "accepted",
      inferred,
    });
});

test.each([
  ["dead-token", "dead", "UNREGISTERED"],
  ["internal", "failed", "INTERNAL"],
])(
  "after the fault %s the record has the cause, and the failure names its user",
  async (kind, expected, code) => {
    const { addWorker, sent, outcome, registry, fcm, store } = await setUpUsers();
    await addWorker();
    fcm.faults.add({ kind, token: BOB });
    for (const [to] of WAYS_TO_BOB) {
      await registry.put({ token: BOB, user: "bob" });
      const send = await sent({ to });
      const cause = { outcome: expected, code };
      expect(await outcome("bob", send)).toMatchObject({
        ...cause,
        inferred: false,
        missed: [{ token: BOB, ...cause }],
      });
      expect((await pageFailures(store, await getSend(store, send.id), 9)).failures).toMatchObject([
        { user: "bob" },
      ]);
    }
  },
);

test("a user is reached if one of their devices is, and the other is listed as missed", async () => {
  const { addWorker, sent, outcome, fcm } = await setUpUsers();
  await addWorker();
  fcm.faults.add({ kind: "internal", token: tokenOf("annTablet") });
  for (const to of [{ user: ANN }, { users: [ANN, "bob"] }, { all: true }])
    expect(await outcome(ANN, await sent({ to }))).toMatchObject({
      outcome: "accepted",
      missed: [{ token: tokenOf("annTablet"), code: "INTERNAL" }],
    });
});

test("a user without a fitting device has the outcome no_device, and is counted beside the total", async () => {
  const { addWorker, sent, outcome } = await setUpUsers();
  await addWorker();
  for (const [to, counts, inferred] of [
    [{ user: "bob" }, { total: 0, usersWithoutDevice: 1 }, false],
    [{ users: [ANN, "bob", ...crowd(600)] }, { total: 1, usersWithoutDevice: 601 }, false],
    [
      { each: [{ user: ANN }, { user: "bob" }, { user: "bob", title: "Again" }] },
      { usersWithoutDevice: 1 },
      false,
    ],
    [{ all: true }, { total: 1 }, true],
  ]) {
    const send = await sent({ to, platform: "ios" });
    expect(send).toMatchObject(counts);
    expect(await outcome("bob", send)).toMatchObject({ outcome: "no_device", code: "NO_DEVICES", inferred });
  }
});

test("a broadcast from before a device was registered did not reach it", async () => {
  const { addWorker, sent, outcome, registry, store } = await setUpUsers();
  await addWorker();
  const send = await sent({ to: { all: true } });
  await expect.poll(Date.now).toBeGreaterThan((await getSend(store, send.id)).finishedAt);
  await registry.put({ token: "new-phone", user: "carol" });
  expect(await outcome("carol", send)).toMatchObject({ outcome: "no_device", inferred: true });
  expect(await outcome("nobody", send)).toBeUndefined();
});

test("a broadcast keeps nothing for a user whom it reached, or whom a newer message had reached", async () => {
  const { addWorker, sent, outcome, redis, store, finished, fcm } = await setUpUsers();
  await addWorker();
  const outage = fcm.faults.add({ kind: "internal", token: BOB });
  const older = await sent({ to: { all: true }, collapseKey: "sale" });
  fcm.faults.remove(outage.id);
  const newer = await sent({ to: { all: true }, collapseKey: "sale" });
  expect(await redis.client.exists(keys.outcomes(newer.id))).toBe(0);
  await finished(await retrySend(store, older.id));
  expect(await outcome("bob", older)).toMatchObject({
    outcome: "unknown",
    code: "SUPERSEDED",
    inferred: true,
  });
});

test("a waiting send is pending, and skipped once it is cancelled", async () => {
  const { submit, outcome, store } = await setUpUsers();
  for (const [to] of WAYS_TO_BOB) {
    const send = await submit({ to, delay: "1h" });
    expect(await outcome("bob", send)).toMatchObject({ outcome: "pending" });
    await cancelSend(store, send.id);
    expect(await outcome("bob", send)).toMatchObject({ outcome: "skipped", code: "CANCELLED" });
  }
});

test("an entry that was refused fails under its user", async () => {
  const { addWorker, sent, outcome, store } = await setUpUsers();
  await addWorker();
  const send = await sent({ to: { each: [{ user: ANN }, { user: "bob", body: "x".repeat(5_000) }] } });
  expect(await outcome("bob", send)).toMatchObject({ outcome: "failed", code: "MESSAGE_TOO_LARGE" });
  expect((await pageFailures(store, await getSend(store, send.id), 9)).failures).toMatchObject([
    { user: "bob" },
  ]);
});

test("a retry replaces the failure, and keeps the time at which the send was first due", async () => {
  const { addWorker, sent, outcome, fcm, store, finished } = await setUpUsers();
  const worker = await addWorker();
  const fault = fcm.faults.add({ kind: "internal", token: BOB });
  const send = await sent({ to: { all: true } });
  const { dueAt } = await outcome("bob", send);
  await worker.close();
  fcm.faults.remove(fault.id);
  await retrySend(store, send.id);
  expect(await outcome("bob", send)).toMatchObject({ outcome: "pending" });
  await addWorker();
  await finished(send);
  expect(await outcome("bob", send)).toMatchObject({
    outcome: "accepted",
    inferred: false,
    missed: [],
    dueAt,
  });
  expect(detailsOf(await getSend(store, send.id)).firstDueAt).toBe(dueAt);
});

test("the record has the devices and topics of every project, and why each lost device went", async () => {
  const { registry, store, users } = await setUpUsers();
  await store.devices("driver").put({ token: "van", user: "bob" });
  await registry.topics.change("subscribe", "news", ["bob"]);
  for (const token of ["a", "b", "c", "d"]) await registry.put({ token, user: "bob" });
  await registry.put({ token: "e", user: "bob", seenAt: 1_000 });
  await registry.unbind("a");
  await registry.put({ token: "b", user: ANN });
  await registry.remove(["c"]);
  await registry.remove(["d"], Number.MAX_SAFE_INTEGER);
  await registry.prune(2_000, false);
  const record = await users.get("bob");
  expect(record.devices.map(({ project, token }) => `${project} ${token}`)).toEqual([
    `default ${BOB}`,
    "driver van",
  ]);
  expect(record.topics).toEqual([{ project: "default", name: "news" }]);
  expect(record.removedDevices.map(({ token, reason }) => `${token} ${reason}`)).toEqual([
    "e pruned",
    "d dead",
    "c deleted",
    "b moved",
    "a signed_out",
  ]);
});

test("paging lists each send once, also among sends that share a time", async () => {
  const { submit, users } = await setUpUsers();
  const ids = [];
  for (let index = 0; index < 14; index++) {
    const at = 4e12 + Math.floor(index / 6) * 1_000;
    ids.push((await submit({ to: index % 2 ? { user: "bob" } : { all: true }, at: new Date(at) })).id);
  }
  const listed = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await users.get("bob", { limit: 2, cursor });
    listed.push(...page.sends.map(({ id }) => id));
    cursor = page.next;
  }
  expect(listed.toSorted()).toEqual(ids.toSorted());
});

test("reading a record costs Redis as many commands whatever was sent to others", async () => {
  const { submit, users, redis } = await setUpUsers();
  await submit({ to: { users: ["bob", ...crowd(30)] } });
  const cost = async () => {
    await redis.client.config("RESETSTAT");
    await users.get("bob");
    return /total_commands_processed:(\d+)/.exec(await redis.client.info("stats"))[1];
  };
  await cost();
  const alone = await cost();
  for (let round = 0; round < 20; round++) await submit({ to: { users: crowd(30) } });
  expect(await cost()).toBe(alone);
});
