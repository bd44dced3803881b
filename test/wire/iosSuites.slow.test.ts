import { expect, test } from "vitest";
import { expectCaught, runBuiltInSuites } from "../lab/builtInSuites.js";
import { NO_CAMERA, runCore, sharedRealDriver } from "./wireLab.js";

const driver = sharedRealDriver("ios");

// The permission scenarios that start from "not_determined" would skip without the reinstall.
test("the push, NFC and shell suites pass through XCUITest, which reinstalls the app", {
  timeout: 900_000,
}, async () => {
  const { passed, skipped } = await runBuiltInSuites(driver, "ios", ["push", "nfc", "shell"]);
  expect(skipped).toEqual({
    "push data event > does not reach a force-stopped app":
      "Appium cannot force-quit an iOS app as a user does",
    "push data event > of high priority fires in Doze": "iOS has no Doze",
    "push data event > of normal priority waits for the end of Doze": "iOS has no Doze",
    "push notification > is cancelled by clearBadge": "on iOS clearBadge leaves notifications alone",
    "push permission > once revoked, no notification is shown":
      "iOS forgets the permission only on a reinstall, which ends the token too",
    "nfc, the phone reads > an application record": "application records are Android's",
    "nfc, the phone writes > a record of type aar": "iOS cannot write an application record",
    "nfc session > with NFC off, it is available but disabled, and a scan fails":
      "NFC cannot be turned off on iOS",
  });
  expect(passed).toBe(54);
});

test("an iPhone passes what Appium can do of the core suite", { timeout: 600_000 }, async () => {
  expect(await runCore(driver, "ios")).toEqual([
    "Appium cannot take iOS off the network",
    ...Array(2).fill("Appium can show a face only to an iOS simulator"),
    ...NO_CAMERA,
  ]);
});

test.each([
  ["duplicate-event", "fires once in the foreground", /Expected no .*PushNotificationReceived/],
  ["stuck-badge", "sets the badge", /The badge is 3, not 0/],
  ["noop-tag-write", "a URL with writeUrl", /^the tag's records: expected \[\]/],
])("they fail on %s", (...seeded) => expectCaught(driver, "ios", ...seeded));
