import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { expect } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { laravelApp } from "../support/laravel.js";
import { runOnVirtualPhone } from "./virtualRun.js";

function appWithNativeScreens(laravel) {
  const autoload = { "psr-4": { "App\\": "app/", "Native\\Mobile\\": "standIn/" } };
  const app = laravelApp(laravel, { "composer.json": JSON.stringify({ autoload }) }, "laravel-app");
  cpSync(packagePath("test/lab/fixtures/nativeScreens"), app, { recursive: true });
  execFileSync(laravel.composer, ["dump-autoload", "--quiet"], { cwd: app });
  return app;
}

const TESTS = String.raw`
const SYNC = "App\\Events\\SyncNeeded";

test("push", async ({ phone, push }) => {
  await expect(phone).toShow("Nothing yet Scan Order <7>");
  const token = await phone.enroll();
  await expect(phone).toShow("Enrolled");
  await push.send({ to: { token }, event: SYNC, payload: { sync_id: 42 } });
  await expect(phone).toFire(SYNC, { sync_id: 42 });
  await expect(phone).toShow("Synced 42");
  expect(await phone.token()).toBe(token);
  await expect(phone).toShow("Synced 42");
  await expect(phone).not.toFire();
  await phone.kill();
  await push.send({ to: { token }, event: SYNC, payload: { sync_id: 43 } });
  await expect(phone).toFire(SYNC, { sync_id: 43 });
  await push.send({ to: { token }, title: "Shipped", url: "/screens/9?from=push" });
  await phone.tapNotification("Shipped");
  await expect(phone).toBeAt("/screens/9?from=push");
  await expect(phone).toShow("Native order 9");
});

test("nfc", async ({ phone, tags }) => {
  await phone.nfc.writeText(" two\n");
  await tags.present();
  await expect(phone).toFire("Nativephp\\Nfc\\Events\\NfcTextWritten", { text: " two\n" });
  await tags.remove();
  await phone.tapNative("Scan");
  await expect.poll(() => phone.calls("Nfc.ReadTag")).toHaveLength(1);
  await tags.present();
  await expect(phone).toShow("Tag two");
});

test("broadcast", async ({ phone }) => {
  await phone.emit("App\\Events\\ThemeChanged", { dark: 1 });
  await expect(phone).toFire("App\\Events\\ThemeChanged", { dark: true });
  await expect(phone).not.toFire();
});

test("screens and pages", async ({ phone }) => {
  await phone.tapNative("Order <7>");
  await expect(phone).toBeAt("/screens/7");
  await phone.visit("/page");
  expect(await phone.text("h1")).toBe("Last order 7");
  await phone.visit("/page?again");
  await phone.back();
  expect(await phone.route()).toBe("/page");
  await phone.click("a");
  await expect(phone).toShow("Native order 8");
});

test("form", async ({ phone }) => {
  await phone.visit("/checkout");
  await phone.field("Name").set("Ada");
  await phone.field("PIN").set("4711");
  await phone.field("Size").set("M");
  await phone.field("Wrap it").set(true);
  await expect(phone).toShow("For Ada in M, wrapped");
  await expect(phone).toShow("Total $12.50");
  expect(await phone.text()).not.toMatch(/4711|Pay now/);
  await phone.tap("Review");
  await expect(phone).toShow("Pay now");
  await phone.back();
  await expect(phone).not.toShow("Pay now");
  await phone.back();
  await expect(phone).toBeAt("/");
});

test("enrolling stays on the screen", async ({ phone }) => {
  await phone.setPermission("not_determined");
  await phone.visit("/checkout");
  await phone.enroll();
  await expect(phone).toBeAt("/checkout");
});

test("loop ends", async ({ phone }) => {
  await phone.visit("/checkout");
  await phone.tap("break");
  await expect(phone).toShow("The native screen has ended.");
});

test("missing route", async ({ phone }) => {
  await phone.visit("/nowhere");
  await expect(phone).toBeAt("/nowhere");
});

test("handler throws", async ({ phone }) => {
  await phone.emit(SYNC, { sync_id: 13 });
  await expect(phone).toFire(SYNC);
});

test("mount throws", ({ phone }) => phone.visit("/screens/x"));
test("needs a page", ({ phone }) => phone.click("a"));
test("recovers", ({ phone }) => expect(phone).toShow("Nothing yet"));`;

export async function expectNativeScreensToWork(laravel) {
  const platform = laravel.major === 10 ? "android" : "ios";
  const { outcomes, html } = await runOnVirtualPhone(laravel, appWithNativeScreens(laravel), platform, TESTS);
  expect(outcomes).toEqual({
    push: "passed",
    nfc: "passed",
    broadcast: "passed",
    "screens and pages": "passed",
    form: "passed",
    "enrolling stays on the screen": "passed",
    "loop ends": expect.stringMatching(/^failure: PHP threw OverflowException: The poll broke/),
    "missing route": expect.stringMatching(/^failure: .*nowhere with status 404/),
    "handler throws": expect.stringMatching(
      /^failure: PHP threw DomainException: Unlucky sync\s+at app.Screens.Home\.php:18$/,
    ),
    "mount throws": expect.stringMatching(/^failure: PHP threw RangeException: No such order/),
    "needs a page": expect.stringMatching(/^skipped: .*native screen/),
    recovers: "passed",
  });
  expect(html).toMatch(/Laravel log.*ERROR: Unlucky sync/s);
}
