import { isAbsolute, relative, sep } from "node:path";
import type { TestResult } from "../run/results.js";

/** A path from `folder` with forward slashes, or the whole path of a file outside it. */
function pathFrom(folder: string, file: string): string {
  const inside = relative(folder, file);
  return inside.startsWith("..") || isAbsolute(inside) ? file : inside.replaceAll(sep, "/");
}

export function warningsOf({ attempts }: TestResult): string[] {
  return [...new Set(attempts.flatMap(({ warnings = [] }) => warnings))];
}

export function describePlace({ place }: TestResult): string | undefined {
  return place && `${pathFrom(process.cwd(), place.file)}:${place.line}`;
}

/** All that is known of why a test did not pass at once: the reason, a diff, the app's warnings and the test's line. */
export function explain(test: TestResult): string {
  const place = describePlace(test);
  const warnings = warningsOf(test).map((warning) => `Warning: ${warning}`);
  return [test.reason, test.diff, ...warnings, place && `In the test at ${place}`].filter(Boolean).join("\n");
}

const escapeData = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => escapeData(text).replace(/[:,]/g, encodeURIComponent);

/** The workflow command that makes GitHub show a failure at its line. `workspace` is the repository's folder. */
export function githubAnnotation(phone: string, test: TestResult, workspace: string): string {
  const { status, place, name } = test;
  const properties = {
    file: place && pathFrom(workspace, place.file),
    line: place?.line,
    title: `[${phone}] ${name}`,
  };
  const listed = Object.entries(properties).flatMap(([key, value]) =>
    value ? `${key}=${escapeProperty(String(value))}` : [],
  );
  const level = status === "failed" || status === "lab-fault" ? "error" : "warning";
  return `::${level} ${listed.join(",")}::${escapeData(explain({ ...test, place: undefined }))}`;
}
