import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { scratchFolder, scratchPrograms } from "../support/scratch.js";

/** Runs the set-up in a fresh clone, on a machine that has only Node, an npm that echoes, and `programs`. */
function setUp(purpose, programs) {
  const cwd = scratchFolder({ "package-lock.json": "{}", "node_modules/.keep": "", "examples/.keep": "" });
  cpSync(packagePath("scripts"), join(cwd, "scripts"), { recursive: true });
  const ONLY = scratchPrograms({ npm: 'echo "ran npm $*"', ...programs });
  return shell(`PATH="$ONLY" "$NODE" scripts/setup.mjs ${purpose}`, {
    cwd,
    env: { ONLY, NODE: process.execPath },
  });
}

test.each([
  ["there is no package manager", {}],
  ["apt may not be used", { "apt-get": "exit 1", sudo: "exit 1", env: "exit 1" }],
  ["Homebrew fails", { brew: "exit 1" }],
])("the demo's set-up goes on without Redis where %s", async (_, programs) => {
  expect(await setUp("demo", programs)).toMatch(/ran npm ci .*\nran npm run --silent build\n$/);
});

test("the demo's set-up installs Redis where it can", async () => {
  expect(await setUp("demo", { brew: 'echo "ran brew $*"' })).toContain("ran brew install redis");
});

test("the tests' set-up does not go on without Redis", async () => {
  await expect(setUp("test", {})).rejects.toThrow(/This needs Redis/);
});
