import { setMaxListeners } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { packagePath } from "../../src/packagePath.js";
import { type LabFile, type PhoneSettings, phoneNamed } from "../config/labFile.js";
import { groupBy } from "../core/groupBy.js";
import { requireLabPackages } from "../core/peers.js";
import type { Lab } from "../lab/lab.js";
import type { PhoneResult, RunResult } from "./results.js";
import { Runners } from "./runners.js";
import { type RunListeners, runPhone } from "./runPhone.js";
import { Shard } from "./shard.js";
import { recordRun } from "./strikes.js";
import type { Suites } from "./suiteJob.js";

export interface RunOptions extends RunListeners {
  /** Part of a test's name, or a suite's file name or path. */
  filter?: string;
  /** Names from the lab file. Default: every phone. */
  phones?: readonly string[];
  /** Files or globs to run in place of the lab file's suites, from the working folder. */
  suites?: readonly string[];
  /** Spreads the tests over the phones of each platform, instead of running all of them on each. */
  shard?: boolean;
  /** The folder for the screen recordings of failed tests. Without it, nothing is recorded. */
  recordings?: string;
  /** The folder for the Playwright traces of tests that fail on a virtual phone. Without it, nothing is traced. */
  traces?: string;
  /** Fails a test that is marked `only`, which would silently leave the others out. */
  refusesOnly?: boolean;
  /** If all these files are among the run's suites, only they run. */
  changed?: readonly string[];
  /** The tests wait for this, while their runners start. */
  installed?: Promise<void>;
  /** Processes that are ready for the suites. The caller closes them. */
  runners?: Runners;
  signal?: AbortSignal;
}

function suitesOf({ folder, suites, retries }: LabFile, { filter, suites: chosen }: RunOptions): Suites {
  if (chosen) return { root: process.cwd(), builtIn: [], patterns: [...chosen], filter, retries };
  if (filter && /\.[cm]?[jt]s$/.test(filter) && statSync(filter, { throwIfNoEntry: false })?.isFile()) {
    return { root: folder, builtIn: [], patterns: [resolve(filter).replaceAll("\\", "/")], retries };
  }
  const builtIn = readdirSync(packagePath("dist/device-tests"))
    .filter((file) => file.endsWith(".test.js") && suites.builtIn.some((area) => file.startsWith(area)))
    .map((file) => packagePath("dist/device-tests", file));
  return { root: folder, builtIn, patterns: suites.files, filter, retries };
}

function auditEvents(
  { audit }: Lab,
  phones: readonly PhoneResult[],
): Pick<RunResult, "eventProblems" | "unseenEvents"> {
  const observed = phones.flatMap(({ name: phone, tests }) =>
    tests.flatMap(({ name: test, attempts }) =>
      attempts.flatMap(({ events }) => events.map((event) => ({ phone, test, event }))),
    ),
  );
  return {
    eventProblems: observed.flatMap(({ phone, test, event }) =>
      audit.problemsOfObserved(event).map((problem) => ({ phone, test, problem })),
    ),
    unseenEvents: audit.unseen(observed.map(({ event }) => event.name)),
  };
}

/** Runs the suites on the lab's phones. The lab stays open. */
export async function runLab(lab: Lab, options: RunOptions = {}): Promise<RunResult> {
  const { file, simulated, virtual } = lab;
  const chosen = options.phones
    ? [...new Set(options.phones)].map((name) => phoneNamed(file, name))
    : file.phones;
  requireLabPackages(virtual ? ["suites"] : ["phones", "suites"]);
  const { recordings, traces, refusesOnly, changed, runners = new Runners() } = options;
  const suites = { ...suitesOf(file, options), recordings, traces, refusesOnly, changed };
  // Opening the sender now reports missing credentials before the run starts.
  if (!options.filter && !options.suites && file.suites.builtIn.includes("push")) await lab.sender();

  const startedAt = new Date();
  const badInput = new AbortController();
  const signal = AbortSignal.any([badInput.signal, ...(options.signal ? [options.signal] : [])]);
  setMaxListeners(0, signal);
  const results = new Map<string, PhoneResult>();
  const shards = options.shard ? { android: new Shard(), ios: new Shard() } : undefined;
  const runQueue = async (queue: PhoneSettings[]): Promise<void> => {
    for (const phone of queue) {
      const assignment = { suites, runners, installed: options.installed, shard: shards?.[phone.platform] };
      results.set(phone.name, await runPhone(lab, phone, assignment, options, signal));
    }
  };
  // Phones that share a rig form one queue. The queues run in parallel.
  const queues = groupBy(chosen, (phone) => phone.rig ?? phone);
  await Promise.all(queues.map(([, queue]) => runQueue(queue).catch((error) => badInput.abort(error))));
  badInput.signal.throwIfAborted();
  for (const [name, test] of Object.values(shards ?? {}).flatMap((shard) => shard.skips())) {
    results.get(name)?.tests.push(test);
    options.onTest?.(name, test);
  }

  const phones = chosen
    .flatMap((phone) => results.get(phone.name) ?? [])
    .map((phone, _, all) => recordRun(lab.quarantine, phone, all));
  const durationMs = Date.now() - startedAt.getTime();
  return {
    simulated,
    virtual,
    startedAt: startedAt.toISOString(),
    durationMs,
    phones,
    ...auditEvents(lab, phones),
  };
}
