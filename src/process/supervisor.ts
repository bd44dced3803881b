import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as delay } from "node:timers/promises";
import { messageOf, PushtapError } from "../errors.js";
import { inOwnGroup, sweepLater } from "./leftovers.js";

export interface ChildSpec {
  /** The child's name in error messages. */
  name: string;
  command: string;
  args: readonly string[];
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** Opens a Node message channel to the child. */
  ipc?: boolean;
  /** Kills the child, and the processes that it started, even if this process is killed. */
  endsWithParent?: boolean;
  /** Runs after every spawn and resolves once the child serves. `signal` aborts if it dies or takes too long. */
  ready?: (child: ChildProcess, signal: AbortSignal) => Promise<unknown>;
  readyTimeoutMs?: number;
  /** How many restarts in a row may fail before the child is given up. */
  maxRestarts?: number;
  firstBackoffMs?: number;
  /** Time between SIGTERM and SIGKILL. */
  graceMs?: number;
  onOutput?: (text: string) => void;
  /** Called when a child that was ready ends without `stop()`. If `willRestart` is false, it stays down. */
  onCrash?: (error: PushtapError, willRestart: boolean) => void;
}

const DEFAULTS = { readyTimeoutMs: 30_000, maxRestarts: 5, firstBackoffMs: 100, graceMs: 5_000 };
const MAX_BACKOFF_MS = 10_000;
/** Once a child has run this long, its count of failures is reset. */
const STABLE_AFTER_MS = 10_000;
const KEPT_OUTPUT_CHARS = 2_000;

interface Run {
  process: ChildProcess;
  /** Resolves with how the process ended. */
  ended: Promise<string>;
}

/** One named child process, restarted with backoff until it is stopped. */
export class SupervisedChild {
  readonly #spec: ChildSpec & typeof DEFAULTS;
  readonly #stopping = new AbortController();
  #run: Run | undefined;
  #output = "";

  constructor(spec: ChildSpec) {
    this.#spec = { ...DEFAULTS, ...spec };
  }

  /** The latest process; a restart replaces it. */
  get process(): ChildProcess | undefined {
    return this.#run?.process;
  }

  /** Resolves once the child is ready. A first start that fails is not retried. */
  async start(): Promise<void> {
    void this.#keepRunning(await this.#launch());
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    if (this.#run) await this.#end(this.#run, this.#spec.graceMs);
  }

  async #keepRunning(first: Run): Promise<void> {
    const { maxRestarts, firstBackoffMs, onCrash } = this.#spec;
    const { signal } = this.#stopping;
    let running: Promise<Run> = Promise.resolve(first);
    for (let failures = 0; ; failures++) {
      const crash = await running.then(
        async (run) => {
          const readyAt = Date.now();
          const how = await run.ended;
          if (Date.now() - readyAt >= STABLE_AFTER_MS) failures = 0;
          return this.#failure(how);
        },
        (error: unknown) => (error instanceof PushtapError ? error : this.#failure(messageOf(error))),
      );
      if (signal.aborted) return;
      const willRestart = failures < maxRestarts;
      onCrash?.(crash, willRestart);
      if (!willRestart) return;
      const backoffMs = Math.min(firstBackoffMs * 2 ** failures, MAX_BACKOFF_MS);
      running = delay(backoffMs, undefined, { signal }).then(() => this.#launch());
    }
  }

  async #launch(): Promise<Run> {
    this.#stopping.signal.throwIfAborted();
    const { ready, readyTimeoutMs } = this.#spec;
    const run = this.#spawn();
    this.#run = run;
    const waiting = new AbortController();
    const spawned = new Promise((resolve) => run.process.once("spawn", resolve));
    const problem = await Promise.race([
      spawned
        .then(() => ready?.(run.process, waiting.signal))
        .then(
          () => undefined,
          (error: unknown) => `did not start: ${messageOf(error)}`,
        ),
      run.ended,
      delay(readyTimeoutMs, `was not ready after ${readyTimeoutMs / 1000} s`, { signal: waiting.signal }),
    ]);
    waiting.abort();
    if (problem === undefined) return run;
    await this.#end(run, 0);
    throw this.#failure(problem);
  }

  #spawn(): Run {
    const { command, args, env, cwd, ipc, endsWithParent, onOutput } = this.#spec;
    const child = spawn(command, args, {
      env,
      cwd,
      stdio: ipc ? ["ignore", "pipe", "pipe", "ipc"] : ["ignore", "pipe", "pipe"],
      // Its own process group keeps Ctrl-C from the child, so that the parent can finish its work first.
      ...inOwnGroup(),
    });
    this.#output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding("utf8").on("data", (text: string) => {
        this.#output = (this.#output + text).slice(-KEPT_OUTPUT_CHARS);
        onOutput?.(text);
      });
    }
    const terminate = (): void => void child.kill();
    process.once("exit", terminate);
    const endGroup = endsWithParent && child.pid ? sweepLater(child.pid) : undefined;
    const ended = new Promise<string>((resolve) => {
      child.on("error", (error) => child.pid === undefined && resolve(`could not be run: ${error.message}`));
      child.once("exit", (code, signal) =>
        resolve(signal ? `was ended by ${signal}` : `exited with code ${code}`),
      );
    }).finally(() => {
      process.off("exit", terminate);
      endGroup?.();
    });
    return { process: child, ended };
  }

  async #end(run: Run, graceMs: number): Promise<void> {
    run.process.kill("SIGTERM");
    const killer = setTimeout(() => run.process.kill("SIGKILL"), graceMs);
    await run.ended;
    clearTimeout(killer);
  }

  #failure(how: string): PushtapError {
    const lastOutput = this.#output.trim();
    const message = `${this.#spec.name} ${how}.${lastOutput ? ` Its last output:\n${lastOutput}` : ""}`;
    return new PushtapError("CHILD_FAILED", message);
  }
}

/** Starts a child process and keeps it running until its `stop()` is called or this process exits. */
export async function supervise(spec: ChildSpec): Promise<SupervisedChild> {
  const child = new SupervisedChild(spec);
  await child.start();
  return child;
}

/** A `ready` check that waits for the child to print a line matching `pattern`, and resolves with the match. */
export function printed(pattern: RegExp): (child: ChildProcess) => Promise<RegExpExecArray> {
  return (child) =>
    new Promise((resolve) => {
      let seen = "";
      const watch = (text: string): void => {
        seen = seen.slice(-KEPT_OUTPUT_CHARS) + text;
        const match = pattern.exec(seen);
        if (!match) return;
        child.stdout?.off("data", watch);
        child.stderr?.off("data", watch);
        resolve(match);
      };
      child.stdout?.on("data", watch);
      child.stderr?.on("data", watch);
    });
}
