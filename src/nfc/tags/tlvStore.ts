import { NfcError } from "../nfcError.js";
import { hasWifiHeader, showsWifi } from "../wifiTraces.js";
import type { BlockMemory } from "./blockMemory.js";
import type { RegionKind } from "./memoryMap.js";
import type { NdefStore, TagMessage, Undo } from "./tag.js";
import { capacityOf, ndefTlv, scanTlvs, TLV, type TlvLayout } from "./tlvLayout.js";
import { lockedError, readBackError, readOnlyError, unlessRefused, writeOrUndo } from "./writeErrors.js";

export type BlockWrite = [block: number, data: Buffer];

/** The writes that switch a chip's mirror off before the body is written, and on after it. */
export interface MirrorPlan {
  off: BlockWrite[];
  on: BlockWrite[];
  /** What the mirror then shows at each of its addresses; `undefined` for a digit of the counter. */
  shown: Map<number, number | undefined>;
}

export interface DataArea {
  memory: BlockMemory;
  /** Every byte address that TLVs may use, in order. */
  addresses: number[];
  /** No address from this one on is written, because it might hold a lock or a setting. */
  writeEnd?: number | undefined;
  hasControlTlvs?: boolean;
  /** Whether the capability container denies reading. The chip returns its bytes all the same. */
  deniesReading?: boolean;
  /** Says why one of these blocks cannot be written, if one cannot. */
  findLock(blocks: number[], usesPassword: boolean): Promise<string | undefined>;
  /** Limits `isWritable` to this many leading bytes, on chips where each lock takes commands to read. */
  lockSample?: number;
  /** `written` are the addresses of the new TLV. The offset of `live` counts from the first of them. */
  planMirror?(written: number[], live: TagMessage["live"]): Promise<MirrorPlan | undefined>;
}

export const EMPTY_TLV = ndefTlv(Buffer.alloc(0));
/** Erasing stops at this many zeros after the message: nothing was ever written beyond them. */
const CLEAN_RUN = 16;
const STRAY_BYTES =
  "It holds bytes that are no NDEF, so phones find no message. Writing or erasing replaces them.";
const READING_DENIED = "Its capability container tells phones not to read it.";

/** The NDEF message of a Type 2, Type 5 or Classic tag, which all keep it in a TLV. */
export class TlvStore implements NdefStore {
  readonly capacity: number;
  readonly problem: string | undefined;
  readonly #area: DataArea;
  readonly #layout: TlvLayout;
  /** The part of the layout's slot that may be written. */
  readonly #room: number[];

  static async open(area: DataArea): Promise<TlvStore> {
    return new TlvStore(area, await scanTlvs(area.memory, area.addresses, area.hasControlTlvs ?? false));
  }

  private constructor(area: DataArea, layout: TlvLayout) {
    this.#area = area;
    this.#layout = layout;
    this.#room = layout.slot.filter((address) => address < (area.writeEnd ?? Number.POSITIVE_INFINITY));
    this.capacity = capacityOf(this.#room.length);
    this.problem = area.deniesReading ? READING_DENIED : layout.hasStrayBytes ? STRAY_BYTES : undefined;
  }

  async isWritable(): Promise<boolean> {
    return !(await this.#area.findLock(this.#blocksOf(this.#room.slice(0, this.#area.lockSample)), false));
  }

  async read(): Promise<Buffer> {
    const { slot, found: { headerSize, length } = { headerSize: 0, length: 0 } } = this.#layout;
    if (headerSize + length > slot.length) {
      const problem = `The tag announces a message of ${length} bytes, but pushtap can reach only ${capacityOf(slot.length)}.`;
      throw new NfcError("READ_ERROR", `${problem} Write or erase it.`);
    }
    const bytes: number[] = [];
    for (const address of slot.slice(headerSize, headerSize + length)) {
      bytes.push(await this.#area.memory.byte(address));
    }
    return Buffer.from(bytes);
  }

  async write({ bytes, live }: TagMessage, beforeCommit?: () => Promise<void>): Promise<Undo> {
    const tlv = ndefTlv(bytes);
    const headerSize = tlv.length - bytes.length - 1;
    // A shorter message would leave the password of an old Wi-Fi record readable behind it.
    const size = (await this.#holdsWifi(tlv.length)) ? await this.#usedBytes(tlv.length) : tlv.length;
    const shifted = live && { ...live, offset: headerSize + live.offset };
    return this.#replace(Buffer.concat([tlv], size), shifted, beforeCommit);
  }

  async erase(): Promise<void> {
    await this.#replace(Buffer.concat([EMPTY_TLV], await this.#usedBytes(EMPTY_TLV.length)));
  }

  /** The purpose of each byte of the data area, as it was when the tag was opened. */
  regions(): Map<number, RegionKind> {
    const { kept, slot, found } = this.#layout;
    const kindAt = (index: number): RegionKind => {
      if (!found) return "free";
      const end = found.headerSize + found.length;
      if (index < end) return index < found.headerSize ? "length" : "message";
      return index === end ? "terminator" : "free";
    };
    const kinds = new Map<number, RegionKind>(kept.map((address) => [address, "control"]));
    for (const [index, address] of slot.entries()) kinds.set(address, kindAt(index));
    return kinds;
  }

  /** How far into the slot this message and earlier ones reach, and at least `least`. */
  async #usedBytes(least: number): Promise<number> {
    const { found } = this.#layout;
    let used = Math.max(least, found ? found.headerSize + found.length : 0);
    for (const [index, address] of this.#room.entries()) {
      if (index >= used + CLEAN_RUN) break;
      if (index >= used && (await this.#area.memory.byte(address)) !== 0) used = index + 1;
    }
    return used;
  }

  /** Looks at the bytes that a write of this size reads anyway, and at the record headers behind them. */
  async #holdsWifi(size: number): Promise<boolean> {
    const { memory } = this.#area;
    const { headerSize = 0, length = 0 } = this.#layout.found ?? {};
    const old = this.#room.slice(headerSize, headerSize + length);
    for (const address of this.#room.slice(0, size)) await memory.byte(address);
    const byteAt = (offset: number): Promise<number> => memory.byte(old[offset] ?? 0);
    if (headerSize + length > size && (await unlessRefused(hasWifiHeader(byteAt, old.length)))) return true;
    return showsWifi(
      Buffer.concat(this.#blocksOf(this.#room).map((block) => memory.known(block, block + 1))),
    );
  }

  /**
   * The block with the first length byte decides what a phone sees. It says "empty" while any other block
   * changes and gets the real length last, so a tag that is pulled away never shows half a message.
   */
  async #replace(tlv: Buffer, live?: TagMessage["live"], beforeCommit?: () => Promise<void>): Promise<Undo> {
    const { memory, findLock, planMirror } = this.#area;
    const written = this.#room.slice(0, tlv.length);
    const [typeAddress, lengthAddress] = written;
    if (typeAddress === undefined || lengthAddress === undefined) throw readOnlyError("other data fills it");
    // Reading the message first often fetches the lock bytes behind it in the same command.
    const wanted = await this.#overlay(tlv);
    const { off = [], on = [], shown = new Map() } = (await planMirror?.(written, live)) ?? {};
    const settings = [...off, ...on].map(([block]) => block);
    const lock = await findLock([...wanted.keys(), ...settings], true);
    if (lock) throw lockedError(lock);

    const gate = memory.blockOf(lengthAddress);
    const emptyGate = (await this.#overlay(EMPTY_TLV)).get(gate) as Buffer;
    const isEmpty = (await memory.byte(typeAddress)) === TLV.ndef && (await memory.byte(lengthAddress)) === 0;
    const body = [...wanted].filter(([block]) => block !== gate);
    const mustHide = !isEmpty && (settings.length > 0 || !(await this.#holds(body)));

    /** What each write replaced, newest first. Undoing in that order is tear-safe too. */
    const replaced: BlockWrite[] = [];
    const put = async (block: number, data: Buffer, current?: Buffer): Promise<void> => {
      const old = current ?? (await memory.block(block));
      if (old.equals(data)) return;
      replaced.unshift([block, old]);
      await memory.write(block, data);
    };
    const write = async (): Promise<void> => {
      const oldGate = await memory.block(gate);
      if (mustHide) await put(gate, emptyGate);
      for (const [block, data] of [...off, ...body, ...on]) await put(block, data);
      await beforeCommit?.();
      await put(gate, wanted.get(gate) as Buffer, mustHide ? emptyGate : oldGate);
      if (replaced.length === 0) return;
      memory.forget();
      const touched = new Set([
        gate,
        ...replaced.map(([block]) => block),
        ...this.#blocksOf([...shown.keys()]),
      ]);
      const toCheck = [...wanted].filter(([block]) => touched.has(block));
      if (!(await this.#holds(toCheck, shown))) throw readBackError();
    };
    return writeOrUndo(write, async () => {
      for (const [block, old] of replaced) await memory.writeChecked(block, old);
    });
  }

  async #holds(blocks: BlockWrite[], shown: MirrorPlan["shown"] = new Map()): Promise<boolean> {
    const { memory } = this.#area;
    for (const [block, data] of blocks) {
      const isRight = (await memory.block(block)).every((byte, index) => {
        const address = block * memory.blockSize + index;
        return byte === (shown.has(address) ? (shown.get(address) ?? byte) : data[index]);
      });
      if (!isRight) return false;
    }
    return true;
  }

  /** The blocks as they would be with `tlv` in the slot. A full tag has no room for the terminator. */
  async #overlay(tlv: Buffer): Promise<Map<number, Buffer>> {
    const { memory } = this.#area;
    const blocks = new Map<number, Buffer>();
    for (const [index, address] of this.#room.slice(0, tlv.length).entries()) {
      const block = memory.blockOf(address);
      const data = blocks.get(block) ?? Buffer.from(await memory.block(block));
      data[address % memory.blockSize] = tlv.readUInt8(index);
      blocks.set(block, data);
    }
    return blocks;
  }

  #blocksOf(addresses: number[]): number[] {
    return [...new Set(addresses.map((address) => this.#area.memory.blockOf(address)))];
  }
}
