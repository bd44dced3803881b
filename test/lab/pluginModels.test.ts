import { existsSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { endApp, setOffline, uninstallApp } from "../../simulators/phone/simulatedPhone.js";
import { scratchFolder } from "../support/scratch.js";
import { modelPhones } from "./modelPhone.js";

const openPhone = modelPhones();
const file = (name, content = "pixels") => ({ name, base64: btoa(content) });
const OWN = { id: "7", event: "App\\Events\\Own" };

function fakeClock() {
  vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"], now: new Date(2030, 0, 7, 8) });
  onTestFinished(() => vi.useRealTimers());
}

describe("the build", () => {
  test("has only the everyday functions that it declares", async () => {
    const { call } = await openPhone("android", { declared: ["Network.Status"], hasStandIns: true });
    expect(await call("Network.Status")).toMatchObject({ connected: true });
    expect(await call("SecureStorage.Get", { key: "pin" })).toBeNull();
  });

  test("lets a stub win over a model", async () => {
    const { call, bridge, prompts } = await openPhone();
    bridge.interceptor = async () => ({ result: { stubbed: true } });
    expect(await call("Dialog.Alert")).toEqual({ stubbed: true });
    expect(prompts.top).toBeUndefined();
  });

  test.each(["SecureStorage.Set", "Dialog.Toast", "Browser.Open"])(
    "refuses %s without parameters",
    async (name) => {
      const { call } = await openPhone();
      const message = expect.stringMatching(/^\w+ is required$/);
      expect(await call(name, [])).toEqual({ status: "error", code: "INVALID_PARAMETERS", message });
    },
  );
});

describe("secure storage", () => {
  const pinOf = async ({ call }) => (await call("SecureStorage.Get", { key: "pin" })).value;

  test.each([
    ["android", ""],
    ["ios", "1234"],
  ])("on %s outlives a kill, and holds %j after a reinstall", async (platform, kept) => {
    const phone = await openPhone(platform);
    await phone.call("SecureStorage.Set", { key: "pin", value: "1234" });
    await endApp(phone, "killed");
    expect(await pinOf(phone)).toBe("1234");
    await uninstallApp(phone);
    expect(await pinOf(phone)).toBe(kept);
  });

  test.each(["Delete", "Set"])("loses a key to %s with a null value", async (name) => {
    const phone = await openPhone();
    await phone.call("SecureStorage.Set", { key: "pin", value: "1234" });
    await phone.call(`SecureStorage.${name}`, { key: "pin", value: null });
    expect(await pinOf(phone)).toBe("");
  });
});

describe("a dialog", () => {
  test("reports its button with the call's id and event class", async () => {
    const { call, tap, events } = await openPhone();
    await call("Dialog.Alert", { ...OWN, buttons: ["Keep", { label: "Delete", style: "destructive" }] });
    tap("Delete");
    expect(await events()).toEqual([["Own", { index: 1, label: "Delete", id: "7" }]]);
  });

  test.each([
    ["android", [], ["OK"]],
    ["android", [..."abcd"], [..."abc"]],
    ["ios", [..."abcd"], [..."abcd"]],
  ])("on %s shows the buttons %j as %j", async (platform, buttons, shown) => {
    const { call, prompts } = await openPhone(platform);
    await call("Dialog.Alert", { buttons });
    expect(prompts.top.buttons).toEqual(shown);
  });

  test("stays after an answer that does not fit", async () => {
    const { call, tap, prompts } = await openPhone();
    await call("Dialog.Alert", { title: "Sure?" });
    expect(() => tap("Yes")).toThrow('The dialog prompt takes "OK".');
    expect(prompts.top.title).toBe("Sure?");
  });

  test("covers an earlier one, which takes no answer meanwhile", async () => {
    const { call, tap, prompts } = await openPhone();
    await call("Dialog.Alert", { title: "First" });
    const { id } = prompts.top;
    await call("Dialog.Alert", { title: "Second" });
    expect(() => prompts.answer({ button: "OK" }, id)).toThrow("no such prompt");
    tap("OK");
    expect(prompts.top.title).toBe("First");
  });

  test("goes with the app's process", async () => {
    const phone = await openPhone();
    await phone.call("Dialog.Alert");
    await endApp(phone, "killed");
    expect(phone.prompts.top).toBeUndefined();
  });
});

test("a toast's time runs from the first look at it", async () => {
  const { call, prompts } = await openPhone();
  fakeClock();
  await call("Dialog.Toast", { message: "Saved", duration: "short" });
  vi.advanceTimersByTime(5000);
  expect(prompts.toast).toBe("Saved");
  vi.advanceTimersByTime(2000);
  expect(prompts.toast).toBeUndefined();
});

test.each([
  ["Biometric.Prompt", ["Match"], "Own", { success: true }],
  ["Biometric.Prompt", ["No match"], "Own", { success: false }],
  ["Camera.GetPhoto", ["Don’t Allow"], "Camera\\PermissionDenied", { action: "photo" }],
  ["Camera.GetPhoto", ["Allow", "Cancel"], "Camera\\PhotoCancelled", { cancelled: true }],
  ["Camera.RecordVideo", ["Allow", "Cancel"], "Camera\\VideoCancelled", { cancelled: true }],
  ["Camera.PickMedia", ["Cancel"], "Own", { success: false, files: [], count: 0, cancelled: true }],
  ["Scanner.Scan", ["Allow", "Cancel"], "Scanner\\ScannerCancelled", { cancelled: true }],
  ["Geolocation.GetCurrentPosition", ["Don’t Allow"], "Own", { success: false, error: expect.any(String) }],
  [
    "Geolocation.RequestPermissions",
    ["Allow"],
    "Own",
    { location: "granted", coarseLocation: "granted", fineLocation: "granted" },
  ],
  [
    "Microphone.Start",
    ["Don’t Allow"],
    "Microphone\\MicrophoneCancelled",
    { cancelled: true, reason: "permission_denied" },
  ],
])("%s answered with %j fires %s", async (method, buttons, event, payload) => {
  const { call, tap, events } = await openPhone();
  await call(method, OWN);
  for (const button of buttons) tap(button);
  expect(await events()).toEqual([[event, { ...payload, id: "7" }]]);
});

test("two requests for one permission share its prompt", async () => {
  const { call, tap, events, prompts } = await openPhone();
  await call("Geolocation.RequestPermissions");
  await call("Geolocation.GetCurrentPosition");
  tap("Allow");
  expect(await events()).toHaveLength(2);
  expect(prompts.top).toBeUndefined();
});

describe("the camera", () => {
  test("hands the app a copy of the file, which a reinstall deletes", async () => {
    const phone = await openPhone();
    await phone.call("Camera.GetPhoto");
    phone.tap("Allow");
    phone.prompts.answer({ files: [file("../cat.PNG")] });
    const [[event, { path, mimeType }]] = await phone.events();
    expect({ event, mimeType }).toEqual({ event: "Camera\\PhotoTaken", mimeType: "image/jpeg" });
    expect(readFileSync(path, "utf8")).toBe("pixels");
    await uninstallApp(phone);
    expect(existsSync(path)).toBe(false);
  });

  test("describes each file from the gallery", async () => {
    const { call, prompts, events } = await openPhone();
    await call("Camera.PickMedia", { multiple: true });
    prompts.answer({ files: [file("a.png"), file("b.mov")] });
    const files = [
      { mimeType: "image/png", extension: "png", type: "image" },
      { mimeType: "video/quicktime", extension: "mov", type: "video" },
    ];
    expect(await events()).toMatchObject([["Gallery\\MediaSelected", { success: true, count: 2, files }]]);
  });

  test.each([
    [{ mediaType: "image" }, ["a.mp4"], "of the type image, not a.mp4"],
    [{}, ["a.png", "b.png"], "takes one file"],
    [{ multiple: true, maxItems: 1 }, ["a.png", "b.png"], "at most 1"],
  ])("opened with %j refuses %j", async (params, names, message) => {
    const { call, prompts } = await openPhone();
    await call("Camera.PickMedia", params);
    expect(() => prompts.answer({ files: names.map((name) => file(name)) })).toThrow(message);
  });
});

test("a continuous scan takes codes of its formats until it is cancelled", async () => {
  const { call, tap, prompts, events } = await openPhone();
  await call("Scanner.Scan", { continuous: true, formats: ["ean13", "qr"], id: null });
  tap("Allow");
  prompts.answer({ code: "1" });
  expect(() => prompts.answer({ code: "2", format: "upca" })).toThrow("ean13 or qr, not upca");
  prompts.answer({ code: "3", format: "qr" });
  expect(await events()).toEqual([
    ["Scanner\\CodeScanned", { data: "1", format: "ean13" }],
    ["Scanner\\CodeScanned", { data: "3", format: "qr" }],
  ]);
});

test("a watch reports each position until it is cleared", async () => {
  const { call, tap, system, events } = await openPhone();
  await call("Geolocation.WatchPosition", { id: "w" });
  tap("Allow");
  system.setPosition({ latitude: 1, longitude: 2 });
  await call("Geolocation.ClearWatch", { id: "w" });
  system.setPosition({ latitude: 3, longitude: 4 });
  expect((await events()).map(([, { latitude }]) => latitude)).toEqual([51.4779, 1]);
});

test("a recording ends in an event with the id of its start", async () => {
  const { call, tap, events } = await openPhone();
  await call("Microphone.Start", OWN);
  tap("Allow");
  await call("Microphone.Pause");
  expect(await call("Microphone.GetStatus")).toEqual({ status: "paused" });
  await call("Microphone.Stop");
  const { path } = await call("Microphone.GetRecording");
  expect(await events()).toEqual([["Own", { path, mimeType: "audio/m4a", id: "7" }]]);
});

test("Network.Status follows the connection", async () => {
  const phone = await openPhone();
  await setOffline(phone, true);
  expect(await phone.call("Network.Status")).toMatchObject({ connected: false, type: "unknown" });
});

describe("File.Move", () => {
  async function inSandbox() {
    const phone = await openPhone();
    const [inside, outside] = [0, 1].map(() => realpathSync(scratchFolder({ "a.txt": "a" })));
    phone.device.parts.sandbox.add(inside);
    symlinkSync(outside, join(inside, "link"), "junction");
    const move = (from, to) => phone.call("File.Move", { from: join(inside, from), to: join(inside, to) });
    return { inside, move };
  }

  test.each(["new/b.txt", "a.txt"])("puts a file at %s", async (to) => {
    const { inside, move } = await inSandbox();
    expect(await move("a.txt", to)).toEqual({ success: true });
    expect(readFileSync(join(inside, to), "utf8")).toBe("a");
    expect(existsSync(join(inside, "a.txt"))).toBe(to === "a.txt");
  });

  test.each([
    ["none.txt", "b.txt", "Source file does not exist"],
    ["link/a.txt", "b.txt", "outside the app's folders"],
    ["a.txt", "link/new/b.txt", "outside the app's folders"],
  ])("refuses %s to %s", async (from, to, error) => {
    const { move } = await inSandbox();
    expect(await move(from, to)).toEqual({ success: false, error: expect.stringContaining(error) });
  });
});

describe("a local notification", () => {
  const NOTE = { id: "n", title: "Water", body: "Drink" };
  async function scheduled(timing) {
    const phone = await openPhone();
    fakeClock();
    phone.push.permission = "granted";
    await phone.call("LocalNotifications.Schedule", { ...NOTE, ...timing });
    expect(await phone.events()).toEqual([["NotificationScheduled", NOTE]]);
    return phone;
  }

  test("appears on time after a kill, and its tap fires an event", async () => {
    const phone = await scheduled({ delay: 60 * 86_400, data: { a: 1 } });
    await endApp(phone, "killed");
    vi.advanceTimersByTime(60 * 86_400_000 - 1);
    expect(phone.push.shown).toEqual([]);
    vi.advanceTimersByTime(1);
    await phone.push.tap(phone.push.shown[0]);
    expect(await phone.events()).toEqual([["NotificationTapped", { ...NOTE, data: { a: 1 } }]]);
  });

  test.each([
    [{ delay: 1, repeat: "hourly", repeatCount: 3 }, 3],
    [{ delay: 1, repeatDays: [1, 7] }, 2],
    [{ delay: 1, repeatDays: [3], repeatCount: 1 }, 1],
  ])("with %j rings %i times in a week", async (timing, times) => {
    const { events } = await scheduled(timing);
    vi.advanceTimersByTime(7 * 86_400_000);
    expect(await events()).toHaveLength(times);
  });

  test("is pending with its update until it is cancelled", async () => {
    const { call } = await scheduled({ delay: 60 });
    await call("LocalNotifications.Update", { id: "n", body: "Now" });
    const { notifications } = await call("LocalNotifications.GetPending");
    expect(JSON.parse(notifications)).toMatchObject([{ ...NOTE, body: "Now" }]);
    await call("LocalNotifications.Cancel", { id: "n" });
    expect(await call("LocalNotifications.GetPending")).toMatchObject({ count: 0 });
  });
});

test.each([
  ["shop://orders/1", true],
  ["https://shop.example/orders/1", true],
  ["https://shop.example.org/orders/1", false],
  ["http://shop.example/", false],
])("whether the app opens %s: %s", async (link, opens) => {
  expect((await openPhone()).device.opens(link)).toBe(opens);
});
