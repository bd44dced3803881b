import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SaxesParser } from "saxes";
import { latestReport } from "../harness/report/reportFiles.js";
import type { TestStatus } from "../harness/run/results.js";
import { codeOf, messageOf, PushtapError } from "../src/errors.js";
import { fileError } from "../src/userFiles.js";
import type { ApiContext } from "./api.js";
import type { LabReport } from "./labReportShape.js";

const STATUS_OF = new Map<string, TestStatus>([
  ["failure", "failed"],
  ["error", "lab-fault"],
  ["flakyFailure", "flaky"],
  ["skipped", "skipped"],
]);

export function reportFolderOf({ reportFolder, environment }: ApiContext): string | undefined {
  if (reportFolder) return reportFolder;
  const latest = latestReport(environment);
  return latest && dirname(latest.junit);
}

function parseJunit(xml: string): LabReport {
  const report: LabReport = { simulated: false, startedAt: null, durationMs: 0, tests: [] };
  const parser = new SaxesParser();
  parser.on("opentag", ({ name: element, attributes }) => {
    const { name = "", classname: phone = "", file = "", time, value, message } = attributes;
    const [status, test] = [STATUS_OF.get(element), report.tests.at(-1)];
    if (element === "testsuites") report.durationMs = Math.round(Number(time) * 1000) || 0;
    else if (element === "testsuite") report.startedAt ??= attributes.timestamp ?? null;
    else if (element === "property" && name === "simulated") report.simulated = value === "true";
    else if (element === "testcase") report.tests.push({ phone, file, name, status: "passed" });
    else if (status && test) Object.assign(test, { status, reason: message });
  });
  parser.write(xml).close();
  return report;
}

/** Reads junit.xml, so a report folder that was copied from a CI job works too. */
export async function readLabReport(context: ApiContext): Promise<LabReport | null> {
  const folder = reportFolderOf(context);
  if (!folder) return null;
  const path = join(folder, "junit.xml");
  const xml = await readFile(path, "utf8").catch((error: unknown) => {
    if (codeOf(error) !== "ENOENT") throw fileError("read", path, error);
  });
  try {
    return xml ? parseJunit(xml) : null;
  } catch (error) {
    throw new PushtapError("DAMAGED_FILE", `${path} is damaged (${messageOf(error)}). Run the lab again.`);
  }
}
