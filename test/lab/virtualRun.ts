import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { runCli } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";
import { queryXml } from "./queryXml.js";
import { contentsOf } from "./virtualApps.js";

/** Runs tests on one virtual phone. `outcomes` gives each by name: "passed", or why it failed or was skipped. */
export async function runOnVirtualPhone({ php }, app, platform, tests) {
  const cwd = scratchFolder({ "a.test.ts": `import { expect, test } from "pushtap/harness";\n${tests}` });
  const flags = ["--virtual", "--app", app, "--phone", `virtual-${platform}`, "--timeout", "60", "--json"];
  const run = await runCli(["lab:run", "a.test.ts", ...flags], { cwd, env: { PUSHTAP_PHP: php } });
  if (run.code > 1) throw new Error(run.stdout + run.stderr);
  const report = (name) => readFileSync(join(cwd, "lab-report", name), "utf8");
  const junit = queryXml(report("junit.xml"));
  const outcomes = Object.fromEntries(
    Array.from({ length: junit("count(//testcase)") }, (_, index) => {
      const testCase = `//testcase[${index + 1}]`;
      const outcome = `${testCase}/*[self::failure or self::error or self::skipped]`;
      const [kind, reason] = [
        junit(`name(${outcome})`),
        junit(`string(${outcome})`).replace(/\nIn the test at .*$/, ""),
      ];
      return [junit(`string(${testCase}/@name)`), kind ? `${kind}: ${reason}` : "passed"];
    }),
  );
  return { summary: run.json(), outcomes, html: report("index.html") };
}

/** Runs the built-in suites on the example app, which must stay as it is. */
export async function expectExampleAppToPass(platform) {
  const [app, TMPDIR] = [packagePath("examples/laravel-app"), scratchFolder()];
  const before = contentsOf(app);
  const flags = ["--virtual", "--app", app, "--phone", `virtual-${platform}`, "--timeout", "60", "--json"];
  const run = await runCli(["lab:run", ...flags], { env: { TMPDIR, PUSHTAP_PHP: LARAVELS[0].php } });
  expect(run.json(), run.stderr).toMatchObject({ failed: 0, flaky: 0, labFaults: 0, virtual: true });
  expect(run.json().passed).toBeGreaterThanOrEqual({ android: 57, ios: 53 }[platform]);
  expect([run.code, readdirSync(TMPDIR), contentsOf(app)]).toEqual([0, [], before]);
}
