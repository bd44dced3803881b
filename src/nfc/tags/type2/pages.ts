import { NfcError } from "../../nfcError.js";
import { CardError } from "../../readers/readerHub.js";
import type { TagLink } from "../../readers/tagLink.js";
import { BlockMemory } from "../blockMemory.js";
import type { Type2Chip } from "./chips.js";

export const [READ, FAST_READ, WRITE, PWD_AUTH, ACK] = [0x30, 0x3a, 0xa2, 0x1b, 0x0a];
/** 240 bytes: with its wrapping, the answer stays within one PN532 frame and one short APDU. */
export const FAST_READ_PAGES = 60;

/** The pages of a Type 2 tag. Once the chip has accepted a password, this keeps it authenticated. */
export class Type2Pages {
  readonly link: TagLink;
  readonly memory: BlockMemory;
  /** Undefined until the chip is identified, and for a chip that is not in the table. */
  chip: Type2Chip | undefined;
  /** Whether the chip has FAST_READ and the reader passes it on. */
  isFast = false;
  readonly #candidates: readonly Buffer[];
  #accepted: { password: Buffer; selection: number } | undefined;
  #wasFastReadRefused = false;
  #firstPage: Buffer | undefined;

  constructor(link: TagLink, passwords: readonly Buffer[]) {
    this.link = link;
    this.#candidates = passwords;
    this.memory = new BlockMemory({
      blockSize: 4,
      read: async (page) => (await this.#fastRead(page)) ?? this.read(page),
      write: (page, data) => this.write(page, data),
    });
  }

  get hasPassword(): boolean {
    return this.#candidates.length > 0;
  }

  /** Sends READ. At the end of readable memory the chip rolls over to page 0, and those pages are left out. */
  async read(page: number): Promise<Buffer | undefined> {
    const data = await ((await this.#needsRaw())
      ? this.link.raw([READ, page], 16)
      : this.link.readBinary(page, 16));
    if (page === 0) this.#firstPage = data?.subarray(0, 4);
    const end = [4, 8, 12].find((at) => data && this.#firstPage?.equals(data.subarray(at, at + 4)));
    return data?.subarray(0, end);
  }

  async write(page: number, data: Buffer): Promise<boolean> {
    const { config = Number.POSITIVE_INFINITY } = this.chip ?? {};
    const isSecret = page === config + 2;
    const isDone = (await this.#needsRaw())
      ? (await this.link.raw([WRITE, page, ...data], 1, isSecret))?.[0] === ACK
      : await this.link.updateBinary(page, data, isSecret);
    if (page >= config) {
      // New settings are certain to apply only after a reset, and can change what any page reads as.
      await this.link.reselect();
      this.memory.forget();
    }
    return isDone;
  }

  /** Authenticates with the passwords that were given. Resolves with `false` if there are none to try. */
  async unlock(): Promise<boolean> {
    if (this.#accepted) return true;
    if (!this.hasPassword || !this.chip?.auth0 || !this.chip.version) return false;
    await this.tryPasswords();
    return true;
  }

  /** Throws `WRONG_PASSWORD` only if the chip itself refused each. None is tried twice, as attempts may be limited. */
  async tryPasswords(): Promise<void> {
    await this.requireRawFrames();
    const { brokenExchanges } = this.link;
    for (const password of this.#candidates) if (await this.authenticate(password)) return;
    if (this.link.brokenExchanges > brokenExchanges)
      throw new CardError("removed", "the reader failed while it sent the password");
    throw new NfcError("WRONG_PASSWORD", "The tag refuses this password. Nothing was changed.");
  }

  async requireRawFrames(): Promise<void> {
    if (await this.link.canSendRaw()) return;
    const problem = "This reader cannot send a password to a tag. Nothing was changed.";
    throw new NfcError(
      "NOT_SUPPORTED",
      `${problem} Use an ACR122U, or a reader with PC/SC transparent sessions.`,
    );
  }

  async authenticate(password: Buffer): Promise<boolean> {
    this.#accepted = undefined;
    if (!(await this.link.raw([PWD_AUTH, ...password], 2, true))) return false;
    this.#accepted = { password, selection: this.link.selections };
    this.#wasFastReadRefused = false;
    this.link.wasAuthenticated = true;
    return true;
  }

  /** Authenticates again after a reselection. Leaving a transparent session would end that, so it stays open. */
  async #needsRaw(): Promise<boolean> {
    const accepted = this.#accepted;
    if (!accepted) return false;
    if (accepted.selection !== this.link.selections) await this.authenticate(accepted.password);
    return this.link.dialect !== "acr122u";
  }

  async #fastRead(page: number): Promise<Buffer | undefined> {
    const end = Math.min(page + FAST_READ_PAGES, this.chip?.pages ?? 0);
    if (!this.isFast || this.#wasFastReadRefused || page >= end) return undefined;
    await this.#needsRaw();
    const data = await this.link.raw([FAST_READ, page, end - 1], (end - page) * 4);
    // A password that covers part of the range refuses all of it, so READ takes over.
    this.#wasFastReadRefused = !data;
    return data;
  }
}
