import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { join, sep } from "node:path";
import { packagePath } from "../../../src/packagePath.js";
import type { Platform } from "../../../src/pluginCheck/nativeSources.js";
import { type TemporaryFolder, temporaryFolder } from "../../../src/process/leftovers.js";
import type { Happening, Journal, PhpException } from "../journal.js";
import type { AppFiles } from "./appFiles.js";
import { missedFiles, whyNotServed } from "./droppedFiles.js";
import { PageServer } from "./pageServer.js";
import { type Answers, openChannel, type PhpChannel } from "./phpChannel.js";
import { phpEnvironment } from "./phpEnvironment.js";
import { type PhpHost, PhpProcess, type ProcessSpec } from "./phpProcess.js";

/** A real phone gives a background task about 30 seconds. A person with a debugger gets longer. */
const TIMEOUT_MS = 120_000;
const INI = Object.entries({
  variables_order: "EGPCS",
  display_errors: "0",
  log_errors: "1",
  error_log: "",
  allow_url_fopen: "1",
  max_execution_time: "0",
  // Endless recursion would otherwise fill the computer's memory.
  memory_limit: "512M",
  // From PHP 8.5, its error would also print a line for each of its calls.
  fatal_error_backtraces: "0",
  "opcache.enable_cli": "1",
  "opcache.revalidate_freq": "0",
  // The app was copied a moment ago, and its files would count as still being written.
  "opcache.file_update_protection": "0",
}).map(([name, value]) => `-d${name}=${value}`);

export const phpScript = (name: string): string => packagePath("simulators/phone/virtual/php", name);

export interface PhpSetup {
  /** The PHP program. */
  php: string;
  /** The user's app, which is only read. */
  source: string;
  /** PHP files to load before the app. */
  preload: string[];
  /** Variables that win over the app's `.env`. */
  env?: Record<string, string>;
  /** Where the browser finds the app, if a proxy stands before the server of its pages. */
  origin?: string;
  /** How long one request or background task may take before it is ended. */
  timeoutMs?: number;
}

/** How a task of background.php ended. */
export interface TaskOutcome {
  /** Missing unless the task ran to its end. */
  finished?: { result: unknown };
  code: number | null;
}

/** One phone's PHP: the server of its pages, and the way to start more processes in its copy of the app. */
export class PhpRuntime {
  readonly setup: PhpSetup;
  timeoutMs: number;
  readonly answers: Answers;
  readonly pages: PageServer;
  /** The folder whose code is installed. */
  source: string;
  /** What that code is made of. It is unset until the first install. */
  app: AppFiles | undefined;
  readonly platform: Platform;
  readonly host: PhpHost;
  readonly #journal: Journal;
  readonly #phone: TemporaryFolder;
  readonly #running = new Set<PhpProcess>();
  #isClosed = false;

  private constructor(
    setup: PhpSetup,
    platform: Platform,
    journal: Journal,
    answers: Answers,
    channel: PhpChannel,
  ) {
    [this.setup, this.source, this.answers] = [setup, setup.source, answers];
    [this.platform, this.#journal] = [platform, journal];
    this.timeoutMs = setup.timeoutMs ?? TIMEOUT_MS;
    this.#phone = temporaryFolder("pushtap-app-");
    for (const name of ["opcache", "tmp", "app/public"]) mkdirSync(this.#path(name), { recursive: true });
    this.host = {
      php: setup.php,
      folder: this.folder,
      env: {
        ...phpEnvironment(this.folder, platform, setup.env ?? {}),
        PUSHTAP_PHONE: this.settingsFile,
        PUSHTAP_BOOT: phpScript("boot.php"),
      },
      channel,
      isOffline: false,
      onOutput: (text) => {
        for (const line of text.split("\n")) if (line.trim()) journal.log(this.inUsersFolder(line));
      },
      onException: (told) => {
        journal.add({ ...this.exceptionOf(told), type: "exception" });
        this.warnOfMissedFiles();
      },
    };
    answers
      .set("event", (event) =>
        journal.add({ ...event, type: "event", payload: JSON.parse(String(event.json)) } as Happening),
      )
      .set("warning", ({ text }) => journal.add({ type: "warning", text: this.inUsersFolder(String(text)) }))
      .set("offline", () => this.host.isOffline);
    this.pages = new PageServer({
      serverArgs: (port) => [
        ...this.#ini,
        "-S",
        `127.0.0.1:${port}`,
        "-t",
        this.#path("app/public"),
        phpScript("router.php"),
      ],
      persistentArgs: this.#argsFor(phpScript("persistent.php")),
      start: (spec) => this.#start(spec),
      timeoutMs: () => this.timeoutMs,
      onOutput: this.host.onOutput,
      onRequest: (route) => this.#warn(this.app && whyNotServed(this.app, route)),
    });
  }

  /** Starts the server. The app is not installed yet. */
  static async start(setup: PhpSetup, platform: Platform, journal: Journal): Promise<PhpRuntime> {
    // This refuses a bad variable before anything has to be closed.
    phpEnvironment("", platform, setup.env ?? {});
    const answers: Answers = new Map();
    const channel = await openChannel(answers, (line) => journal.log(line));
    const runtime = new PhpRuntime(setup, platform, journal, answers, channel);
    await runtime.pages.ready().catch(async (error: unknown) => {
      await runtime.close();
      throw error;
    });
    Object.assign(runtime.host.env, { APP_URL: runtime.origin, ASSET_URL: `${runtime.origin}/_assets` });
    return runtime;
  }

  get folder(): string {
    return this.#path("app");
  }

  get settingsFile(): string {
    return this.#path("phone.json");
  }

  get origin(): string {
    return this.setup.origin ?? this.serverOrigin;
  }

  get serverOrigin(): string {
    return this.pages.origin;
  }

  /** Runs a script, and resolves with its exit code, or null if it was killed. `PUSHTAP_BOOT` names the file that returns the app. */
  async run(script: string, args: readonly string[], signal?: AbortSignal): Promise<number | null> {
    if (this.#isClosed || signal?.aborted) return null;
    return this.#start({ args: this.#argsFor(script, ...args) }, signal).ended;
  }

  /** Runs a task of background.php. `what` names it in a failure, and the task is ended if it takes too long. */
  async runTask(
    [task, what, ...args]: readonly [task: string, what: string, ...args: string[]],
    options: Pick<ProcessSpec, "onOutput" | "onException"> & {
      signal?: AbortSignal;
      timeoutMs?: number;
    } = {},
  ): Promise<TaskOutcome> {
    const { signal, timeoutMs = this.timeoutMs, ...hooks } = options;
    if (this.#isClosed || signal?.aborted) return { code: null };
    let finished: TaskOutcome["finished"];
    const result = ({ result }: Record<string, unknown>): void => {
      finished = { result };
    };
    const spec = {
      ...hooks,
      task,
      args: this.#argsFor(phpScript("background.php"), what, ...args),
      answers: { result },
    };
    const running = this.#start(spec, signal);
    let givingUp: Promise<void> | undefined;
    const overdue = setTimeout(() => {
      givingUp = running.giveUp(timeoutMs);
    }, timeoutMs);
    const code = await running.ended.finally(() => clearTimeout(overdue));
    await givingUp;
    return { finished, code };
  }

  /** For a failure, whose cause may be a file that the app's code names and a build drops. */
  warnOfMissedFiles(): void {
    this.#warn(this.app && missedFiles(this.app));
  }

  /** Rewrites the paths in `text` from the phone's copy, which will be gone, to the user's folder. */
  inUsersFolder(text: string): string {
    return text.replaceAll(this.folder, () => this.source);
  }

  /** Returns an exception as PHP tells it, with its paths relative to the user's folder. */
  exceptionOf(told: Record<string, unknown>): PhpException {
    const { message = "", file = "", line = 0, trace = "", ...rest } = told as Partial<PhpException>;
    const short = (text: string): string => this.inUsersFolder(text).replaceAll(this.source + sep, "");
    return { class: "", ...rest, message: short(message), file: short(file), line, trace: short(trace) };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([this.pages.close(), ...[...this.#running].map((each) => each.kill())]);
    this.host.channel.close();
    this.#phone.remove();
  }

  #start(spec: ProcessSpec, signal?: AbortSignal): PhpProcess {
    const started = new PhpProcess(this.host, spec);
    const kill = (): void => void started.kill();
    this.#running.add(started);
    signal?.addEventListener("abort", kill);
    void started.ended
      .catch(() => {})
      .then(() => {
        this.#running.delete(started);
        signal?.removeEventListener("abort", kill);
      });
    return started;
  }

  /** Without the file cache, each process would compile all of Laravel again. */
  get #ini(): string[] {
    return [...INI, `-dopcache.file_cache="${this.#path("opcache")}"`];
  }

  #argsFor(script: string, ...args: string[]): string[] {
    return [...this.#ini, "-dopcache.file_cache_only=1", script, ...args];
  }

  /** OPcache goes by a file's time in whole seconds, and would miss a quick edit. The linked packages stay compiled. */
  forgetCompiledCode(): void {
    // Its folders repeat each script's path, except on Windows.
    const own = process.platform === "win32" ? "" : this.folder;
    for (const build of readdirSync(this.#path("opcache")))
      rmSync(join(this.#path("opcache"), build, own), { recursive: true, force: true, maxRetries: 10 });
  }

  #warn(texts: readonly string[] = []): void {
    for (const text of texts) this.#journal.add({ type: "warning", text });
  }

  #path(name: string): string {
    return join(this.#phone.path, name);
  }
}
