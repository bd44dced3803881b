import { randomUUID } from "node:crypto";
import { PassThrough } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import type { TabCommand, TabReport } from "./shapes.js";

/** How long a page may take to load or to answer. */
const PATIENCE_MS = 60_000;

interface Evaluation {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/** A console tab that shows the app in a frame. It reads commands from a stream, and posts its reports. */
export class TabLink {
  readonly id = randomUUID();
  readonly commands = new PassThrough();
  /** The origin of the console, which alone may frame the app. */
  readonly origin: string;
  /** Where the frame's page is now. */
  url: string | undefined;
  readonly #evaluations = new Map<number, Evaluation>();
  #lastId = 0;
  #loaded: Promise<unknown> = Promise.resolve();
  /** Set while a page loads. */
  #endLoad: (() => void) | undefined;

  constructor(origin: string) {
    this.origin = origin;
    this.#send({ type: "attached", id: this.id });
  }

  async load(url: string): Promise<void> {
    this.url = url;
    this.#beginLoad();
    this.#send({ type: "load", url });
    await this.#loaded;
  }

  /** Resolves with the value of a JavaScript expression, once the page has loaded. */
  async evaluate(expression: string): Promise<unknown> {
    await this.#loaded;
    if (!this.url) throw new Error("The tab shows no page.");
    const id = ++this.#lastId;
    const answer = new Promise((resolve, reject) => this.#evaluations.set(id, { resolve, reject }));
    this.#send({ type: "evaluate", id, expression });
    const timer = setTimeout(() => this.#abandon("The page does not answer."), PATIENCE_MS);
    return answer.finally(() => {
      clearTimeout(timer);
      this.#evaluations.delete(id);
    });
  }

  /** Removing the frame works whatever its page is doing. */
  discard(): void {
    this.url = undefined;
    this.#send({ type: "discard" });
    this.#abandon("The page was closed.");
    this.stopWaiting();
  }

  /** Call it when the page that was being loaded will not come. */
  stopWaiting(): void {
    this.#endLoad?.();
    this.#endLoad = undefined;
  }

  hear(report: TabReport): void {
    if (report.type === "loaded") this.stopWaiting();
    else if (report.type === "moved") this.url &&= report.url;
    else if (report.type === "value") this.#evaluations.get(report.id)?.resolve(report.value);
    else if (report.type === "failure") this.#evaluations.get(report.id)?.reject(new Error(report.message));
    else if (report.type === "unloading" && this.url) {
      this.#abandon("The page was left.");
      this.#beginLoad();
    }
  }

  close(): void {
    this.discard();
    this.commands.end();
  }

  #beginLoad(): void {
    if (this.#endLoad) return;
    const loaded = new Promise<void>((resolve) => {
      this.#endLoad = resolve;
    });
    this.#loaded = Promise.race([loaded, delay(PATIENCE_MS, undefined, { ref: false })]);
  }

  #abandon(reason: string): void {
    for (const { reject } of this.#evaluations.values()) reject(new Error(reason));
  }

  #send(command: TabCommand): void {
    if (this.commands.writable) this.commands.write(`${JSON.stringify(command)}\n`);
  }
}
