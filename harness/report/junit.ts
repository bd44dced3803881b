import { type Markup, markup } from "../../src/markup.js";
import { kindOf } from "../config/phoneKind.js";
import {
  type Attempt,
  countOf,
  labelOf,
  type PhoneResult,
  type RunResult,
  type TestResult,
} from "../run/results.js";
import { explain, warningsOf } from "./failureText.js";

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

/** A lab fault is JUnit's `error` and an app's failure its `failure`; `flakyFailure` is Surefire's. */
const ELEMENTS = { failed: "failure", "lab-fault": "error", flaky: "flakyFailure", skipped: "skipped" };

function timelineText({ timeline, evidence }: Attempt): string {
  const steps = timeline
    .map(({ at, text, latencyMs }) => {
      const latency = latencyMs === undefined ? "" : ` after ${latencyMs} ms`;
      return `${seconds(at - (timeline[0]?.at ?? at))} ${text}${latency}\n`;
    })
    .join("");
  const kept = Object.entries({ "Screen recording": evidence?.recording, Trace: evidence?.trace });
  return steps + kept.map(([what, path]) => (path ? `${what}: ${path}\n` : "")).join("");
}

function testCase(suite: string, test: TestResult): Markup {
  const { file, name, status, reason = "", durationMs, attempts } = test;
  const element = status === "passed" ? undefined : ELEMENTS[status];
  const type = status !== "skipped" && markup` type="${status}"`;
  const outcome =
    element &&
    markup`<${element} message="${reason.split("\n")[0]}"${type}>${status === "skipped" ? reason : explain(test)}</${element}>`;
  const warnings = element ? [] : warningsOf(test).map((warning) => `Warning: ${warning}\n`);
  const output = attempts.map(timelineText).join("\n") + warnings.join("");
  const log = attempts.map(({ evidence }) => evidence?.laravelLog ?? "").join("");
  return markup`    <testcase classname="${suite}" name="${name}" file="${file}" time="${seconds(durationMs)}">${outcome}${
    output && markup`<system-out>${output}</system-out>`
  }${log && markup`<system-err>${log}</system-err>`}</testcase>\n`;
}

/** A fault or quarantine of the phone itself becomes a test case, so that CI shows it. */
function casesOf({ fault, quarantine, tests }: PhoneResult): TestResult[] {
  const phoneCase = { file: "", name: "the phone is fit to run", durationMs: 0, attempts: [] };
  if (fault) return [...tests, { ...phoneCase, status: "lab-fault", reason: fault.message }];
  if (quarantine && tests.length === 0) {
    return [{ ...phoneCase, status: "skipped", reason: `In quarantine: ${quarantine}` }];
  }
  return tests;
}

function totals(cases: readonly TestResult[]): Markup {
  const [failures, errors, skipped] = (["failed", "lab-fault", "skipped"] as const).map((status) =>
    countOf(cases, status),
  );
  return markup`tests="${cases.length}" failures="${failures}" errors="${errors}" skipped="${skipped}"`;
}

export function junitReport(run: RunResult): string {
  const { phones, simulated, virtual, startedAt, durationMs } = run;
  const label = labelOf(run);
  const suites = phones.map((phone) => {
    const cases = casesOf(phone);
    const kind = !simulated && markup`<property name="kind" value="${kindOf(phone)}"/>`;
    const time = seconds(cases.reduce((sum, test) => sum + test.durationMs, 0));
    return markup`  <testsuite name="${phone.name}${label}" ${totals(cases)} time="${time}" timestamp="${startedAt}">
    <properties><property name="platform" value="${phone.platform}"/>${kind}<property name="simulated" value="${`${simulated}`}"/><property name="virtual" value="${`${virtual}`}"/></properties>
${cases.map((test) => testCase(phone.name, test))}  </testsuite>\n`;
  });
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="pushtap lab${label}" ${totals(phones.flatMap(casesOf))} time="${seconds(durationMs)}">
${suites}</testsuites>
`.text;
}
