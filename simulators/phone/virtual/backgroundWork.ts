import { messageOf } from "../../../src/errors.js";
import type { Journal } from "../journal.js";
import type { PhpRuntime, TaskOutcome } from "./phpRuntime.js";

type Task = Parameters<PhpRuntime["runTask"]>[0];

/** A job that is due further ahead is looked at again after this long. */
const MAX_WAIT_MS = 60_000;

/** The events for an app that is not in front, and its queued jobs. They run one after another, as on a phone. */
export class BackgroundWork {
  readonly #php: PhpRuntime;
  readonly #journal: Journal;
  #last: Promise<void> = Promise.resolve();
  #stop = new AbortController();
  #nextJob: NodeJS.Timeout | undefined;
  #isWorkerDue = false;
  #mayHaveJobs = false;

  constructor(php: PhpRuntime, journal: Journal) {
    this.#php = php;
    this.#journal = journal;
    php.answers.set("queued", () => this.#work());
  }

  /** Aborts when the work is cancelled. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** The phone does not wait for the task, because the task may call the bridge, and a stub may use the phone. */
  dispatch(event: string, json: string, command = ""): void {
    this.#journal.log(`ephemeral_artisan: ${event}`);
    this.#add(() =>
      this.#run(["dispatch", `a listener of ${event}`, event, Buffer.from(json).toString("base64"), command]),
    );
  }

  /** Each task has its own time limit. This one is for tasks that keep starting others. */
  async idle(): Promise<void> {
    const giveUpAt = Date.now() + this.#php.timeoutMs;
    for (let awaited: Promise<void> | undefined; awaited !== this.#last; ) {
      if (Date.now() > giveUpAt) {
        const message = `The app's background work had not ended after ${this.#php.timeoutMs / 1000} s, and was stopped.`;
        this.#journal.add({ type: "exception", kind: "halt", class: "Stopped", message, file: "", line: 0 });
        return this.cancel();
      }
      awaited = this.#last;
      await awaited;
    }
  }

  /** Ends the running task, and forgets those that wait. The jobs stay in their table. */
  cancel(): Promise<void> {
    this.#abort();
    return this.#last;
  }

  async dropJobs(): Promise<void> {
    await this.cancel();
    if (this.#mayHaveJobs) await this.#php.runTask(["dropJobs", "the clearing of the queue"]);
    this.#mayHaveJobs = false;
  }

  #abort(): void {
    clearTimeout(this.#nextJob);
    this.#isWorkerDue = false;
    this.#stop.abort();
    this.#stop = new AbortController();
  }

  #work(): void {
    this.#mayHaveJobs = true;
    if (this.#isWorkerDue) return;
    this.#isWorkerDue = true;
    this.#add(async () => {
      this.#isWorkerDue = false;
      clearTimeout(this.#nextJob);
      const { signal } = this;
      const left: { dueIn?: unknown; isEmpty?: unknown } = Object(
        (await this.#run(["work", "the queue worker"])).finished?.result,
      );
      this.#mayHaveJobs = this.#isWorkerDue || !left.isEmpty;
      if (typeof left.dueIn === "number" && !signal.aborted)
        this.#nextJob = setTimeout(() => this.#work(), Math.min(left.dueIn * 1000, MAX_WAIT_MS)).unref();
    });
  }

  #add(task: () => Promise<unknown>): void {
    const { signal } = this;
    this.#last = this.#last.then(async () => {
      if (!signal.aborted)
        await task().catch((error: unknown) =>
          this.#journal.log(`ephemeral_boot: failed: ${messageOf(error)}`),
        );
    });
  }

  async #run(task: Task): Promise<TaskOutcome> {
    const { signal } = this;
    const outcome = await this.#php.runTask(task, { signal });
    this.#journal.log(
      `ephemeral_shutdown: ${outcome.code === null ? "killed" : `exit code ${outcome.code}`}`,
    );
    // After a task that hung, those behind it would each hang in turn.
    if (outcome.code === null && !signal.aborted) this.#abort();
    return outcome;
  }
}
