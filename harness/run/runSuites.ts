import { LabFault } from "../core/labFault.js";
import type { TestResult } from "./results.js";
import type { Runner } from "./runners.js";
import type { FromSuiteProcess, SuiteJob, ToSuiteProcess } from "./suiteJob.js";

/** How long a cancelled run may take to put the phone back in order. */
const GRACE_PERIOD_MS = 20_000;

export interface SuiteListeners {
  /** A test has the same `id` on every phone. A failure outside any test has none. */
  onTest(test: TestResult, id?: string): void;
  onOutput(text: string): void;
}

/** Runs one phone's suites in a process of their own, until they end or `signal` aborts. */
export async function runSuites(
  child: Runner,
  job: SuiteJob,
  listeners: SuiteListeners,
  signal: AbortSignal,
): Promise<void> {
  let finish: (crash?: string) => void = () => {};
  const finished = new Promise<string | undefined>((resolve) => {
    finish = resolve;
  });
  child.onOutput = listeners.onOutput;
  void child.crashed.then(finish);
  const send = (message: ToSuiteProcess): void => void child.process?.send(message, () => {});
  const cancel = (): void => {
    send({ cancel: true });
    setTimeout(finish, GRACE_PERIOD_MS).unref();
  };
  child.process?.on("message", (message: FromSuiteProcess) =>
    "test" in message ? listeners.onTest(message.test, message.id) : finish(message.crash),
  );
  send({ job });
  if (signal.aborted) cancel();
  signal.addEventListener("abort", cancel);
  const crash = await finished;
  signal.removeEventListener("abort", cancel);
  await child.stop();
  if (crash) throw new LabFault("RUNNER_FAILED", crash);
}
