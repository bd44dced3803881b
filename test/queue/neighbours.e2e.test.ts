import { describe, expect, onTestFinished, test } from "vitest";
import { distantProxy } from "../../bench/push/distantProxy.js";
import { getSend } from "../../queues/sends/manage.js";
import { prepareRequest } from "../../src/fcm/message/prepare.js";
import { checkSendJson } from "../../src/fcm/request/sendJson.js";
import { tokens } from "../support/push.js";
import { callsOf, otherClient, setUp } from "./support.js";

test("two workers 40 ms from Redis fetch their jobs in batches, and repeat nothing", async () => {
  const { fcm, redis, submit, finished, addWorker } = await setUp();
  const proxy = await distantProxy(redis.port, 40);
  onTestFinished(proxy.close);
  const list = tokens(1_000);
  const sends = await Promise.all(list.map((token) => submit({ to: { token } })));
  await Promise.all([1, 2].map(() => addWorker({ REDIS_URL: `redis://127.0.0.1:${proxy.port}` })));
  for (const send of sends) await finished(send);
  expect(fcm.inbox.audit(list)).toEqual({ missing: [], repeated: [] });
  // BullMQ's own script runs SCARD once for each job that it completes.
  expect(await callsOf(redis, "scard")).toBeLessThan(100);
});

describe("another project's backlog at its rate limit", () => {
  const BACKLOG = tokens(1_100);

  async function setUpProjects() {
    const queue = await setUp({ PUSHTAP_RATE_LIMIT: "2" }, { projects: ["demo-pushtap", "chat"] });
    const FIREBASE_CREDENTIALS_CHAT = JSON.stringify(queue.fcm.serviceAccounts[1]);
    const addWorker = () => queue.addWorker({ FIREBASE_CREDENTIALS_CHAT });
    return { ...queue, ...otherClient(queue.redis), addWorker };
  }

  test.each(["stored sends", "BullMQ jobs"])(
    "holds up no single send, where it is made of %s",
    async (kind) => {
      const { fcm, submit, finished, queue, idOf, addWorker } = await setUpProjects();
      await addWorker();
      await finished(await submit({ to: { token: "first" } }));
      const requests = BACKLOG.map((token) => ({ to: { token }, title: "Sale" }));
      if (kind === "stored sends") await Promise.all(requests.map((request) => submit(request)));
      else await queue.addBulk(requests.map((data) => ({ name: "send", data })));
      const job = await queue.add("send", { to: { token: "chatter" }, title: "Hi", project: "chat" });
      expect(await finished({ id: await idOf(job) })).toMatchObject({ accepted: 1 });
      expect(fcm.inbox.totals().arrivals).toBeLessThan(300);
    },
  );

  test("goes out when the next worker has only that project", async () => {
    const { fcm, store, submit, finished, addWorker } = await setUp(
      {},
      { projects: ["demo-pushtap", "chat"] },
    );
    const FIREBASE_CREDENTIALS_CHAT = JSON.stringify(fcm.serviceAccounts[1]);
    await (await addWorker({ FIREBASE_CREDENTIALS_CHAT })).close();
    const send = await submit({ to: { token: "device" } });
    expect(await store.redis.llen("bull:pushtap-project-default:wait")).toBe(1);
    await addWorker();
    expect(await finished(send)).toMatchObject({ accepted: 1 });
  });
});

test("a send to one user with many devices does not go ahead of a single send", async () => {
  const { fcm, registry, submit, finished, addWorker } = await setUp({ PUSHTAP_RATE_LIMIT: "5" });
  await registry.putMany(tokens(600).map((token) => ({ token, user: "fleet" })));
  await addWorker();
  await submit({ to: { each: [{ user: "fleet" }] } });
  await expect.poll(() => fcm.inbox.totals().arrivals).toBeGreaterThan(0);
  await finished(await submit({ to: { token: "single" } }));
  expect(fcm.inbox.totals().arrivals).toBeLessThan(500);
});

test("a large message stays in Redis until it is sent, and is sent whole", async () => {
  const { store, submit, finished, addWorker, arrivals } = await setUp();
  const locales = ["de", "fr", "es", "it", "pt", "nl"];
  const translations = Object.fromEntries(
    locales.map((title) => [title, { title, body: "x".repeat(3_500) }]),
  );
  const send = await submit({ to: { each: [{ token: "phone", locale: "nl" }] }, translations });
  await addWorker();
  await finished(send);
  expect(arrivals()).toEqual(["phone: nl"]);
  expect((await getSend(store, send.id)).spec.content.translations).toEqual(translations);
});

test("an entry with 90,000 data keys fails alone, without being parsed", async () => {
  const data = Object.fromEntries(Array.from({ length: 90_000 }, (_, index) => [index.toString(36), 1]));
  const body = Buffer.from(
    JSON.stringify({ to: { each: [{ token: "a", data }, { token: "b" }] }, title: "Hi" }),
  );
  const { value } = await prepareRequest(checkSendJson(body)()).audience.batches.next();
  expect(value).toMatchObject([
    { refusal: { code: "MESSAGE_TOO_LARGE", message: expect.stringContaining("64 KiB") } },
    { token: "b" },
  ]);
});

test("reading a long list lets other work run", async () => {
  let hasRun = false;
  const entry = {
    get token() {
      for (const until = performance.now() + 5; performance.now() < until; );
      return hasRun ? "after" : "before";
    },
  };
  setImmediate(() => (hasRun = true));
  const { value } = await prepareRequest({
    to: { each: Array(20).fill(entry) },
    title: "Hi",
  }).audience.batches.next();
  expect(value.at(-1).token).toBe("after");
});
