import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { setOffline, uninstallApp } from "../../simulators/phone/simulatedPhone.js";
import { WaitingPushes } from "../../simulators/phone/waitingPushes.js";
import { modelPhones } from "./modelPhone.js";

const openPhone = modelPhones();

async function enrolled(platform) {
  const phone = await openPhone(platform);
  phone.push.permission = "granted";
  phone.push.enroll({ id: "first" });
  await phone.events();
  phone.device.goHome();
  return {
    ...phone,
    sync: (n, options) => phone.send({ event: "App\\Events\\Sync", payload: { n }, ...options }),
    async arrivals() {
      return (await phone.events()).map(([, { n }]) => n);
    },
  };
}

const AWAY = {
  offline: (phone, isAway) => phone.device.inTurn(() => setOffline(phone, isAway)),
  dozing: (phone, isAway) => phone.device.inTurn(() => phone.push.setDoze(isAway)),
};

test.each([
  ["android", "offline", [{}, {}], [0, 1]],
  ["android", "dozing", [{ collapseKey: "a" }, { collapseKey: "b" }, { collapseKey: "a" }], [1, 2]],
  ["android", "offline", [..."abcde"].map((collapseKey) => ({ collapseKey })), [1, 2, 3, 4]],
  ["android", "dozing", [{ ttl: 0 }, { ttl: 60 }, { ttl: 600 }], [2]],
  ["android", "offline", Array(102).fill({}), [101]],
  ["ios", "offline", [{}, {}], [1]],
  ["ios", "offline", [{ ttl: 60 }], []],
])("%s, %s for two minutes, keeps what its service would (%#)", async (platform, how, pushes, arriving) => {
  const phone = await enrolled(platform);
  await AWAY[how](phone, true);
  for (const [n, options] of pushes.entries()) await phone.sync(n, { priority: "normal", ...options });
  expect(await phone.arrivals()).toEqual([]);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 120_000 });
  onTestFinished(() => vi.useRealTimers());
  await AWAY[how](phone, false);
  expect(await phone.arrivals()).toEqual(arriving);
});

test("whatever FCM is given, it keeps the order, and only the newest push of each key", () => {
  const keys = fc.array(fc.option(fc.constantFrom(..."abcdef"), { nil: undefined }), { minLength: 1 });
  const property = fc.property(keys, (sent) => {
    const waiting = new WaitingPushes("android");
    for (const [id, collapse_key] of sent.entries())
      waiting.add({ id, message: { android: { collapse_key } }, phone: { android: { action: "event" } } });
    const newestKeys = [...new Set(sent.toReversed().filter(Boolean))].slice(0, 4);
    const isKept = (key, id) => !key || (newestKeys.includes(key) && sent.lastIndexOf(key) === id);
    expect(waiting.take().map(({ id }) => id)).toEqual(
      sent.flatMap((key, id) => (isKept(key, id) ? id : [])),
    );
  });
  fc.assert(property, { seed: 4 });
});

test("a phone that comes online in Doze gets only the urgent pushes", async () => {
  const phone = await enrolled("android");
  await AWAY.dozing(phone, true);
  await AWAY.offline(phone, true);
  await phone.sync(0, { priority: "normal" });
  await phone.sync(1, { priority: "high" });
  await AWAY.offline(phone, false);
  expect(await phone.arrivals()).toEqual([1]);
  await AWAY.dozing(phone, false);
  expect(await phone.arrivals()).toEqual([0]);
});

test.each(["android", "ios"])("on %s a notification replaces the one with its tag", async (platform) => {
  const { send, events, push } = await enrolled(platform);
  const tagged = (tag) => ({
    android: { notification: { tag } },
    apns: { headers: { "apns-collapse-id": tag } },
  });
  for (const [title, tag] of ["1a", "2b", "3a"]) await send({ title, ...tagged(tag) });
  await events();
  expect(push.shown.map(({ title }) => title)).toEqual(["3", "2"]);
});

test("a refreshed token is announced as the enrolment asked", async () => {
  const { push, events } = await enrolled();
  const token = push.refreshToken();
  expect(await events()).toEqual([["PushNotification\\TokenGenerated", { token, id: "first" }]]);
});

test.each([
  ["refresh", ({ push }) => push.refreshToken()],
  ["reinstall", uninstallApp],
])("FCM refuses the old token after a %s", async (_, change) => {
  const phone = await enrolled();
  const { token } = phone.push;
  await change(phone);
  expect(await phone.sync(0, { to: { token } })).toMatchObject({ outcome: "dead" });
});

test("an app without a push plugin gets no token", async () => {
  const { push } = await openPhone("android", { declared: ["Edge.Set"], hasStandIns: false });
  push.permission = "granted";
  push.enroll();
  expect(push).toMatchObject({ isInBuild: false, token: undefined });
});
