import { setTimeout as delay } from "node:timers/promises";
import { PushtapError } from "../../../src/errors.js";
import type { Answer } from "./phpChannel.js";
import type { PhpProcess, ProcessSpec } from "./phpProcess.js";

/** What PHP's server prints for each connection. */
const CHATTER = /^\[[^\]]+\] (127\.0\.0\.1:\d+ |PHP \S+ Development Server).*\n?/gm;
const STARTED = /http:\/\/127\.0\.0\.1:(\d+)\) started/;
const NO_RESPONSE = { status: 500, headers: {}, body: "" };

export interface PageServerParts {
  /** The arguments that start PHP's server on this port. */
  serverArgs(port: number): string[];
  persistentArgs: string[];
  start(spec: ProcessSpec): PhpProcess;
  /** How long one request may take. */
  timeoutMs(): number;
  onOutput(text: string): void;
  /** Hears the path of each request that is not for a file in public/. */
  onRequest(path: string): void;
}

/** The process of NativePHP's persistent runtime, and the two ends of the request that it is to answer next. */
interface Persistent {
  process: PhpProcess;
  request?: unknown;
  onRequest?(request: unknown): void;
  onResponse?(response: unknown): void;
}

/** Serves the app's pages, one request at a time as a phone does. It outlives a request that hangs or crashes PHP. */
export class PageServer {
  readonly #parts: PageServerParts;
  #port = 0;
  #server: PhpProcess | undefined;
  #persistent: Persistent | undefined;
  #ready: Promise<void>;
  #isClosed = false;

  constructor(parts: PageServerParts) {
    this.#parts = parts;
    this.#ready = this.#listen();
  }

  get origin(): string {
    return `http://127.0.0.1:${this.#port}`;
  }

  /** Resolves once the server listens, also after a restart. One that has failed is tried again. */
  ready(): Promise<void> {
    return this.#ready.catch(() => this.restart());
  }

  /** The server answers this only after the work that a request does once its response has been sent. */
  async idle(): Promise<void> {
    await this.ready();
    const server = this.#server;
    await fetch(`${this.origin}/_pushtap/idle`).catch(() => Promise.race([server?.ended, delay(1_000)]));
    await this.ready();
  }

  /** Ends the request that is under way, and forgets all that PHP holds in memory. The port stays. */
  restart(): Promise<void> {
    this.#ready = this.#ready
      .catch(() => {})
      .then(() => this.#stop())
      .then(() => (this.#isClosed ? undefined : this.#listen()));
    return this.#ready;
  }

  /** The next request boots Laravel again. */
  async endPersistent(): Promise<void> {
    const persistent = this.#persistent;
    this.#persistent = undefined;
    await persistent?.process.kill();
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.restart();
  }

  async #stop(): Promise<void> {
    const server = this.#server;
    this.#server = undefined;
    await Promise.all([server?.kill(), this.endPersistent()]);
  }

  #listen(): Promise<void> {
    return new Promise((resolve, reject) => {
      let [printed, isListening] = ["", false];
      const server = this.#parts.start({
        args: this.#parts.serverArgs(this.#port),
        task: "pages",
        answers: {
          page: this.#watchRequest,
          "persistent.dispatch": ({ request }) => this.#dispatch(request),
        },
        onOutput: (text) => {
          this.#parts.onOutput(text.replace(CHATTER, ""));
          if (isListening) return;
          printed += text;
          this.#port = Number(STARTED.exec(printed)?.[1] ?? this.#port);
          isListening = STARTED.test(printed);
          if (isListening) resolve();
        },
      });
      this.#server = server;
      server.ended.then(() => {
        if (!isListening) reject(new PushtapError("CHILD_FAILED", `PHP's server did not start:\n${printed}`));
        else if (this.#server === server) this.restart().catch(() => {});
      }, reject);
    });
  }

  readonly #watchRequest: Answer = ({ path }, line) => {
    const timeoutMs = this.#parts.timeoutMs();
    const overdue = setTimeout(
      () => void (this.#persistent?.process ?? this.#server)?.giveUp(timeoutMs),
      timeoutMs,
    );
    line.once("close", () => clearTimeout(overdue));
    this.#parts.onRequest(String(path));
  };

  #dispatch(request: unknown): Promise<unknown> {
    this.#persistent ??= this.#startPersistent();
    const persistent = this.#persistent;
    return new Promise((resolve) => {
      persistent.onResponse = resolve;
      if (persistent.onRequest) persistent.onRequest(request);
      else persistent.request = request;
      persistent.onRequest = undefined;
    });
  }

  #startPersistent(): Persistent {
    const forget = (response: unknown): void => {
      if (this.#persistent === persistent) this.#persistent = undefined;
      persistent.onResponse?.(response);
    };
    const persistent: Persistent = {
      process: this.#parts.start({
        args: this.#parts.persistentArgs,
        task: "pages",
        answers: {
          "persistent.request": () =>
            new Promise((resolve) => {
              if (persistent.request) resolve(persistent.request);
              else persistent.onRequest = resolve;
              persistent.request = undefined;
            }),
          "persistent.response": (response) =>
            response.isLast ? forget(response) : persistent.onResponse?.(response),
        },
      }),
    };
    void persistent.process.ended.catch(() => {}).then(() => forget(NO_RESPONSE));
    return persistent;
  }
}
