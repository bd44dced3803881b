import { expect, test, vi } from "vitest";
import { LARAVELS } from "../support/laravel.js";
import { expectNativeScreensToWork } from "./nativeScreenRun.js";
import { sharedSimulator } from "./simulation.js";

vi.setConfig({ testTimeout: 400_000 });
const { beginTest } = sharedSimulator();

test("the first enrolment through the probe leaves the app on its screen", async () => {
  const { phone } = await beginTest("android", { webview: "none" });
  await phone.visit("/orders/7");
  await phone.enroll();
  expect(await phone.route()).toBe("/orders/7");
});

test("a virtual phone shows native screens", () => expectNativeScreensToWork(LARAVELS.at(-1)));
