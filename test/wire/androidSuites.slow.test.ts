import { expect, onTestFinished, test } from "vitest";
import { expectCaught, runBuiltInSuites } from "../lab/builtInSuites.js";
import { startEmulatorConsole } from "./android/emulatorConsole.js";
import { NO_CAMERA, runCore, sharedRealDriver } from "./wireLab.js";

const driver = sharedRealDriver("android");

test("the push, NFC and shell suites pass through UiAutomator2, adb and chromedriver", {
  timeout: 900_000,
}, async () => {
  const { passed, skipped } = await runBuiltInSuites(driver, "android", ["push", "nfc", "shell"]);
  expect(skipped).toEqual({
    "push notification > sets the badge, and clearBadge resets it": "Android has no badge count",
    "nfc session > dismissing the scan sheet fires NfcCancelled": "Android shows no scan sheet",
    "nfc, the phone writes > no application record on iOS": "Android can write one",
  });
  expect(passed).toBe(59);
});

test("an emulator passes the core suite, but for the camera", { timeout: 600_000 }, async () => {
  const { udid, close } = await startEmulatorConsole(driver.running().wires);
  onTestFinished(close);
  expect(await runCore(driver, "android", udid)).toEqual(NO_CAMERA);
});

test.each([
  ["hidden-notification", "is shown in the background", /Expected the phone to show the notification/],
  ["cold-start-loses-link", "its link on a cold tap", /The route is \/, not \/orders/],
])("they fail on %s", (...seeded) => expectCaught(driver, "android", ...seeded));
