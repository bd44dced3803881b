import { kindOf } from "../config/phoneKind.js";
import type { PlatformName } from "../core/platform.js";
import type { DeclaredEvent } from "../events/eventAudit.js";
import type { Evidence } from "../phones/evidence.js";
import type { Observations } from "../phones/phoneTest.js";

/** One try at a test. */
export interface Attempt extends Observations {
  failure?: { blame: "app" | "lab"; code?: string; message: string };
  evidence?: Evidence;
}

export type TestStatus = "passed" | "flaky" | "failed" | "lab-fault" | "skipped";

export interface TestResult {
  file: string;
  name: string;
  status: TestStatus;
  /** Why it failed or was skipped. */
  reason?: string;
  /** How the values of a failed assertion differ. */
  diff?: string;
  /** The line of the test at which it failed, or else at which it begins. */
  place?: { file: string; line: number };
  durationMs: number;
  attempts: Attempt[];
}

export interface PhoneResult {
  name: string;
  platform: PlatformName;
  udid: string;
  /** What kept the phone from running all its tests. */
  fault?: { code: string; message: string };
  /** Why the phone is in quarantine, whether it was before this run or is from now on. */
  quarantine?: string;
  tests: TestResult[];
}

export interface RunResult {
  /** The phones were not hardware: they were simulated or virtual. */
  simulated: boolean;
  virtual: boolean;
  startedAt: string;
  durationMs: number;
  phones: PhoneResult[];
  /** Observed events that do not fit their class. */
  eventProblems: { phone: string; test: string; problem: string }[];
  /** Events that a plugin's manifest declares and no test saw. */
  unseenEvents: DeclaredEvent[];
}

export interface RunSummary {
  /** Includes the flaky ones. */
  passed: number;
  failed: number;
  skipped: number;
  simulated: boolean;
  virtual: boolean;
  flaky: number;
  /** Tests and phones that ended in a lab fault. No other count includes them. */
  labFaults: number;
}

/** A test has failed if any attempt was the app's failure. It is a lab fault only if every attempt was one. */
export function statusOf(
  isPassed: boolean,
  attempts: readonly Attempt[],
): Pick<TestResult, "status" | "reason"> {
  const failures = attempts.flatMap(({ failure }) => failure ?? []);
  const failure = failures.findLast(({ blame }) => blame === "app") ?? failures.at(-1);
  if (isPassed) return { status: failure ? "flaky" : "passed", reason: failure?.message };
  return { status: failure?.blame === "lab" ? "lab-fault" : "failed", reason: failure?.message };
}

export function countOf(tests: readonly TestResult[], ...statuses: TestStatus[]): number {
  return tests.filter(({ status }) => statuses.includes(status)).length;
}

export function summarise({ phones, simulated, virtual }: RunResult): RunSummary {
  const tests = phones.flatMap((phone) => phone.tests);
  return {
    passed: countOf(tests, "passed", "flaky"),
    failed: countOf(tests, "failed"),
    skipped: countOf(tests, "skipped"),
    simulated,
    virtual,
    flaky: countOf(tests, "flaky"),
    labFaults: countOf(tests, "lab-fault") + phones.filter(({ fault }) => fault).length,
  };
}

export function exitCodeOf({ passed, failed, labFaults }: RunSummary): number {
  if (failed > 0) return 1;
  return labFaults > 0 || passed === 0 ? 3 : 0;
}

/** A phone's platform, and whether it is an emulator or a simulator. */
export function describePlatform(phone: Pick<PhoneResult, "platform" | "udid">): string {
  const kind = kindOf(phone);
  return kind === "hardware" ? phone.platform : `${phone.platform} (${kind})`;
}

/** The suffix that keeps a result from being taken for one on hardware. */
export function labelOf({ simulated, virtual }: { simulated: boolean; virtual: boolean }): string {
  if (virtual) return " (virtual)";
  return simulated ? " (simulated)" : "";
}

export function describeSummary(summary: RunSummary): string {
  const { passed, failed, skipped, flaky, labFaults } = summary;
  const counts = [
    `${passed} passed${flaky ? ` (${flaky} flaky)` : ""}`,
    `${failed} failed`,
    `${skipped} skipped`,
    ...(labFaults ? [`${labFaults} lab fault${labFaults === 1 ? "" : "s"}`] : []),
  ];
  return `${counts.join(", ")}${labelOf(summary)}`;
}
