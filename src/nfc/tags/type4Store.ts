import { NfcError } from "../nfcError.js";
import { accepted } from "../readers/rawChannel.js";
import { CardError } from "../readers/readerHub.js";
import type { TagLink } from "../readers/tagLink.js";
import { hasWifiHeader, showsWifi } from "../wifiTraces.js";
import type { NdefStore, TagMessage, Undo } from "./tag.js";
import { readBackError, readOnlyError, writeOrUndo } from "./writeErrors.js";

/** The NDEF file, as the capability container describes it. */
export interface Type4File {
  size: number;
  /** The size of NLEN, the message length that starts the file. */
  lengthSize: number;
  readChunk: number;
  writeChunk: number;
  isWritable: boolean;
  /** An NTAG 424 that mirrors shows other bytes than it holds, so no write could be checked or undone. */
  mirroring?: "signature" | "identity" | undefined;
}

/** The longest header of an NDEF record. */
const HEADER_BYTES = 7;
const ACCESS_DENIED = "6982";
const NO_FILE_SELECTED = "6986";

export class Type4Store implements NdefStore {
  readonly capacity: number;
  readonly #link: TagLink;
  readonly #file: Type4File;
  readonly #reopen: () => Promise<void>;

  /** `reopen` proves that the tag is still there and selects the file again. */
  constructor(link: TagLink, file: Type4File, reopen: () => Promise<void>) {
    this.capacity = file.size - file.lengthSize;
    this.#link = link;
    this.#file = file;
    this.#reopen = reopen;
  }

  async isWritable(): Promise<boolean> {
    return this.#file.isWritable;
  }

  async read(): Promise<Buffer> {
    const length = await this.#length();
    if (length <= this.capacity) return this.readBytes(this.#file.lengthSize, length);
    const problem = `The tag's length field says ${length} bytes, but its file holds ${this.capacity}.`;
    throw new NfcError("READ_ERROR", `${problem} Write or erase it.`);
  }

  write({ bytes }: TagMessage, beforeCommit?: () => Promise<void>): Promise<Undo> {
    return this.#replace(bytes.length, bytes, beforeCommit);
  }

  async erase(): Promise<void> {
    await this.#replace(0, Buffer.alloc(await this.#usedBytes()));
  }

  /** Longer messages of the past may have left bytes behind the present one, up to the first clean chunk. */
  async #usedBytes(): Promise<number> {
    const { lengthSize, readChunk } = this.#file;
    let used = Math.min(await this.#length(), this.capacity);
    while (used < this.capacity) {
      const chunk = await this.readBytes(lengthSize + used, Math.min(readChunk, this.capacity - used));
      if (chunk.every((byte) => byte === 0)) break;
      used += chunk.length;
    }
    return used;
  }

  async readBytes(offset: number, length: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for (let at = offset; at < offset + length; ) {
      const size = Math.min(this.#file.readChunk, offset + length - at);
      const answer = await this.#onFile([0, 0xb0, at >> 8, at & 0xff, size]);
      const chunk = accepted(answer);
      if (!chunk?.length) {
        await this.#reopen();
        const status = answer.subarray(-2).toString("hex");
        throw new NfcError(
          "READ_ERROR",
          `The tag refuses to be read (status ${status}). A key may protect it.`,
        );
      }
      chunks.push(chunk);
      at += chunk.length;
    }
    return Buffer.concat(chunks, length);
  }

  /** PC/SC can let one command through before it reports another program's reset, which deselects the file. */
  async #onFile(apdu: number[]): Promise<Buffer> {
    const answer = await this.#link.transmit(apdu);
    if (answer.toString("hex") === NO_FILE_SELECTED) throw new CardError("reset");
    return answer;
  }

  async #length(): Promise<number> {
    return (await this.readBytes(0, this.#file.lengthSize)).readUIntBE(0, this.#file.lengthSize);
  }

  async #replace(length: number, body: Buffer, beforeCommit?: () => Promise<void>): Promise<Undo> {
    const { lengthSize, isWritable, mirroring } = this.#file;
    const doing = mirroring === "signature" ? "signs its link" : "mirrors its UID or counter";
    if (mirroring) throw readOnlyError(`it ${doing}, and only its keys can end that`, "useSunKey");
    if (!isWritable) throw readOnlyError("its NDEF file is write-protected");
    const content = Buffer.concat([Buffer.alloc(lengthSize), body]);
    content.writeUIntBE(length, 0, lengthSize);
    // This also proves that the file can be read, and is as large as the capability container says.
    const start = await this.readBytes(0, content.length);
    const old = (length > 0 && (await this.#withWifi(start))) || start;
    return writeOrUndo(
      () => this.#put(Buffer.concat([content], old.length), beforeCommit),
      () => this.#put(old),
    );
  }

  /** Returns all used bytes of the file if they hold a Wi-Fi password, which a write must not leave behind. */
  async #withWifi(start: Buffer): Promise<Buffer | undefined> {
    const { lengthSize, size } = this.#file;
    const length = Math.min(start.readUIntBE(0, lengthSize), this.capacity);
    let known = start;
    const byteAt = async (offset: number): Promise<number> => {
      const at = lengthSize + offset;
      if (at >= known.length) {
        const end = Math.min(at + HEADER_BYTES, size);
        known = Buffer.concat([Buffer.concat([known], at), await this.readBytes(at, end - at)]);
      }
      return known.readUInt8(at);
    };
    const hasWifi =
      showsWifi(start) || (lengthSize + length > start.length && (await hasWifiHeader(byteAt, length)));
    return hasWifi
      ? this.readBytes(0, Math.max(start.length, lengthSize + (await this.#usedBytes())))
      : undefined;
  }

  /** NLEN is zero while the body changes, unless one tear-safe command carries both. */
  async #put(content: Buffer, beforeCommit?: () => Promise<void>): Promise<void> {
    const { lengthSize, writeChunk } = this.#file;
    const lastSize = content.length <= writeChunk ? content.length : lengthSize;
    if (lastSize < content.length) await this.#update(0, Buffer.alloc(lengthSize));
    for (let at = lastSize; at < content.length; at += writeChunk) {
      await this.#update(at, content.subarray(at, at + writeChunk));
    }
    await beforeCommit?.();
    await this.#update(0, content.subarray(0, lastSize));
    if (content.equals(await this.readBytes(0, content.length))) return;
    await this.#update(0, Buffer.alloc(lengthSize));
    throw readBackError();
  }

  /** A reader can report a failure for a write that took effect, so reading back decides. */
  async #update(offset: number, data: Buffer): Promise<void> {
    const answer = await this.#onFile([0, 0xd6, offset >> 8, offset & 0xff, data.length, ...data]);
    if (accepted(answer)) return;
    const status = answer.subarray(-2).toString("hex");
    if (status === ACCESS_DENIED) throw readOnlyError("a key protects its NDEF file");
    await this.#reopen();
    if (data.equals(await this.readBytes(offset, data.length))) return;
    throw new NfcError("WRITE_FAILED", `The tag refuses a write (status ${status}).`);
  }
}
