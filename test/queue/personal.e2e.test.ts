import { expect, test } from "vitest";
import { getSend, retrySend } from "../../queues/sends/manage.js";
import { pageFailures } from "../../queues/sends/results.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { setUp } from "./support.js";

const FID = "cQ3lV9xTSeK2mN8pR4wYz1";

test("`each` is one send in which every entry has its own message and its own fate", async () => {
  const { fcm, store, registry, submit, finished, addWorker, arrivals } = await setUp();
  await registry.putMany([
    { token: "iphone", user: "42", platform: "ios" },
    { token: "ipad", user: "42", platform: "ios" },
    { token: "pixel", user: "42", platform: "android" },
  ]);
  fcm.faults.add({ kind: "unavailable", token: "ipad", times: 2 });
  await addWorker();
  const each = [
    { token: "a", title: "One" },
    { token: "a", title: "Two" },
    { token: "a", title: "Two" },
    { fid: FID },
    { user: 42, title: "Three" },
    { user: "nobody" },
    { token: "b", titel: "x" },
    { token: "c", badge: "many" },
  ];
  const send = await submit({ to: { each }, platform: "ios" });
  expect(await finished(send)).toMatchObject({ total: 9, accepted: 5, failed: 2, skipped: 2, pending: 0 });
  expect(arrivals()).toEqual(["a: One", "a: Two", `${FID}: Hello`, "ipad: Three", "iphone: Three"]);
  expect(fcm.inbox.list({ token: FID })[0].recipient).toEqual({ fid: FID });
  expect((await pageFailures(store, await getSend(store, send.id), 10)).failures).toMatchObject([
    { row: 7, message: expect.stringContaining("titel") },
    { row: 8, message: expect.stringContaining("badge") },
  ]);
});

test("queue:retry sends each failure its own message, and another message is another request", async () => {
  const { fcm, store, submit, finished, addWorker, arrivals } = await setUp({ PUSHTAP_MAX_ATTEMPTS: "1" });
  const each = Array.from({ length: 2_500 }, (_, index) => ({ token: `t${index}`, title: `For t${index}` }));
  fcm.faults.add({ kind: "unavailable", probability: 0.1, seed: 1 });
  await addWorker();
  const send = await submit({ to: { each } }, { idempotencyKey: "k" });
  expect((await finished(send)).failed).toBeGreaterThan(100);
  fcm.faults.clear();
  await retrySend(store, send.id);
  expect(await finished(send)).toMatchObject({ accepted: 2_500, failed: 0 });
  expect(arrivals()).toEqual(each.map(({ token, title }) => `${token}: ${title}`).sort());
  const changed = each.with(7, { token: "t7", title: "Changed" });
  await expect(submit({ to: { each: changed } }, { idempotencyKey: "k" })).rejects.toMatchObject({
    code: "IDEMPOTENCY_CONFLICT",
  });
});

test.each([
  ["all", { all: true }],
  ["a user", { user: "42" }],
  ["an entry's user", { each: [{ user: "42" }] }],
  ["a list", { each: [{ token: "brazil" }, { token: "lisbon" }, { token: "paris" }, { fid: FID }] }],
])("a send to %s picks each device's translation from the registry", async (_, to) => {
  const { fcm, registry, submit, finished, addWorker, arrivals } = await setUp();
  await registry.putMany([
    { token: "brazil", user: "42", locale: "pt-BR" },
    { token: "lisbon", user: "42", locale: "pt-PT" },
    { token: "paris", user: "42", locale: "fr" },
    { token: FID, kind: "fid", user: "42", locale: "pt" },
  ]);
  await addWorker();
  await finished(await submit({ to, translations: { pt_BR: { title: "Oi" }, pt: { title: "Olá" } } }));
  expect(arrivals()).toEqual(["brazil: Oi", `${FID}: Olá`, "lisbon: Olá", "paris: Hello"]);
  expect(fcm.inbox.list({ token: FID })[0].recipient).toEqual({ fid: FID });
});

test("a template is filled from each row of a queued file", async () => {
  const { env, addWorker, arrivals } = await setUp();
  await addWorker();
  const cwd = scratchFolder({ "people.csv": "token,name,user_id\nphone-a,Zoë,1\nphone-b,Li,2\n" });
  const flags = ["--tokens=people.csv", "--template", "--title=Hi {name}", "--queue", "--wait", "--json"];
  expect((await runCli(["fcm:send", ...flags], { env, cwd })).json()).toMatchObject({ accepted: 2 });
  expect(arrivals()).toEqual(["phone-a: Hi Zoë", "phone-b: Hi Li"]);
});

test("an entry's locale comes before the registry's", async () => {
  const { registry, submit, finished, addWorker, arrivals } = await setUp();
  await registry.put({ token: "phone", locale: "de" });
  await addWorker();
  const translations = { de: { title: "Hallo" }, fr: { title: "Salut" } };
  await finished(await submit({ to: { each: [{ token: "phone", locale: "fr" }] }, translations }));
  expect(arrivals()).toEqual(["phone: Salut"]);
});

test("a queued template is filled in the locale that the registry has", async () => {
  const { fcm, env, registry, addWorker } = await setUp();
  await registry.put({ token: "phone", locale: "de" });
  await addWorker();
  const translations = JSON.stringify({ de: { title: "Hallo {name}", body: "Fertig" } });
  const message = ["--title=Hello {name}", "--body=Ready", "--translations", translations];
  const input = "token,name\nphone,Zoë";
  await runCli(["fcm:send", "--tokens", "-", "--template", ...message, "--queue", "--wait"], { env, input });
  expect(fcm.inbox.list()[0].message.notification).toEqual({ title: "Hallo Zoë", body: "Fertig" });
});
