import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { REQUEST_FIELDS } from "../../simulators/fcm/requestFields.js";
import { prepareRequest } from "../../src/fcm/message/prepare.js";
import { previewSend } from "../../src/fcm/message/preview.js";
import { outsideData } from "../support/outsideData.js";
import { startSender } from "./support.js";

const EVENT = "App\\Events\\SyncNeeded";
const prepare = (fields) => prepareRequest({ to: { token: "t" }, ...fields });
const messageOf = async (fields) => (await previewSend(prepare(fields))).request.message;
const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const SCALARS = { bool: true, int32: 2, float: 0.5, duration: "3.5s", timestamp: "2027-01-05T09:00:00Z" };
const textFor = (name) =>
  ({ color: "#ff6600", link: "https://a.io/", image: "https://a.io/a.png" })[name] ?? name;

/** A value for every field of one of the emulator's types. */
function sampleOf(type, name) {
  if (type.fields)
    return Object.fromEntries(Object.entries(type.fields).map(([key, inner]) => [key, sampleOf(inner, key)]));
  if (type.list) return [sampleOf(type.list, name)];
  if (type === "map" || type === "struct") return { someKey: "kept as it is" };
  return type.enum?.at(-1) ?? SCALARS[type] ?? textFor(name);
}

test("every field that the emulator knows can be set, and arrives unchanged", async () => {
  const { android, apns, webpush, fcm_options, notification, data } = sampleOf(REQUEST_FIELDS.message);
  const parts = { android, apns, webpush, fcm_options, data };
  // FCM is told what is left of a TTL, so the clock must stand still.
  vi.setSystemTime(Date.now());
  onTestFinished(() => void vi.useRealTimers());
  const { deliver } = await startSender();
  const { messages } = await deliver({ to: { token: "t" }, ...notification, ...parts });
  expect(messages).toMatchObject([{ ...parts, notification }]);
});

test("every field and enum value of Google's discovery document can be set, in either case", async (context) => {
  const { schemas } = JSON.parse(readFileSync(outsideData(context, "fcm-v1-discovery.json"), "utf8"));
  const samples = (field, name) => {
    if (field.$ref) {
      return Object.entries(schemas[field.$ref].properties).flatMap(([key, inner]) =>
        samples(inner, key).map(({ camel, wire }) => ({
          camel: { [key]: camel },
          wire: { [snake(key)]: wire },
        })),
      );
    }
    if (field.items) return samples(field.items, name).map(({ wire }) => ({ camel: [wire], wire: [wire] }));
    const { bool, int32, float, duration, timestamp } = SCALARS;
    const byType = {
      boolean: bool,
      int32,
      float,
      "google-duration": duration,
      "google-datetime": timestamp,
      object: { aKey: "x" },
    };
    const values = field.enum ?? [byType[field.format ?? field.type] ?? textFor(name)];
    return values.map((value) => ({ camel: value, wire: value }));
  };
  // The others are the recipient, and `name`, which only FCM sets.
  const all = samples({ $ref: "Message" }).filter(
    ({ wire }) => !(wire.token ?? wire.topic ?? wire.condition ?? wire.name),
  );
  expect(all.length).toBeGreaterThan(65);
  for (const { camel, wire } of all) {
    for (const fields of [camel, wire])
      expect(await messageOf({ title: "x", ...(fields.notification ?? fields) })).toMatchObject(wire);
  }
});

test("own parts are merged key by key over what pushtap builds", async () => {
  const message = await messageOf({
    title: "Order",
    subtitle: "Shop",
    icon: "ic_cart",
    color: "#ff6600",
    sound: "chime.wav",
    badge: 2,
    priority: "high",
    ttl: 0,
    android: { notification: { clickAction: "OPEN", notification_count: 9, tag: null }, fcm_options: [] },
    apns: {
      headers: { "APNS-Priority": 5 },
      payload: { aps: { alert: { "loc-key": "ORDER" }, badge: null }, order_id: 2n ** 63n, none: null },
    },
    webpush: { headers: { Urgency: "high" } },
  });
  expect(message).toEqual({
    token: "t",
    notification: { title: "Order" },
    android: {
      priority: "high",
      ttl: "0s",
      notification: {
        sound: "chime",
        icon: "ic_cart",
        color: "#ff6600",
        click_action: "OPEN",
        notification_count: 9,
      },
      fcm_options: {},
    },
    apns: {
      headers: { "apns-priority": "5", "apns-expiration": "0" },
      payload: {
        aps: { alert: { subtitle: "Shop", "loc-key": "ORDER" }, badge: 2, sound: "chime.wav" },
        order_id: "9223372036854775808",
        none: null,
      },
    },
    webpush: { headers: { TTL: "0", Urgency: "high" } },
  });
});

test("a notification made only of own parts is no background push", async () => {
  const fields = {
    channel: "orders",
    android: { notification: { titleLocKey: "order" } },
    apns: { payload: { aps: { alert: { "title-loc-key": "ORDER" } } } },
  };
  const { android, apns } = await messageOf(fields);
  expect(android.notification).toEqual({ channel_id: "orders", title_loc_key: "order" });
  expect(apns).toEqual(fields.apns);
  expect(prepare(fields).warnings).toEqual([]);
});

test.each([
  [
    { android: { notification: { chanel_id: "a" } } },
    /android.notification: unknown field "chanel_id" \(did you mean "channel_id"/,
  ],
  [{ android: { colapseKey: "a" } }, /did you mean "collapseKey"/],
  [{ apns: { header: {} } }, /apns: unknown field "header" \(did you mean "headers"/],
  [{ fcm_options: { analytics_label: "two words" } }, /a label has only/],
  [{ android: { ttl: 3600 } }, /android.ttl: expected seconds as text/],
  [{ android: { ttl: "3600" } }, /android.ttl: expected seconds as text/],
  [{ android: { ttl: "2419201s" } }, /4 weeks/],
  [{ android: { priority: "urgent" } }, /NORMAL, HIGH/],
  [{ android: { data: { from: "x" } } }, /data key "from"/],
  [{ webpush: { headers: { ttl: "1h" } } }, /TTL must be/],
  [{ webpush: { fcmOptions: { link: "http://a.io" } } }, /https/],
  [{ color: "orange" }, /#ff6600/],
  [{ apns: { payload: JSON.parse(`${'{"a":'.repeat(40)}1${"}".repeat(40)}`) } }, /nest 32 levels/],
  [{ apns: { payload: { note: "x".repeat(4090) } } }, /limit is 4096/],
  [{ android: { notification: { body: "x".repeat(4090) } } }, /limit is 4096/],
  [{ webpush: { data: { k: "x".repeat(4095) } } }, /limit is 4096/],
  [{ subtitle: "x".repeat(4090) }, /limit is 4096/],
  [{ platform: "ios" }, /narrows a send to users/],
])("refusal %#", (fields, message) => {
  expect(() => prepare({ title: "x", ...fields })).toThrow(message);
});

test("each platform's share is measured alone", async () => {
  const body = "x".repeat(3000);
  const fields = {
    body,
    android: { notification: { body } },
    apns: { payload: { aps: { alert: { body } } } },
  };
  expect((await previewSend(prepare(fields))).bytes).toBe(3004);
});

test.each([
  [
    { event: EVENT, android: { notification: { title: "x" } } },
    /No PHP event fires.*Drop android.notification/,
  ],
  [{ event: EVENT, apns: { payload: { aps: { alert: "x" } } } }, /No PHP event fires.*aps.alert/],
  [{ title: "x", android: { data: { event: EVENT } } }, /No PHP event fires/],
  [{ event: EVENT, android: { data: { k: "v" } } }, /Android, which will not get: event, payload/],
  [{ event: EVENT, icon: "a", subtitle: "b" }, /Left out.*subtitle, icon/],
  [{ to: { topic: "news" }, body: "x".repeat(2100) }, /2104 bytes.*2048 for topics/],
  [{ to: { topic: "news" }, title: "x", translations: { de: { title: "y" } } }, /no known locale/],
])("warning %#", (fields, warning) => {
  expect(prepare(fields).warnings).toEqual([expect.stringMatching(warning)]);
});

test("a data key whose value is null is left out", async () => {
  expect((await messageOf({ title: "x", data: { url: null, id: 1, in: { a: null } } })).data).toEqual({
    id: "1",
    in: '{"a":null}',
  });
});
