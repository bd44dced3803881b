import { describe, test } from "vitest";
import { expectNativeScreensToWork } from "../lab/nativeScreenRun.js";
import { testVirtualApp } from "../lab/virtualAppTests.js";
import { LARAVELS } from "../support/laravel.js";
import { testAgainstServe } from "./againstServe.js";

// The end-to-end tests run these on the newest Laravel.
describe.each(LARAVELS.slice(0, 1))("on Laravel $major", (laravel) => {
  testAgainstServe(laravel);
  testVirtualApp(laravel);
  test("a virtual phone shows native screens", { timeout: 400_000 }, () =>
    expectNativeScreensToWork(laravel),
  );
});
