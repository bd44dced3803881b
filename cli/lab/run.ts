import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { readLabSettings } from "../../harness/config/labFile.js";
import { LabFault } from "../../harness/core/labFault.js";
import { requireLabPackages } from "../../harness/core/peers.js";
import type { Lab } from "../../harness/lab/lab.js";
import { makeReportFolder, recordingsFolder, writeReports } from "../../harness/report/reportFiles.js";
import { describeSummary, exitCodeOf, type RunResult, type TestResult } from "../../harness/run/results.js";
import { runLab } from "../../harness/run/runLab.js";
import { findAppFolder } from "../../harness/simulated/findApp.js";
import { faultNamed } from "../../simulators/phone/faults.js";
import { type CommandModule, collect, type Invocation, parseFlags } from "../command.js";
import { INTERRUPTED, interruption } from "../interruption.js";
import type { Output } from "../output.js";
import { chooseLab, declareLabChoice, labChoiceSchema } from "./chooseLab.js";

const flagsSchema = labChoiceSchema.extend({
  fault: z.string().optional(),
  webview: z.enum(["happy-dom", "chromium"]).optional(),
  report: z.string().min(1),
  phone: z.array(z.string()).optional(),
  suite: z.array(z.string().min(1)).optional(),
  shard: z.boolean().default(false),
  retries: z.coerce.number().int().min(0).max(10).optional(),
  timeout: z.coerce.number().positive().max(86_400).optional(),
});

/** Where lab:init puts them. */
const OWN_SUITES = "device-tests/**/*.test.{ts,js}";

const MARKS = { passed: "✓", flaky: "↻ flaky:", failed: "✗", "lab-fault": "⚠ lab fault:", skipped: "–" };

function testLine(phone: string, { status, name, reason }: TestResult): string {
  const line = `[${phone}] ${MARKS[status]} ${name}`;
  if (!reason) return line;
  return status === "skipped" ? `${line} (${reason})` : `${line}\n${reason.replace(/^/gm, "    ")}`;
}

function warnOf({ phones, eventProblems, unseenEvents }: RunResult, output: Output): void {
  for (const { name, fault, quarantine } of phones) {
    if (fault) output.note(`[${name}] ${MARKS["lab-fault"]} ${fault.message}`);
    if (quarantine) output.warn(`${name} is in quarantine. See "pushtap lab:devices".`);
  }
  for (const problem of new Set(eventProblems.map((each) => each.problem))) output.warn(problem);
  if (unseenEvents.length > 0) output.note(`Declared events that no test saw: ${unseenEvents.length}.`);
  if (phones.every(({ tests }) => tests.every(({ status }) => status === "skipped")))
    output.warn("No test ran.");
}

/** A filter may name one of the user's own suites, although no lab file lists them for this run. */
function addOwnSuites({ file, virtual }: Lab): void {
  if (!virtual) {
    const { content, path } = readLabSettings();
    file.folder = dirname(resolve(path));
    file.suites.files = z.array(z.string()).catch([]).parse(Object(content.suites).files);
  }
  if (file.suites.files.length === 0) file.suites.files = [OWN_SUITES];
}

async function runAndReport(invocation: Invocation): Promise<number> {
  const { args, environment, output } = invocation;
  const [filter] = args;
  const flags = parseFlags(flagsSchema, invocation.flags);
  const fault = flags.fault === undefined ? undefined : faultNamed(flags.fault);
  if (flags.sim) requireLabPackages();
  if (flags.virtual) requireLabPackages(["suites"]);
  // The built-in suites alone are a test of the lab, so only a named suite makes --sim look for the app.
  if (flags.sim && (filter || flags.suite))
    flags.app ??= [findAppFolder()].find((folder) => existsSync(resolve(folder, "composer.json")));
  const signal = interruption();
  // An app may take long to migrate. What has been started is removed on exit.
  const quit = (): void => process.exit(INTERRUPTED);
  if (flags.virtual) signal.addEventListener("abort", quit);
  const lab = await chooseLab({ ...flags, fault }, invocation);
  signal.removeEventListener("abort", quit);
  try {
    makeReportFolder(flags.report, environment, lab.virtual);
    if (lab.simulated && filter) addOwnSuites(lab);
    lab.file.retries = flags.retries ?? lab.file.retries;
    lab.file.timeouts.event = flags.timeout ?? lab.file.timeouts.event;
    const run = await runLab(lab, {
      filter,
      phones: flags.phone,
      suites: flags.suite,
      shard: flags.shard,
      recordings: lab.file.record && !lab.simulated ? recordingsFolder(flags.report) : undefined,
      signal,
      onTest: (phone, test) => output.note(testLine(phone, test)),
      onNote: (phone, note) => output.note(`[${phone}] ${note}`),
    });
    const { summary, html } = writeReports(run, flags.report, environment);
    warnOf(run, output);
    if (flags.shard && new Set(run.phones.map(({ platform }) => platform)).size === run.phones.length)
      output.warn("--shard changed nothing, because no platform had a second phone.");
    output.result({ ...summary, report: html }, `${describeSummary(summary)}\nReport: ${html}`);
    return exitCodeOf(summary);
  } finally {
    await lab.close();
  }
}

export default {
  declare(command) {
    declareLabChoice(command.argument("[filter]", "part of a test's name, or a suite's file name"))
      .option("--report <dir>", "the folder for junit.xml and index.html", "lab-report")
      .option("--phone <name>", "run on this phone only (repeatable)", collect)
      .option("--suite <glob>", "run these files in place of the lab file's suites (repeatable)", collect)
      .option("--shard", "spread the tests over the phones of each platform, instead of repeating them")
      .option("--retries <n>", "how often a failed test is tried again")
      .option("--timeout <seconds>", "how long an assertion waits for its event")
      .option("--fault <name>", 'with --sim: break the app in this way (see "lab:faults")')
      .option("--webview <engine>", "with --sim: happy-dom (the default) or chromium");
  },
  examples: [
    "lab:run --virtual",
    "lab:run --virtual --app ../shop first.test.ts",
    "lab:run --sim",
    "lab:run --sim --fault missing-class foreground",
    "lab:run nfc --phone pixel-8",
    "lab:run --shard",
  ],
  run: (invocation) =>
    runAndReport(invocation).catch((error: unknown) => {
      if (!(error instanceof LabFault)) throw error;
      invocation.output.failure(error.code, error.message);
      return 3;
    }),
} satisfies CommandModule;
