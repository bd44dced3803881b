import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { latestReport } from "../../harness/report/reportFiles.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { runBuiltInSuites } from "./builtInSuites.js";
import { queryXml } from "./queryXml.js";
import { sharedSimulator } from "./simulation.js";
import { expectExampleAppToPass } from "./virtualRun.js";

vi.setConfig({ testTimeout: 900_000 });
const simulator = sharedSimulator();

test("the suites pass on both simulated platforms, and both reports say so", async () => {
  const cwd = scratchFolder();
  const run = await runCli(["lab:run", "--sim", "--json", "--timeout", "60", "--report", "out"], { cwd });
  expect(run.json(), run.stderr).toMatchObject({ failed: 0, flaky: 0, labFaults: 0, simulated: true });
  expect(run.code).toBe(0);

  const junit = queryXml(readFileSync(join(cwd, "out/junit.xml"), "utf8"));
  const passedOn = (phone) => junit(`count(//testcase[@classname="${phone}" and not(skipped)])`);
  expect(passedOn("simulated-android")).toBeGreaterThanOrEqual(50);
  expect(passedOn("simulated-ios")).toBeGreaterThanOrEqual(50);
  expect(passedOn("simulated-android") + passedOn("simulated-ios")).toBe(run.json().passed);
  expect(junit("count(//skipped[string-length(@message) > 10])")).toBe(run.json().skipped);
  const skipped = junit("//testcase[skipped]/@name").map(({ value }) => value);
  expect(new Set(skipped).size, "no scenario is skipped on both platforms").toBe(skipped.length);

  const html = readFileSync(join(cwd, "out/index.html"), "utf8");
  expect(html).toContain("This run was simulated");
  expect(html).toMatch(/NfcTagRead .*seen by webview and probe.*after \d+ ms/);
  expect(html, "a whole push token").not.toMatch(/simulated:[\w-]{20}/);
  expect(html).not.toContain("Declared events that no test saw");
  expect(latestReport({ PUSHTAP_DATA_DIR: join(cwd, ".pushtap") })).toMatchObject({
    html: run.json().report,
    summary: { passed: run.json().passed },
  });
});

test("they pass on an app with native screens only", async () => {
  const { skipped } = await runBuiltInSuites(simulator, "android", ["push", "nfc", "shell"], {
    webview: "none",
  });
  // Three tests are for iOS, and one is about pages.
  expect(Object.keys(skipped)).toHaveLength(4);
});

test("they pass on a virtual iPhone with the example app", () => expectExampleAppToPass("ios"));
