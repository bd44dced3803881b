import { expect, test } from "vitest";
import { expectCaught, runBuiltInSuites } from "../lab/builtInSuites.js";
import { sharedRealDriver } from "./wireLab.js";

const driver = sharedRealDriver("android");

test("the push and shell suites pass through UiAutomator2, adb and chromedriver", {
  timeout: 900_000,
}, async () => {
  const { passed, skipped } = await runBuiltInSuites(driver, "android", ["push", "shell"]);
  expect(skipped).toEqual({
    "push notification > sets the badge, and clearBadge resets it": "Android has no badge count",
  });
  expect(passed).toBe(29);
});

test.each([
  ["hidden-notification", "is shown in the background", /Expected the phone to show the notification/],
  ["cold-start-loses-link", "its link on a cold tap", /The route is \/, not \/orders/],
])("they fail on %s", (...seeded) => expectCaught(driver, "android", ...seeded));
