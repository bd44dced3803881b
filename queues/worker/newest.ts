import type { Redis } from "ioredis";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import type { Verdict } from "../../src/fcm/transport/verdict.js";
import { idOf } from "../devices/device.js";
import { luaScript } from "../redis/script.js";
import type { SendRecord } from "../sends/record.js";
import { sendScript } from "../sends/scripts.js";

const noteNewest = sendScript<[before: string[], order: string]>("worker/newest");
const restoreNewest = luaScript("worker/restoreNewest");

/**
 * Keeps one attempt from reaching the devices that have been given a newer message with its collapse key. A device is
 * noted before its request leaves, so that no older message can slip in behind that request.
 */
export class NewestWins {
  readonly #redis: Redis;
  readonly #record: SendRecord;
  readonly #collapse: string;
  /** What was noted before, for each recipient whom this attempt may not have reached. */
  readonly #unreached = new Map<Recipient, string>();
  #order = "";

  constructor(redis: Redis, record: SendRecord, collapse: string) {
    this.#redis = redis;
    this.#record = record;
    this.#collapse = collapse;
  }

  /** Returns the recipients who have had a newer message. */
  async superseded(recipients: readonly Recipient[]): Promise<Recipient[]> {
    const devices = recipients.map((recipient) => this.#nameOf(recipient)).join(" ");
    const [before, order] = await noteNewest(this.#redis, this.#record.summary.id, this.#collapse, devices);
    this.#order = order;
    return recipients.filter((recipient, index) => {
      const newest = before[index] ?? "";
      if (newest < order) this.#unreached.set(recipient, newest);
      return newest > order;
    });
  }

  observe(recipient: Recipient, verdict: Verdict): void {
    if (verdict.outcome === "accepted" || verdict.code === "TIMEOUT" || verdict.code === "CONNECTION_LOST")
      this.#unreached.delete(recipient);
  }

  /** Lets older messages through again to the devices that this attempt certainly did not reach. */
  async end(): Promise<void> {
    const pairs = [...this.#unreached].flatMap(([recipient, before]) => [this.#nameOf(recipient), before]);
    if (pairs.length > 0) await restoreNewest(this.#redis, this.#collapse, this.#order, ...pairs);
  }

  #nameOf({ token }: Recipient): string {
    return idOf(`${this.#record.project} ${token}`);
  }
}
