import { expect, test } from "vitest";
import { expectCaught, runBuiltInSuites } from "../lab/builtInSuites.js";
import { sharedRealDriver } from "./wireLab.js";

const driver = sharedRealDriver("ios");

// The permission scenarios that start from "not_determined" would skip without the reinstall.
test("the push and shell suites pass through XCUITest, which reinstalls the app", {
  timeout: 900_000,
}, async () => {
  const { passed, skipped } = await runBuiltInSuites(driver, "ios", ["push", "shell"]);
  expect(skipped).toEqual({
    "push data event > does not reach a force-stopped app":
      "Appium cannot force-quit an iOS app as a user does",
    "push data event > of high priority fires in Doze": "iOS has no Doze",
    "push data event > of normal priority waits for the end of Doze": "iOS has no Doze",
    "push notification > is cancelled by clearBadge": "on iOS clearBadge leaves notifications alone",
    "push permission > once revoked, no notification is shown":
      "iOS forgets the permission only on a reinstall, which ends the token too",
  });
  expect(passed).toBe(25);
});

test.each([
  ["duplicate-event", "fires once in the foreground", /Expected no .*PushNotificationReceived/],
  ["stuck-badge", "sets the badge", /The badge is 3, not 0/],
  ["noop-tag-write", "a URL with writeUrl", /^the tag's records: expected \[\]/],
])("they fail on %s", (...seeded) => expectCaught(driver, "ios", ...seeded));
