import { expect, test } from "vitest";
import { keys } from "../../queues/keys.js";
import { getSend } from "../../queues/sends/manage.js";
import { Lanes } from "../../queues/worker/lanes.js";
import { createSender } from "../../src/fcm/delivery/sender.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { trackedLink } from "../../src/fcm/message/tracking.js";
import { otherClient } from "../queue/support.js";
import { ANN, setUpUsers, tokenOf } from "./support.js";

const [PHONE, BOB] = ["annPhone", "bobPhone"].map(tokenOf);

test("a user who is taken out of a send gets nothing, and everyone else gets it", async () => {
  const { addWorker, submit, finished, users, reached, outcome } = await setUpUsers();
  const sends = [];
  for (const to of [
    { users: [ANN, "bob"] },
    { each: [{ user: ANN }, { user: "bob" }] },
    { tokens: [PHONE, BOB] },
    { all: true },
  ]) {
    sends.push(await users.cancel(ANN, (await submit({ to })).id));
    expect(await outcome(ANN, sends.at(-1))).toMatchObject({ outcome: "skipped", code: "CANCELLED" });
  }
  await addWorker();
  for (const send of sends) {
    expect(await finished(send)).toMatchObject({ state: "done", accepted: 1 });
    expect(await outcome(ANN, send)).toMatchObject({
      outcome: "skipped",
      code: "CANCELLED",
      inferred: false,
    });
  }
  expect(reached()).toEqual(sends.map(() => "bobPhone"));
});

test("a send to one user is cancelled by that user's id alone", async () => {
  const { submit, users } = await setUpUsers();
  const { id } = await submit({ to: { user: ANN }, delay: "1h" });
  expect(await users.cancel("bob", id)).toMatchObject({ state: "scheduled" });
  expect(await users.cancel(ANN, id)).toMatchObject({ state: "cancelled" });
});

test("nobody is taken out while a worker of an older release runs, since it would not notice", async () => {
  const { submit, users, redis } = await setUpUsers();
  await redis.client.zadd(keys.workers, Date.now() + 600_000, "an older worker");
  await expect(users.cancel(ANN, (await submit({ to: { all: true } })).id)).rejects.toMatchObject({
    code: "OLDER_WORKER",
  });
});

test("a worker that holds a send's messages stops when a user is taken out, so that it reads them again", async () => {
  const { submit, users, store } = await setUpUsers();
  const { id } = await submit({ to: { tokens: [PHONE, BOB] } });
  const lanes = new Lanes(store.redis);
  await lanes.run({ ...(await getSend(store, id)), readAt: 0 }, 2, async (_, signal) => {
    await lanes.abortEnded();
    expect(signal.aborted).toBe(false);
    await users.cancel(ANN, id);
    await lanes.abortEnded();
    expect(signal.aborted).toBe(true);
  });
});

test("nobody can be taken out of a send to a topic", async () => {
  const { submit, users } = await setUpUsers();
  await expect(users.cancel(ANN, (await submit({ to: { topic: "news" } })).id)).rejects.toThrow(
    "Unsubscribe the user",
  );
});

test.each([
  ["/a", "/a?pushtap_send=ID"],
  ["/a?b=1", "/a?b=1&pushtap_send=ID"],
  ["/a?", "/a?pushtap_send=ID"],
  ["/a#c?d#e", "/a?pushtap_send=ID#c?d#e"],
  ["https://shop.example/a?b=%20#c", "https://shop.example/a?b=%20&pushtap_send=ID#c"],
])("the tracked link of %s is %s", (link, tracked) => {
  expect(trackedLink(link, "ID")).toBe(tracked);
});

test("each recipient's link has the send's id, also in a repeated call and from another client's job", async () => {
  const { addWorker, sent, fcm, redis, finished } = await setUpUsers();
  await addWorker();
  const request = {
    to: { each: [{ user: "bob", url: "/own" }, { token: PHONE }] },
    url: "/shared",
    track: true,
  };
  const { id } = await sent(request, { idempotencyKey: "once" });
  expect(await sent(request, { idempotencyKey: "once" })).toMatchObject({ id, opened: 0 });
  const { queue, idOf } = otherClient(redis);
  const job = await finished({
    id: await idOf(await queue.add("send", { to: { token: BOB }, title: "Hi", url: "/job", track: true })),
  });
  expect(
    fcm.inbox
      .list()
      .map(({ message }) => message.data.url)
      .sort(),
  ).toEqual([`/job?pushtap_send=${job.id}`, `/own?pushtap_send=${id}`, `/shared?pushtap_send=${id}`]);
});

test("tracking is refused without a link, past the size limit, and without the queue", async () => {
  const request = { to: { token: "a" }, title: "Hi", track: true };
  expect(() => prepareMany(request)).toThrow("Give it a url");
  expect(() => prepareMany({ ...request, url: `/${"x".repeat(4_050)}` })).toThrow("FCM's limit");
  const { fcm } = await setUpUsers();
  const sender = createSender({ credentials: fcm.serviceAccount, endpoint: fcm.url });
  await expect(sender.send({ ...request, url: "/" })).rejects.toMatchObject({ code: "NEEDS_QUEUE" });
  await sender.close();
});

test("an open counts once for a user, by id or by any of their tokens, and once for a device without one", async () => {
  const { addWorker, sent, users, outcome, status } = await setUpUsers();
  await addWorker();
  const send = await sent({ to: { all: true }, url: "/", track: true });
  const openers = [{ user: ANN }, { user: ANN }, { token: PHONE }, { token: "guest" }, { token: "guest" }];
  await Promise.all(openers.map((by) => users.opened(send.id, by)));
  expect((await status(send)).opened).toBe(2);
  expect(await outcome(ANN, send)).toMatchObject({ openedAt: expect.any(String), inferred: false });
  expect((await outcome("bob", send)).openedAt).toBeUndefined();
});

test("an open does not count before the send is due, or for a user whom it did not name", async () => {
  const { submit, users } = await setUpUsers();
  const tracked = { to: { user: ANN }, url: "/", track: true };
  expect((await users.opened((await submit(tracked)).id, { user: "bob" })).opened).toBe(0);
  expect((await users.opened((await submit({ ...tracked, delay: "1h" })).id, { user: ANN })).opened).toBe(0);
});
