import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const END_TO_END = "test/**/*.e2e.test.ts";
const SLOW = "test/**/*.slow.test.ts";
const shared = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 60_000 } } };

/** A fresh clone has no timings, and vitest would start the small files that run whole suites last, each alone. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): number =>
      Number(/(Suites|Run|Habits|tutorial|faults)\.e2e\./.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    globalSetup: "test/support/build.ts",
    // One more than the cores of a small CI machine, because many tests wait for a server.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
    coverage: {
      include: ["{src,simulators,queues,harness,server,cli}/**/*.ts"],
      reporter: ["text-summary", "html", "lcovonly"],
    },
    projects: [
      {
        test: {
          ...shared,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [END_TO_END, SLOW, "test/tools/**", "**/node_modules"],
        },
      },
      { test: { ...shared, name: "e2e", include: [END_TO_END] } },
      { test: { ...shared, name: "slow", include: [SLOW] } },
    ],
  },
});
