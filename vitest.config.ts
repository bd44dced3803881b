import { defineConfig } from "vitest/config";

const END_TO_END = "test/**/*.e2e.test.ts";
const SLOW = "test/**/*.slow.test.ts";
const shared = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 60_000 } } };

export default defineConfig({
  test: {
    globalSetup: "test/support/build.ts",
    // One more than the cores of a small CI machine, because many tests wait for a server.
    maxWorkers: 3,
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
          exclude: [END_TO_END, SLOW, "**/node_modules"],
        },
      },
      { test: { ...shared, name: "e2e", include: [END_TO_END] } },
      { test: { ...shared, name: "slow", include: [SLOW] } },
    ],
  },
});
