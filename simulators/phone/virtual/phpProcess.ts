import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { inOwnGroup, sweepLater } from "../../../src/process/leftovers.js";
import type { Answer, PhpChannel } from "./phpChannel.js";

/** How long a process that has run out of time gets to say where it is. */
const LAST_WORD_MS = 1_000;
/** After endless recursion PHP has no room left to call a shutdown function, so only its log tells. */
const OUT_OF_MEMORY = /PHP Fatal error: +(Allowed memory size .+?\)) in (.+) on line ([1-9]\d*)/;

/** What all PHP processes of one phone share. */
export interface PhpHost {
  php: string;
  folder: string;
  env: NodeJS.ProcessEnv;
  channel: PhpChannel;
  isOffline: boolean;
  onOutput(text: string): void;
  /** Takes an exception as PHP tells it. */
  onException(exception: Record<string, unknown>): void;
}

export interface ProcessSpec {
  args: readonly string[];
  /** PHP reads it from `PUSHTAP_TASK`. */
  task?: string;
  answers?: Record<string, Answer>;
  onOutput?: PhpHost["onOutput"];
  onException?: PhpHost["onException"];
}

const capitalised = (text: unknown): string => String(text).replace(/^./, (first) => first.toUpperCase());

/** One PHP process on the phone. It knows what the process is working on, and tells if that crashes or never ends. */
export class PhpProcess {
  /** Resolves with the exit code, or with null if the process was killed. */
  readonly ended: Promise<number | null>;
  readonly #child: ChildProcess;
  readonly #endGroup: () => void;
  readonly #tell: PhpHost["onException"];
  #work: Record<string, unknown> = { what: "PHP" };
  #onStuck: ((place: Record<string, unknown>) => void) | undefined;
  #isKilled = false;

  constructor(
    host: PhpHost,
    { args, task = "", answers, onOutput = host.onOutput, onException = host.onException }: ProcessSpec,
  ) {
    this.#tell = onException;
    const { key, dismiss } = host.channel.admit({
      exception: onException,
      working: (work) => {
        this.#work = work;
        return host.isOffline;
      },
      // The process must not go on, so it gets no answer.
      stuck: (place) => new Promise(() => this.#onStuck?.(place)),
      ...answers,
    });
    const child = spawn(host.php, args, {
      cwd: host.folder,
      env: { ...host.env, PUSHTAP_PROCESS: key, PUSHTAP_TASK: task },
      stdio: ["ignore", "pipe", "pipe"],
      // Its own process group keeps Ctrl-C from the child, and ends whatever the app has started.
      ...inOwnGroup(),
    });
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", onOutput);
    child.stderr.on("data", (text: string) => {
      const [, message, file, line] = OUT_OF_MEMORY.exec(text) ?? [];
      if (message) onException({ class: "ErrorException", message, file, line: Number(line) });
    });
    this.#child = child;
    this.#endGroup = child.pid ? sweepLater(child.pid) : () => {};
    child.once("exit", (_code, signal) => {
      if (signal && !this.#isKilled) this.#report(`was cut short, because PHP was ended by ${signal}`);
      this.#endGroup();
      // A program that the app has detached may hold the pipes open.
      setTimeout(() => [child.stdout, child.stderr].map((stream) => stream.destroy()), LAST_WORD_MS).unref();
    });
    this.ended = once(child, "close")
      .then(([code]) => (this.#isKilled ? null : (code as number | null)))
      .finally(dismiss);
  }

  async kill(): Promise<void> {
    this.#isKilled = true;
    this.#endGroup();
    await this.ended.catch(() => {});
  }

  /** Ends a process that has run out of time, and reports what it was doing, with the line if PHP has pcntl. */
  async giveUp(timeoutMs: number): Promise<void> {
    if (this.#isKilled) return;
    this.#isKilled = true;
    const stuck = new Promise<Record<string, unknown>>((resolve) => {
      this.#onStuck = resolve;
    });
    if (process.platform !== "win32") this.#child.kill("SIGUSR1");
    const silence = Promise.race([this.ended, delay(LAST_WORD_MS)]).then(() => ({}));
    this.#report(
      `had not ended after ${timeoutMs / 1000} s, and was stopped`,
      await Promise.race([stuck, silence]),
    );
    await this.kill();
  }

  #report(problem: string, { what = this.#work.what, ...place }: Record<string, unknown> = {}): void {
    const { job } = this.#work;
    this.#tell({
      kind: job ? "job" : "halt",
      class: job ?? "Stopped",
      message: `${capitalised(what)} ${problem}.`,
      ...place,
    });
  }
}
