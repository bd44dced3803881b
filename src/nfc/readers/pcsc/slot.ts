import type { EventEmitter } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import { messageOf } from "../../../errors.js";
import type { CardAction, ReaderSnapshot } from "./messages.js";

type Callback<Result> = (error: Error | null, result: Result) => void;

/** The PC/SC handle inside an nfc-pcsc reader. */
export interface NativeReader extends EventEmitter {
  readonly name: string;
  connected: boolean;
  connect(options: { share_mode: number }, done: Callback<number>): void;
  disconnect(disposition: number, done: Callback<void>): void;
  transmit(apdu: Buffer, longestAnswer: number, protocol: number, done: Callback<Buffer>): void;
}

/** Windows sends its own SELECT commands to each new card, which would break an exchange in shared mode. */
const EXCLUSIVE = 1;
export const SHARING_VIOLATION = /0x8010000b/i;
/** How long to wait for another program to let go of the card. */
const [BUSY_WAIT_MS, BUSY_POLL_MS] = [5_000, 25];
const LEAVE_CARD = 0;
const RESET_CARD = 1;
const PRESENT = 0x20;
const MUTE = 0x200;
const MAX_ANSWER_BYTES = 1024;

let stays = 0;

/**
 * One reader inside the helper. It replaces nfc-pcsc's own card handling, which loses connection
 * errors, cannot reconnect, and misses a card that is swapped between two status events.
 */
export class Slot {
  readonly #native: NativeReader;
  #card: ReaderSnapshot["card"];
  #events: number | undefined;
  #connection: { stay: number; protocol: number } | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(native: NativeReader, onChange: () => void) {
    this.#native = native;
    native.removeAllListeners("status").on("status", ({ state, atr }: { state: number; atr?: Buffer }) => {
      // The upper half of the state counts arrivals and departures.
      const events = state >>> 16;
      if (!(state & PRESENT) || state & MUTE || !atr?.length) this.#card = undefined;
      else if (!this.#card || events !== this.#events)
        this.#card = { stay: ++stays, atr: atr.toString("hex") };
      this.#events = events;
      onChange();
    });
  }

  /** Undefined until PC/SC has said whether a card is there. */
  get snapshot(): ReaderSnapshot | undefined {
    return this.#events === undefined ? undefined : { name: this.#native.name, card: this.#card };
  }

  /** Does one action at a time. The card is held from the first until it is released, or one fails. */
  carry(stay: number, action: CardAction): Promise<Buffer> {
    const result = this.#queue.then(() => this.#carry(stay, action));
    this.#queue = result.catch(() => this.#disconnect(LEAVE_CARD));
    return result;
  }

  async #carry(stay: number, action: CardAction): Promise<Buffer> {
    if (action === "release") {
      if (this.#connection?.stay === stay) await this.#disconnect(LEAVE_CARD);
      return Buffer.alloc(0);
    }
    const protocol = await this.#connect(stay);
    if (action !== "reset") {
      const apdu = Buffer.from(action.apdu, "hex");
      return promisify(this.#native.transmit).call(this.#native, apdu, MAX_ANSWER_BYTES, protocol);
    }
    // nfc-pcsc cannot reconnect, so the card is taken again at once, before a waiting program gets it.
    await this.#disconnect(RESET_CARD);
    await this.#connect(stay);
    return Buffer.alloc(0);
  }

  async #connect(stay: number): Promise<number> {
    for (const deadline = performance.now() + BUSY_WAIT_MS; ; await delay(BUSY_POLL_MS)) {
      if (this.#card?.stay !== stay) throw new Error("the tag was removed");
      if (this.#connection?.stay === stay) return this.#connection.protocol;
      await this.#disconnect(LEAVE_CARD);
      try {
        const protocol = await promisify(this.#native.connect).call(this.#native, { share_mode: EXCLUSIVE });
        this.#connection = { stay, protocol };
        return protocol;
      } catch (error) {
        if (!SHARING_VIOLATION.test(messageOf(error)) || performance.now() > deadline) throw error;
      }
    }
  }

  async #disconnect(disposition: number): Promise<void> {
    this.#connection = undefined;
    await new Promise((resolve) => this.#native.disconnect(disposition, resolve));
    // The handle of a card that has gone cannot be closed, and would block the next connection.
    this.#native.connected = false;
  }
}
