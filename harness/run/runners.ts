import type { ChildProcess } from "node:child_process";
import { packagePath } from "../../src/packagePath.js";
import { supervise } from "../../src/process/supervisor.js";

/** A process that waits to be given one phone's suites. */
export interface Runner {
  process: ChildProcess | undefined;
  /** Resolves with the reason, if the process ends by itself. */
  crashed: Promise<string>;
  onOutput(text: string): void;
  stop(): Promise<void>;
}

async function startRunner(): Promise<Runner> {
  let onCrash: (reason: string) => void = () => {};
  const crashed = new Promise<string>((resolve) => {
    onCrash = resolve;
  });
  const child = await supervise({
    name: "The test runner",
    command: process.execPath,
    args: [packagePath("dist/harness/run/suiteProcess.js")],
    ipc: true,
    endsWithParent: true,
    maxRestarts: 0,
    onOutput: (text) => runner.onOutput(text),
    onCrash: (error) => onCrash(error.message),
  });
  const runner: Runner = { process: child.process, crashed, onOutput() {}, stop: () => child.stop() };
  return runner;
}

/** Loading vitest takes about as long as starting a virtual phone, so runners can be started ahead of their work. */
export class Runners {
  readonly #spare: Promise<Runner>[] = [];

  keepReady(count: number): void {
    while (this.#spare.length < count) {
      const starting = startRunner();
      // Whoever takes it gets the error.
      starting.catch(() => {});
      this.#spare.push(starting);
    }
  }

  take(): Promise<Runner> {
    return this.#spare.shift() ?? startRunner();
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#spare.splice(0).map(async (starting) => (await starting).stop()));
  }
}
