import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { eventCheckNotice, eventGuardOf } from "../../src/fcm/message/eventGuard.js";
import { prepareRequest } from "../../src/fcm/message/prepare.js";
import { previewSend } from "../../src/fcm/message/preview.js";
import { scratchFolder } from "../support/scratch.js";
import { startSender } from "./support.js";

const EVENT = "App\\Events\\SyncNeeded";
const messageOf = async (request) => (await previewSend(prepareRequest(request))).request.message;

describe("each", () => {
  test.each([
    [{ title: "Base", body: "B", sound: "default" }, { title: "Own" }],
    [
      { sound: "a.wav", channel: "c", image: "https://a.io/a", icon: "i", subtitle: "s" },
      { body: "Own", badge: 0 },
    ],
    [
      { title: "x", url: "/a", data: { a: 1, b: 2 } },
      { url: "/b", data: { b: { deep: true }, c: "" } },
    ],
    [{ title: "x", data: { a: 1, b: 2 } }, { data: { a: null } }],
    [{ event: EVENT, payload: { id: 1 }, ttl: 0 }, { payload: { id: 2n ** 63n } }],
    [{ event: EVENT }, { data: { trace: "t" } }],
    [{ data: { event: EVENT } }, { data: { sync_id: 4 } }],
    [{ dataOnly: true, event: EVENT }, { title: "Left out" }],
    [{ android: { notification: { tag: "t" } } }, { title: "Own" }],
  ])("entry %# gets what a request with its fields would", async (request, entry) => {
    const alone = { ...request, ...entry, data: { ...request.data, ...entry.data }, to: { token: "t" } };
    expect(await messageOf({ ...request, to: { each: [{ token: "t", ...entry }] } })).toEqual(
      await messageOf(alone),
    );
  });

  test("an entry's url replaces one in the request's data, and PHP's null replaces nothing", async () => {
    const each = [{ token: "t", url: "/own", title: null, data: [] }];
    expect(await messageOf({ title: "x", data: { url: "/base" }, to: { each } })).toMatchObject({
      notification: { title: "x" },
      data: { url: "/own" },
    });
  });

  test("a bad entry fails by its row and stops nothing, and a token may get two messages", async () => {
    const { deliver } = await startSender();
    const each = [
      { token: "a", title: "One" },
      { token: "a", title: "Two" },
      { token: "a", title: "One" },
      { fid: "f", title: "Three" },
      { token: "b", titel: "x" },
      { token: "b", fid: "f", title: "x" },
      { token: "b", body: "x".repeat(5000) },
      { token: "b" },
      { token: "not a token", title: "x" },
      { user: 42, title: "x" },
      null,
      { token: "b", title: "x", data: { from: "x" } },
    ];
    const { summary, results, messages, warnings } = await deliver({ to: { each } });
    expect(results.map(({ code, message }) => code && `${code} ${message}`)).toEqual([
      undefined,
      undefined,
      expect.stringMatching(/^REPEATED/),
      undefined,
      expect.stringMatching(/^INVALID_ENTRY.*did you mean "title"/),
      expect.stringMatching(/^INVALID_ENTRY.*exactly one/),
      expect.stringMatching(/^MESSAGE_TOO_LARGE.*5004 bytes/),
      expect.stringMatching(/^INVALID_ENTRY.*nothing to send/),
      expect.stringMatching(/^INVALID_TOKEN/),
      expect.stringMatching(/^NEEDS_QUEUE/),
      expect.stringMatching(/^INVALID_ENTRY/),
      expect.stringMatching(/^INVALID_ENTRY.*"from"/),
    ]);
    expect([summary.total, warnings]).toEqual([12, []]);
    expect(messages.map(({ token, fid, notification }) => [token, fid, notification.title])).toEqual([
      ["a", undefined, "One"],
      ["a", undefined, "Two"],
      [undefined, "f", "Three"],
    ]);
  });

  test("entries may come from a generator, keep their message through a retry, and warn once", async () => {
    const { fcm, deliver } = await startSender();
    fcm.faults.add({ kind: "unavailable", probability: 0.1, seed: 1 });
    async function* each() {
      for (let id = 0; id < 1_100; id++) yield { token: `t${id}`, title: `Order ${id}` };
    }
    const { messages, warnings } = await deliver({ to: { each: each() }, event: EVENT });
    expect(
      messages.filter(({ token, notification }) => notification.title === `Order ${token.slice(1)}`),
    ).toHaveLength(1_100);
    expect(warnings).toEqual([expect.stringContaining("No PHP event fires")]);
  });

  test("a list of installation ids is sent as such", async () => {
    const { deliver } = await startSender();
    const { messages } = await deliver({ to: { fids: ["f1", null, "f2"] }, title: "x" });
    expect(messages.map(({ fid }) => fid)).toEqual(["f1", "f2"]);
  });
});

describe("translations", () => {
  const translations = {
    pt: { title: "Olá", body: "Pronto" },
    pt_BR: { title: "Oi" },
    "zh-tw": { title: "你好" },
  };

  test.each([
    [{ locale: "pt_BR" }, "Oi", "Pronto"],
    [{ locale: "pt-PT" }, "Olá", "Pronto"],
    [{ locale: "zh-Hant-TW" }, "你好", "Ready"],
    [{ locale: "de" }, "Hello", "Ready"],
    [{}, "Hello", "Ready"],
    [{ locale: "pt", title: "Own" }, "Own", "Pronto"],
  ])("%j gets %s", async (entry, title, body) => {
    const request = { title: "Hello", body: "Ready", translations, to: { each: [{ token: "t", ...entry }] } };
    expect((await messageOf(request)).notification).toEqual({ title, body });
  });

  test("locales that share a batch each get their own text", async () => {
    const { deliver } = await startSender();
    const each = ["pt", "de", "pt_BR", "pt"].map((locale, index) => ({ token: `t${index}`, locale }));
    const { messages } = await deliver({ to: { each }, title: "Hello", translations });
    expect(messages.map(({ notification }) => notification.title)).toEqual(["Olá", "Hello", "Oi", "Olá"]);
  });

  test.each([
    [{ german: { title: "x" } }, /translations.german: expected a locale/],
    [{ pt_BR: { title: "x" }, "pt-br": { title: "y" } }, /given twice/],
    [{ de: { titel: "x" } }, /translations.de.*did you mean "title"/],
    [{ de: { body: "ä".repeat(2100) } }, /The message for "de" takes/],
  ])("refusal %#", (given, message) => {
    expect(() => prepareRequest({ to: { all: true }, title: "x", translations: given })).toThrow(message);
  });
});

describe("the event check", () => {
  const eventFile = (parameters) =>
    `<?php namespace App\\Events; class SyncNeeded { public function __construct(${parameters}) {} }`;
  const makeApp = () =>
    scratchFolder({
      "composer.json": JSON.stringify({ autoload: { "psr-4": { "App\\": "app/" } } }),
      "app/Events/SyncNeeded.php": eventFile("public int $id"),
    });

  test("PUSHTAP_APP refuses a mistyped class at once, and a wrong payload by its row", async () => {
    vi.stubEnv("PUSHTAP_APP", makeApp());
    onTestFinished(() => vi.unstubAllEnvs());
    const { deliver } = await startSender();
    const each = [{ token: "a", payload: { id: 1 } }, { token: "b", payload: { id: "abc" } }, { token: "c" }];
    for (const to of [{ each }, { token: "a" }])
      await expect(deliver({ to, event: "App\\Events\\SyncNeded" })).rejects.toMatchObject({
        code: "INVALID_EVENT",
      });
    await expect(deliver({ to: { token: "a" }, android: { data: { event: EVENT } } })).rejects.toThrow(
      '"id"',
    );
    const { results } = await deliver({ to: { each }, event: EVENT });
    expect(results.map(({ code }) => code)).toEqual([undefined, "INVALID_EVENT", "INVALID_EVENT"]);
  });

  test("a guard that runs for long sees a new release of the app", async () => {
    const app = makeApp();
    const guard = await eventGuardOf({ PUSHTAP_APP: app });
    const check = () => guard(prepareRequest({ to: { token: "a" }, event: EVENT }));
    expect(check).toThrow("required key");
    writeFileSync(join(app, "app/Events/SyncNeeded.php"), eventFile(""));
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 60_000 });
    onTestFinished(() => vi.useRealTimers());
    expect(check().warnings).toEqual([]);
  });

  test("a folder that is no app is refused by the setting's name, and the notice tells which check is on", async () => {
    await expect(eventGuardOf({ PUSHTAP_APP: scratchFolder() })).rejects.toThrow(/^PUSHTAP_APP: /);
    expect([{}, { PUSHTAP_APP: "shop" }].map(eventCheckNotice)).toEqual([
      expect.stringContaining("not checked"),
      expect.stringContaining("app in shop"),
    ]);
  });
});

test.each([
  ["zh_TW", ["zh-Hant", "zh-Hans"], "zh-Hant"],
  ["zh_HK", ["zh", "zh-Hant"], "zh-Hant"],
  ["zh", ["zh-Hant", "zh-Hans"], "zh-Hans"],
  ["zh_HK", ["zh-HK", "zh-Hant"], "zh-HK"],
  ["zh-Hans-TW", ["zh-TW", "zh-Hans"], "zh-Hans"],
  ["zh-Hant-HK", ["zh-CN", "zh-TW"], "zh-TW"],
  ["sr_RS", ["sr-Latn", "sr-Cyrl"], "sr-Cyrl"],
  ["nb_NO", ["no"], "no"],
  ["no", ["nb"], "nb"],
  ["nn_NO", ["nb", "nn"], "nn"],
  ["pt_PT", ["pt-BR"], "plain"],
])("a %s device with texts for %j gets %s", async (locale, tags, expected) => {
  const translations = Object.fromEntries(tags.map((tag) => [tag, { title: tag }]));
  const message = await messageOf({ to: { each: [{ token: "t", locale }] }, title: "plain", translations });
  expect(message.notification.title).toBe(expected);
});

test.each([{ token: "t" }, { each: [{ token: "t" }] }])(
  "a send to %j in the year 9999 gets a warning",
  (to) => {
    const { warnings } = prepareRequest({ to, title: "Hi", at: "9999-12-31T00:00:00Z" });
    expect(warnings).toEqual([expect.stringContaining("year 9999")]);
  },
);
