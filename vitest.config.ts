import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const END_TO_END = "test/**/*.e2e.test.ts";
const SLOW = "test/**/*.slow.test.ts";
const shared = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 60_000 } } };
const quick = {
  ...shared,
  // A process for each file would spend a fifth of the run on loading the same modules. So a test undoes what it changes.
  isolate: false,
  // The tests start hundreds of short Node processes. These need no outside certificates, and no threads beyond the cores.
  env: { NODE_EXTRA_CA_CERTS: "", NODE_OPTIONS: "--v8-pool-size=1" },
};

/** A fresh clone has no timings, and vitest would start the small files that run whole suites last, each alone. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): number =>
      Number(
        /(Suites|Run|Habits|Laravel|tutorial|faults|examples|pcscd|seededPhp|ByHand|commands)\.(e2e|slow)\./.test(
          moduleId,
        ),
      );
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    globalSetup: "test/support/build.ts",
    // Twice the cores of a small CI machine, because many tests wait for a server.
    maxWorkers: 4,
    sequence: { sequencer: LongestFirst },
    coverage: {
      include: ["{src,simulators,queues,harness,server,cli}/**/*.ts"],
      reporter: ["text-summary", "html", "lcovonly"],
    },
    projects: [
      {
        test: {
          ...quick,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [END_TO_END, SLOW, "test/tools/**", "**/node_modules"],
        },
      },
      { test: { ...quick, name: "e2e", include: [END_TO_END] } },
      { test: { ...shared, name: "slow", include: [SLOW] } },
    ],
  },
});
