import { cardKind } from "./atr.js";
import { accepted, pn532Channel, pn532Reselect, type RawChannel, transparentChannel } from "./rawChannel.js";
import { type Card, CardError } from "./readerHub.js";

export type ReaderDialect = "acr122u" | "acr1252" | "standard";

export function dialectOf(readerName: string): ReaderDialect {
  if (/acr122(?!\d)/i.test(readerName)) return "acr122u";
  return /acr1[25]52|walletmate/i.test(readerName) ? "acr1252" : "standard";
}

/** ACS's LED and buzzer control: one green blink and beep, or three red ones. */
export const SIGNALS = { success: "ff0040a00401010101", failure: "ff0040500401010301" };

export async function signalOutcome(
  card: Card,
  reader: string,
  outcome: keyof typeof SIGNALS,
): Promise<void> {
  if (dialectOf(reader) === "standard") return;
  await card.transmit(Buffer.from(SIGNALS[outcome], "hex")).finally(() => card.release?.());
}

/** A four-byte UID that starts with 08 is random: a phone or card picks a new one at each reset. */
export function isRandomUid(uid: Buffer): boolean {
  return uid.length === 4 && uid[0] === 0x08;
}

/** The commands of PC/SC part 3 for one card. A refusal resolves with `undefined` or `false`. */
export class TagLink {
  readonly atr: Buffer;
  readonly dialect: ReaderDialect;
  readonly #card: Card;
  readonly #channel: RawChannel;
  #uid: Buffer | undefined;
  #loadedKey: Buffer | undefined;
  /** Counts reselections, each of which ends an authentication. */
  selections = 0;
  /** Set once the chip has accepted a password or key, so that `release` ends that for the next user. */
  wasAuthenticated = false;
  /** Counts the raw frames whose answer was lost or garbled, as opposed to refused. */
  brokenExchanges = 0;

  constructor(card: Card, readerName: string) {
    this.atr = card.atr;
    this.dialect = dialectOf(readerName);
    this.#card = card;
    const isIso15693 = cardKind(card.atr).family === "type5";
    this.#channel = this.dialect === "acr122u" ? pn532Channel(card) : transparentChannel(card, isIso15693);
  }

  /** Whether the reader is known to pass raw frames. */
  get hasFastPath(): boolean {
    return this.dialect !== "standard";
  }

  /** Whether the reader passes raw frames. An unknown reader is asked. */
  canSendRaw(): Promise<boolean> {
    return this.#channel.open();
  }

  get knownUid(): Buffer | undefined {
    return this.#uid;
  }

  /** The UID, from the reader unless it is already known or `fromMemory` tells it. */
  async uid(fromMemory?: Buffer): Promise<Buffer> {
    this.#uid ??= fromMemory ?? (await this.#askUid());
    return this.#uid;
  }

  async transmit(apdu: Iterable<number>, isSecret = false): Promise<Buffer> {
    if (await this.#channel.close()) this.selections++;
    return this.#card.transmit(Buffer.from([...apdu]), isSecret);
  }

  async readBinary(block: number, length: number): Promise<Buffer | undefined> {
    const ask = (size: number): Promise<Buffer> =>
      this.transmit([0xff, 0xb0, block >> 8, block & 0xff, size]);
    const answer = await ask(length);
    // 6C xx asks for the same command with that length.
    const wantsOtherLength = answer.length === 2 && answer[0] === 0x6c;
    const data = await this.#dataOf(wantsOtherLength ? await ask(answer.readUInt8(1)) : answer);
    return data?.length ? data.subarray(0, length) : undefined;
  }

  async updateBinary(block: number, data: Buffer, isSecret = false): Promise<boolean> {
    return !!(await this.#command([0xff, 0xd6, block >> 8, block & 0xff, data.length, ...data], isSecret));
  }

  async authenticate(block: number, keyType: "A" | "B", key: Buffer): Promise<boolean> {
    if (!this.#loadedKey?.equals(key)) {
      if (!(await this.#command([0xff, 0x82, 0, 0, key.length, ...key], true))) return false;
      this.#loadedKey = key;
    }
    return !!(await this.#command([0xff, 0x86, 0, 0, 5, 1, 0, block, keyType === "A" ? 0x60 : 0x61, 0]));
  }

  /** Sends a chip's own command. Some readers pass a NAK on as data, so only `expected` bytes count. */
  async raw(frame: number[], expected: number, isSecret = false): Promise<Buffer | undefined> {
    if (!(await this.#channel.open())) return undefined;
    const answer = await this.#channel.exchange(Buffer.from(frame), isSecret);
    if (answer?.length === expected) return answer;
    if (!answer || answer.length > 1) this.brokenExchanges++;
    await this.wake();
    return undefined;
  }

  /** Resets the card, and proves that the same tag is still there. */
  async reselect(): Promise<void> {
    await this.#channel.close();
    await this.#card.reset();
    this.#noteSelection(await this.#askUid());
  }

  /** Wakes a chip that a NAK has halted. An ACR122U is reported to leave it halted after a mere reset. */
  async wake(): Promise<void> {
    const uid = this.dialect === "acr122u" && (await pn532Reselect(this.#card));
    if (uid) this.#noteSelection(uid);
    else await this.reselect();
  }

  async release(): Promise<void> {
    await (this.wasAuthenticated ? this.reselect() : this.#channel.close()).finally(() =>
      this.#card.release?.(),
    );
  }

  #noteSelection(uid: Buffer): void {
    this.selections++;
    this.#loadedKey = undefined;
    const isSame = !this.#uid || uid.equals(this.#uid) || (isRandomUid(uid) && isRandomUid(this.#uid));
    if (!isSame) throw new CardError("removed", "another tag took its place");
    this.#uid = uid;
  }

  async #command(apdu: number[], isSecret = false): Promise<Buffer | undefined> {
    return this.#dataOf(await this.transmit(apdu, isSecret));
  }

  /** A reader answers `63 00` both for a refusal and for a tag that has just left; waking it tells which. */
  async #dataOf(answer: Buffer): Promise<Buffer | undefined> {
    const data = accepted(answer);
    if (!data) await this.wake();
    return data;
  }

  async #askUid(): Promise<Buffer> {
    const uid = accepted(await this.transmit([0xff, 0xca, 0, 0, 0]));
    if (!uid?.length) throw new CardError("removed", "the tag does not answer");
    return uid;
  }
}
