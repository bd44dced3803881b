import { existsSync, readdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { readLabSettings } from "../../harness/config/labFile.js";
import { LabFault } from "../../harness/core/labFault.js";
import { requireLabPackages } from "../../harness/core/peers.js";
import type { Lab } from "../../harness/lab/lab.js";
import { evidenceFolders, makeReportFolder, writeReports } from "../../harness/report/reportFiles.js";
import { describeSummary, exitCodeOf } from "../../harness/run/results.js";
import { Runners } from "../../harness/run/runners.js";
import { findAppFolder } from "../../harness/simulated/findApp.js";
import { faultNamed } from "../../simulators/phone/faults.js";
import { type CommandModule, collect, type Invocation, parseFlags } from "../command.js";
import { INTERRUPTED, interruption } from "../interruption.js";
import { chooseLab, declareLabChoice, labChoiceSchema } from "./chooseLab.js";
import { RunOutput } from "./runOutput.js";

const flagsSchema = labChoiceSchema.extend({
  fault: z.string().optional(),
  webview: z.enum(["happy-dom", "chromium"]).optional(),
  report: z.string().min(1),
  phone: z.array(z.string()).optional(),
  suite: z.array(z.string().min(1)).optional(),
  shard: z.boolean().default(false),
  headed: z.boolean().default(false),
  watch: z.boolean().default(false),
  retries: z.coerce.number().int().min(0).max(10).optional(),
  timeout: z.coerce.number().positive().max(86_400).optional(),
});

/** Where lab:init puts them. */
const OWN_SUITES = "device-tests/**/*.test.{ts,js}";

/** A run without a filter takes its suites from the lab file, which may list none of the user's own. */
function leftOutSuites({ file, simulated, virtual }: Lab): string | undefined {
  const folder = resolve(simulated && !virtual ? "." : file.folder, "device-tests");
  if (file.suites.files.length > 0 || !existsSync(folder)) return undefined;
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.test\.[jt]s$/.test(name),
  );
  if (names.length === 0) return undefined;
  const listed = names.slice(0, 5).join(", ") + (names.length > 5 ? `, and ${names.length - 5} more` : "");
  return `Your own tests in device-tests/ were left out: ${listed}. Run them with --suite "${OWN_SUITES}", or list them under suites.files in the lab file.`;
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

type Flags = z.output<typeof flagsSchema>;

async function runOn(
  lab: Lab,
  flags: Flags,
  invocation: Invocation,
  runners: Runners,
  signal: AbortSignal,
): Promise<number> {
  const { args, environment, output } = invocation;
  const [filter] = args;
  makeReportFolder(flags.report, environment, lab.virtual);
  if (lab.simulated && filter) addOwnSuites(lab);
  lab.file.retries = flags.retries ?? lab.file.retries;
  lab.file.timeouts.event = flags.timeout ?? lab.file.timeouts.event;
  const { recordings, traces } = evidenceFolders(flags.report);
  const { runLab } = await import("../../harness/run/runLab.js");

  async function run(changed?: string[], installed?: Promise<void>): Promise<number> {
    let isBroken = false;
    installed?.catch(() => {
      isBroken = true;
    });
    const progress = new RunOutput(output, environment, flags.report);
    const result = await runLab(lab, {
      ...{ filter, changed, installed, runners, signal },
      phones: flags.phone,
      suites: flags.suite,
      shard: flags.shard,
      refusesOnly: !/^(|0|false)$/i.test(environment.CI ?? ""),
      recordings: lab.file.record && !lab.simulated ? recordings : undefined,
      traces: lab.file.record ? traces : undefined,
      onTest: (phone, test) => isBroken || progress.test(phone, test),
      onNote: (phone, note) => progress.note(phone, note),
    });
    if (flags.watch) runners.keepReady(result.phones.length);
    await installed;
    const { summary, html } = writeReports(result, flags.report, environment);
    progress.end(result);
    const leftOut = !filter && !flags.suite && leftOutSuites(lab);
    if (leftOut) output.warn(leftOut);
    if (flags.shard && new Set(result.phones.map(({ platform }) => platform)).size === result.phones.length)
      output.warn("--shard changed nothing, because no platform had a second phone.");
    output.result({ ...summary, report: html }, `${describeSummary(summary)}\nReport: ${html}`);
    return exitCodeOf(summary);
  }

  if (!flags.watch) return run();
  return (await import("./watch.js")).runOnEachSave({ lab, reportFolder: flags.report, output, signal, run });
}

async function runAndReport(invocation: Invocation): Promise<number> {
  const flags = parseFlags(flagsSchema, invocation.flags);
  const fault = flags.fault === undefined ? undefined : faultNamed(flags.fault);
  if (flags.sim) requireLabPackages();
  if (flags.virtual) requireLabPackages(["suites"]);
  // The built-in suites alone are a test of the lab, so only a named suite makes --sim look for the app.
  if (flags.sim && (invocation.args[0] || flags.suite))
    flags.app ??= [findAppFolder()].find((folder) => existsSync(resolve(folder, "composer.json")));
  const signal = interruption();
  // An app may take long to migrate. What has been started is removed on exit.
  const quit = (): void => process.exit(INTERRUPTED);
  if (flags.virtual) signal.addEventListener("abort", quit);
  const runners = new Runners();
  if (flags.virtual) runners.keepReady(flags.phone?.length ?? 2);
  try {
    const lab = await chooseLab({ ...flags, fault }, invocation);
    signal.removeEventListener("abort", quit);
    return await runOn(lab, flags, invocation, runners, signal).finally(() => lab.close());
  } finally {
    await runners.close();
  }
}

export default {
  declare(command) {
    declareLabChoice(command.argument("[filter]", "part of a test's name, or a suite's file name"))
      .option("--report <dir>", "the folder for junit.xml and index.html", "lab-report")
      .option("--phone <name>", "run on this phone only (repeatable)", collect)
      .option("--suite <glob>", "run these files in place of the lab file's suites (repeatable)", collect)
      .option("--shard", "spread the tests over the phones of each platform, instead of repeating them")
      .option("--watch", "keep the phones open, and run again when a test or the app changes")
      .option("--headed", "with --virtual: show each phone's browser")
      .option("--retries <n>", "how often a failed test is tried again")
      .option("--timeout <seconds>", "how long an assertion waits for its event")
      .option("--fault <name>", 'with --sim: break the app in this way (see "lab:faults")')
      .option("--webview <engine>", "with --sim: happy-dom (the default) or chromium");
  },
  examples: [
    "lab:run --virtual",
    "lab:run --virtual --app ../shop first.test.ts",
    "lab:run --virtual --watch --headed first.test.ts",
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
