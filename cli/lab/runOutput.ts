import { resolve } from "node:path";
import { explain, githubAnnotation, warningsOf } from "../../harness/report/failureText.js";
import type { RunResult, TestResult } from "../../harness/run/results.js";
import type { Environment } from "../../src/settings/environment.js";
import type { Output } from "../output.js";

const MARKS = { passed: "✓", flaky: "↻ flaky:", failed: "✗", "lab-fault": "⚠ lab fault:", skipped: "–" };

/** Tells a person, and GitHub, how a run goes. */
export class RunOutput {
  readonly #output: Output;
  readonly #reportFolder: string;
  /** The repository's folder, on GitHub's runners. */
  readonly #workspace: string | undefined;
  /** A page that every test opens would repeat its warning under each. */
  readonly #warned = new Set<string>();

  constructor(output: Output, environment: Environment, reportFolder: string) {
    this.#output = output;
    this.#reportFolder = reportFolder;
    this.#workspace =
      environment.GITHUB_ACTIONS === "true" ? (environment.GITHUB_WORKSPACE ?? ".") : undefined;
  }

  note(phone: string, text: string): void {
    // GitHub would obey a workflow command in the app's own text.
    const inert = this.#workspace ? text.replace(/^(\s*):(?=:)/gm, "$1: ").replaceAll("##[", "## [") : text;
    this.#output.note(`[${phone}] ${inert}`);
  }

  test(phone: string, result: TestResult): void {
    const { status, name, reason } = result;
    const details = status === "skipped" ? [] : this.#detailsOf(result);
    const headline = `${MARKS[status]} ${name}${status === "skipped" && reason ? ` (${reason})` : ""}`;
    this.note(phone, [headline, ...details.map((text) => text.replace(/^(?=.)/gm, "    "))].join("\n"));
    if (this.#workspace && details.length > 0)
      this.#output.note(githubAnnotation(phone, result, this.#workspace));
  }

  end({ phones, eventProblems, unseenEvents }: RunResult): void {
    const output = this.#output;
    for (const { name, fault, quarantine } of phones) {
      if (fault) this.note(name, `${MARKS["lab-fault"]} ${fault.message}`);
      if (quarantine) output.warn(`${name} is in quarantine. See "pushtap lab:devices".`);
    }
    for (const problem of new Set(eventProblems.map((each) => each.problem))) output.warn(problem);
    if (unseenEvents.length > 0) output.note(`Declared events that no test saw: ${unseenEvents.length}.`);
    if (phones.every(({ tests }) => tests.every(({ status }) => status === "skipped")))
      output.warn("No test ran.");
  }

  #detailsOf(result: TestResult): string[] {
    const warnings = warningsOf(result).filter((warning) => !this.#warned.has(warning));
    for (const warning of warnings) this.#warned.add(warning);
    if (result.status === "passed") return warnings.map((warning) => `Warning: ${warning}`);
    const trace = result.attempts.findLast(({ evidence }) => evidence?.trace)?.evidence?.trace;
    const command = trace && `npx playwright-core show-trace "${resolve(this.#reportFolder, trace)}"`;
    return [explain(result), ...(command ? [`Trace: ${command}`] : [])];
  }
}
