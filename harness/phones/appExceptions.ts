import { AppFailure } from "../core/labFault.js";
import type { PhoneControls, PhpException } from "../core/phoneControls.js";
import { waitFor } from "../core/waitFor.js";

export function describeException({
  kind = "php",
  job,
  class: name,
  message,
  file,
  line,
}: PhpException): string {
  const place = file && `\n  at ${file}${line ? `:${line}` : ""}`;
  const lead = job ? `The job ${job} failed with` : "PHP threw";
  return `${kind === "php" ? `${lead} ${name}: ` : ""}${message}${place}`;
}

export function failureFor(thrown: readonly PhpException[]): AppFailure {
  const code = thrown.every(({ kind }) => kind === "script") ? "SCRIPT_ERROR" : "PHP_EXCEPTION";
  return new AppFailure(code, thrown.map(describeException).join("\n"));
}

/** What the app throws during one test. A real phone tells only of its page's scripts. */
export class AppExceptions {
  readonly #controls: PhoneControls | undefined;
  /** By description, because a page that is loaded twice throws the same exception twice. */
  readonly #thrown = new Map<string, PhpException>();

  constructor(controls: PhoneControls | undefined) {
    this.#controls = controls;
  }

  add(exception: PhpException): void {
    this.#thrown.set(describeException(exception), exception);
  }

  /** Lets the app finish what it is doing, and returns all that it has thrown. */
  async all(): Promise<PhpException[]> {
    await this.#controls?.settle();
    return this.#collect();
  }

  /** As `all`, but these exceptions then no longer fail the test. */
  async take(): Promise<PhpException[]> {
    const thrown = await this.all();
    this.#thrown.clear();
    return thrown;
  }

  async requireNone(): Promise<void> {
    const thrown = await this.all();
    if (thrown.length > 0) throw failureFor(thrown);
  }

  /** `waitFor`, which does not wait out its time for an app that has thrown and is known to be idle. */
  async waitFor<Value>(
    ask: () => Promise<Value | undefined | false>,
    timeoutMs: number,
  ): Promise<Value | undefined> {
    const outcome = await waitFor(async () => {
      const answer = await ask();
      if (answer) return { answer };
      if (!this.#controls || (await this.#collect()).length === 0) return undefined;
      await this.#controls.settle();
      return { answer: await ask() };
    }, timeoutMs);
    return outcome?.answer || undefined;
  }

  async #collect(): Promise<PhpException[]> {
    for (const exception of (await this.#controls?.takeExceptions()) ?? []) this.add(exception);
    return [...this.#thrown.values()];
  }
}
