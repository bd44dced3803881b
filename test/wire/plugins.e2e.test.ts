import { describe, expect, onTestFinished, test } from "vitest";
import { runLab } from "../../harness/run/runLab.js";
import "../../harness/run/matchers.js";
import { element } from "../../simulators/phone/screen.js";
import { SYNC } from "../lab/simulation.js";
import { startEmulatorConsole } from "./android/emulatorConsole.js";
import { labFault, sharedRealDriver } from "./wireLab.js";

// The everyday plugins through the real drivers. The lab has no hold on the model but through them.

const NO_CAMERA = Array(4).fill("Appium cannot work a real phone's camera");
const PARIS = { latitude: 48.875, longitude: 2.25 };

/** Resolves with the reason of each test of the core suite that did not pass. */
async function runCore({ openLab }, platform, udid) {
  const { lab } = await openLab({ phones: [{ name: platform, platform, udid }] });
  lab.file.suites.builtIn = ["core"];
  const planFor = lab.planFor.bind(lab);
  lab.planFor = async (...args) => ({ ...(await planFor(...args)), simulated: false });
  const [{ tests }] = (await runLab(lab)).phones;
  expect(tests).toHaveLength(14);
  return tests.flatMap(({ status, reason }) => (status === "passed" ? [] : reason));
}

describe("UiAutomator2", () => {
  const driver = sharedRealDriver("android");
  const NATIVE_APP = { webview: "none" };

  test("an emulator passes the core suite, but for the camera", { timeout: 600_000 }, async () => {
    const { udid, close } = await startEmulatorConsole(driver.running().wires);
    onTestFinished(close);
    expect(await runCore(driver, "android", udid)).toEqual(NO_CAMERA);
  });

  test("a push waits while a phone is offline, and only the radios that were on come back", async () => {
    const { phone, push, wire } = await driver.beginTest(NATIVE_APP);
    wire.radios.data = false;
    const token = await phone.enroll();
    await phone.setOffline(true);
    await push.send({ to: { token }, event: SYNC, payload: { sync_id: 1 } });
    await expect(phone).not.toFire(SYNC);
    await phone.setOffline(false);
    await expect(phone).toFire(SYNC);
    expect(wire.radios).toEqual({ wifi: true, data: false });
  });

  test("the end of a test takes back its position, its lost network and its open dialog", async () => {
    const { phone, model, test: running } = await driver.beginTest(NATIVE_APP);
    await phone.call("Geolocation.GetCurrentPosition");
    await phone.location.set(PARIS);
    await expect(phone).toFire("Native\\Mobile\\Events\\Geolocation\\LocationReceived", PARIS);
    await phone.call("Dialog.Alert", { title: "Sure?" });
    await expect(phone).toShow("Sure?");
    await expect(phone.biometrics.match()).rejects.toThrow("only an emulator's fingerprint sensor");
    await phone.setOffline(true);
    await running.end();
    expect(model.system.position).not.toEqual(PARIS);
    expect(model.device.parts.network.isOffline).toBe(false);
    expect(model.device.prompts.top).toBeUndefined();
  });
});

describe("XCUITest", () => {
  const driver = sharedRealDriver("ios");

  test("an iPhone passes what Appium can do of the core suite", { timeout: 600_000 }, async () => {
    expect(await runCore(driver, "ios")).toEqual([
      "Appium cannot take iOS off the network",
      ...Array(2).fill("Appium can show a face only to an iOS simulator"),
      ...NO_CAMERA,
    ]);
  });

  test("a location alert before the push prompt is a lab fault, and is left unanswered", async () => {
    const { phone, wire, test: running } = await driver.beginTest();
    const answers = [];
    wire.info.NSLocationWhenInUseUsageDescription = "Findet den nächsten Laden.";
    const children = [
      element("StaticText", "", wire.info.NSLocationWhenInUseUsageDescription),
      ...["Einmal erlauben", "Beim Verwenden erlauben", "Nicht erlauben"].map((label) =>
        element("Button", label, label, () => answers.push(label)),
      ),
    ];
    wire.redraw(() => [{ ...element("Alert", "", "Standort verwenden?"), children }]);
    await expect(phone.enroll()).rejects.toMatchObject(labFault("SYSTEM_ALERT", /NSLocationWhenInUse/));
    await running.end();
    expect(answers).toEqual([]);
  });
});
