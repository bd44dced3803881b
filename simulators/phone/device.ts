import { messageOf } from "../../src/errors.js";
import type { App, NativeItem } from "./app.js";
import type { Fault, Trouble } from "./faults.js";
import type { Journal } from "./journal.js";
import { Permissions } from "./permissions.js";
import { Prompts } from "./prompts.js";
import type { WebEngine } from "./webEngine.js";

export const IOS_BUILD = "simulated.ipa";

const KEPT_LOG_LINES = 10_000;

export interface DeviceParts {
  platform: "android" | "ios";
  engine: WebEngine;
  journal: Journal;
  fault?: Fault;
  troubles: Set<Trouble>;
  network: { isOffline: boolean };
  /** The folders in which the app may keep files. */
  sandbox: Set<string>;
}

/** NativePHP opens `/a/b` for both `myapp://a/b` and `https://host/a/b`. */
const routeOf = (link: string): string => link.replace(/^(https?:\/\/[^/?#]*|[a-z][\w+.-]*:)?\/*/i, "/");

/** A simulated phone's operating system, and the life of the app's process in it. */
export class Device {
  readonly parts: DeviceParts;
  /** Set once the app is installed. The plugins answer earlier, because the app calls them while it first boots. */
  app!: App;
  readonly troubles: Set<Trouble>;
  readonly prompts = new Prompts();
  readonly permissions = new Permissions(this);
  isInstalled = true;
  process: "foreground" | "background" | "killed" | "stopped" = "stopped";
  pid = 4000;
  isShadeOpen = false;
  /** iOS stacks an app's notifications, and a tap on the stack only spreads it. */
  isStackSpread = false;
  /** How many Appium sessions are open on this phone. */
  sessions = 0;
  readonly #log: string[] = [];
  #work: Promise<unknown> = Promise.resolve();

  constructor(parts: DeviceParts) {
    this.parts = parts;
    this.troubles = parts.troubles;
    parts.journal.subscribe((entry) => {
      if (entry.type !== "log") return;
      if (this.#log.push(`${new Date(entry.at).toISOString()} ${entry.text}`) > KEPT_LOG_LINES)
        this.#log.shift();
    });
  }

  get isAndroid(): boolean {
    return this.parts.platform === "android";
  }

  get isRunning(): boolean {
    return this.process === "foreground" || this.process === "background";
  }

  has(fault: Fault): boolean {
    return this.parts.fault === fault;
  }

  log(line: string): void {
    this.parts.journal.log(line);
  }

  takeLog(): string[] {
    return this.#log.splice(0);
  }

  /** Queues `work`: like a main thread, the phone does one thing at a time. */
  inTurn<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const done = this.#work.then(work);
    this.#work = done.catch(() => {});
    return done;
  }

  /** Resolves once the phone has done what is queued, and the app is idle. */
  settle(): Promise<void> {
    return this.inTurn(() => {}).then(() => this.app.settle());
  }

  /** Queues work that nobody waits for, and logs its failure. */
  later(work: () => unknown): void {
    this.inTurn(work).catch((error: unknown) => this.log(`Error: ${messageOf(error)}`));
  }

  /** Whether the system hands this link to the app. */
  opens(link: string): boolean {
    const { scheme, host } = this.app.identity;
    const url = URL.parse(link);
    return (
      link.startsWith(`${scheme}://`) || (url?.protocol === "https:" && url.hostname === host?.toLowerCase())
    );
  }

  /** Brings the app to the front, at a route or a deep link if one is given. */
  async launch(link?: string): Promise<void> {
    if (!this.isInstalled) throw new Error(`${this.app.identity.id} is not installed`);
    const isCold = !this.isRunning;
    if (isCold) {
      // What PHP asked for while the app had no screen was never shown.
      this.dropPrompts();
      this.log(`Start proc ${++this.pid}`);
    }
    this.process = "foreground";
    this.isShadeOpen = false;
    if (isCold || link) await this.app.open(link && routeOf(link));
  }

  press(item: NativeItem): Promise<void> {
    return "press" in item ? item.press() : this.launch(item.route);
  }

  goHome(): void {
    if (this.process === "foreground") this.process = "background";
    this.isShadeOpen = false;
  }

  dropPrompts(): void {
    this.prompts.clear();
    this.permissions.dropRequests();
  }

  async end(how: "killed" | "stopped"): Promise<void> {
    const { isRunning } = this;
    this.process = how;
    if (isRunning) await this.app.end();
    this.dropPrompts();
    this.log(`Process ${this.pid} ${how}`);
  }

  /** Fires a native event. A payload that is text is JSON already. */
  fire(event: string, payload: object | string): Promise<void> {
    const json = typeof payload === "string" ? payload : JSON.stringify(payload);
    return this.app.fire(event, json, this.process === "foreground");
  }
}
