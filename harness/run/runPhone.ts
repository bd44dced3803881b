import type { ErrorCode } from "../../src/errorCodes/index.js";
import { codeOf, InputError, messageOf } from "../../src/errors.js";
import type { PhoneSettings } from "../config/labFile.js";
import { AppFailure, LabFault } from "../core/labFault.js";
import { serveCalls } from "../host/callServer.js";
import { type Lab, resourcesOf } from "../lab/lab.js";
import { installBuild } from "../phones/installBuild.js";
import type { PhoneResult, TestResult } from "./results.js";
import type { Runners } from "./runners.js";
import { runSuites, type SuiteListeners } from "./runSuites.js";
import type { Shard } from "./shard.js";
import { isPhonesFault } from "./strikes.js";
import type { Suites } from "./suiteJob.js";
import { checkHealth, withRig } from "./withPhone.js";

/** Without this limit, every remaining test would wait out its timeouts on a disconnected phone. */
const MAX_CONSECUTIVE_FAULTS = 3;

export interface RunListeners {
  onTest?(phone: string, test: TestResult): void;
  onNote?(phone: string, note: string): void;
}

/** What one phone is to run. */
export interface Assignment {
  suites: Suites;
  runners: Runners;
  installed?: Promise<void>;
  /** Set if the phone shares the tests with the others of its platform. */
  shard?: Shard;
}

async function runLeased(
  lab: Lab,
  phone: PhoneSettings,
  { suites, runners, installed, shard }: Assignment,
  { onTest, onOutput }: SuiteListeners,
  stop: AbortController,
): Promise<void> {
  await withRig(lab, phone, async (plan, services) => {
    // A few chosen tests may need none of what the built-in suites need, such as NFC.
    if (suites.filter || suites.builtIn.length === 0) plan.builtInSuites = [];
    if (plan.build) await installBuild(plan);
    await checkHealth(plan, services);
    const server = await serveCalls({
      ...services,
      claimTest: (id: string) => shard?.claim(phone.name, id),
      awaitInstall: () =>
        installed?.catch((error: unknown) =>
          Promise.reject(new AppFailure("APP_NOT_BOOTING", messageOf(error))),
        ),
    });
    let faults = 0;
    const listeners = {
      onOutput,
      onTest(result: TestResult, id?: string): void {
        const test = lab.hideSecrets(result);
        if (shard && !shard.record(phone.name, test, id)) return;
        onTest(test);
        if (test.status !== "skipped") faults = isPhonesFault(test) ? faults + 1 : 0;
        if (faults < MAX_CONSECUTIVE_FAULTS) return;
        stop.abort(
          new LabFault("PHONE_GIVEN_UP", `Given up after ${faults} lab faults in a row: ${test.reason}`),
        );
      },
    };
    const job = { plan, services: server.address, suites, isSharded: shard !== undefined };
    const run = async (): Promise<void> => runSuites(await runners.take(), job, listeners, stop.signal);
    await (shard?.takePart(phone.name, run, stop.signal) ?? run()).finally(server.close);
  });
  stop.signal.throwIfAborted();
}

/** Leases a phone with its rig, checks its health and runs the suites. Only bad input makes it throw. */
export async function runPhone(
  lab: Lab,
  phone: PhoneSettings,
  assignment: Assignment,
  { onTest, onNote = () => {} }: RunListeners,
  signal: AbortSignal,
): Promise<PhoneResult> {
  const { name, platform, udid } = phone;
  const result: PhoneResult = { name, platform, udid, tests: [] };
  const record = lab.quarantine.read(udid);
  if (record?.quarantinedAt) return { ...result, quarantine: record.reason };

  const stop = new AbortController();
  const stopOn = (cause: AbortSignal, code: ErrorCode, message: string): void => {
    const abort = (): void => stop.abort(new LabFault(code, message));
    if (cause.aborted) abort();
    cause.addEventListener("abort", abort, { signal: stop.signal });
  };
  const listeners: SuiteListeners = {
    onOutput: (text) => onNote(name, lab.hideSecrets(text.trimEnd())),
    onTest(test) {
      result.tests.push(test);
      onTest?.(name, test);
    },
  };
  stopOn(signal, "STOPPED", "The run was stopped before its end.");
  try {
    const equipment = resourcesOf(phone);
    let lease = await lab.leases.tryTake(equipment);
    if (!lease) onNote(name, "Waiting for another job to release it.");
    lease ??= await lab.leases.take(equipment, lab.file.timeouts.lease * 1000, stop.signal);
    stopOn(lease.lost, "LEASE_LOST", "The lease expired during the run, so another job may have the phone.");
    await runLeased(lab, phone, assignment, listeners, stop).finally(lease.release);
  } catch (error) {
    if (error instanceof InputError) throw error;
    result.fault = { code: codeOf(error) ?? "UNEXPECTED", message: lab.hideSecrets(messageOf(error)) };
  }
  stop.abort();
  return result;
}
