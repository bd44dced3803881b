import * as vitest from "vitest";
import { remoteCalls } from "../host/remoteCalls.js";
import type { RunServices } from "./suiteJob.js";

/** Before 4.1, vitest had the class in another module, which version 5 lacks. */
const OLD_MODULE = "vitest/runners";
const TestRunner: typeof vitest.TestRunner = vitest.TestRunner ?? (await import(OLD_MODULE)).VitestTestRunner;

/** vitest loads this in a sharded run. It passes over each test that the lab gives to another phone. */
export default class ShardRunner extends TestRunner {
  override async onBeforeRunTask(test: vitest.RunnerTask): Promise<void> {
    await super.onBeforeRunTask(test);
    const job = vitest.inject("pushtap");
    if (!job || (test.mode !== "run" && test.mode !== "queued")) return;
    if (!(await remoteCalls<RunServices>(job.services).claimTest(test.id))) test.mode = "skip";
  }
}
