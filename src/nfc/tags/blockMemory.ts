import { NfcError } from "../nfcError.js";
import { readBackError } from "./writeErrors.js";

/** How one family moves blocks over the air. */
export interface BlockDriver {
  readonly blockSize: number;
  /** Reads `block`, and as many of those after it as one command returns. */
  read(block: number): Promise<Buffer | undefined>;
  write(block: number, data: Buffer): Promise<boolean>;
}

export function range(start: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, index) => start + index);
}

/** A tag's pages or blocks. Each is read at most once, since every command costs air time. */
export class BlockMemory {
  readonly blockSize: number;
  readonly #driver: BlockDriver;
  readonly #known = new Map<number, Buffer>();

  constructor(driver: BlockDriver) {
    this.blockSize = driver.blockSize;
    this.#driver = driver;
  }

  /** Resolves with `undefined` if the chip refuses the read. */
  async tryBlock(block: number): Promise<Buffer | undefined> {
    const { blockSize } = this;
    const data = this.#known.has(block) ? undefined : await this.#driver.read(block);
    for (let at = 0; data && at + blockSize <= data.length; at += blockSize) {
      this.#known.set(block + at / blockSize, data.subarray(at, at + blockSize));
    }
    return this.#known.get(block);
  }

  async block(block: number): Promise<Buffer> {
    const data = (await this.tryBlock(block)) ?? (await this.tryBlock(block));
    if (data) return data;
    throw new NfcError(
      "READ_ERROR",
      `The tag refuses a read of block ${block}. It is damaged, or a password or key protects it.`,
      { remedy: "giveTagPassword" },
    );
  }

  async byte(address: number): Promise<number> {
    return (await this.block(this.blockOf(address))).readUInt8(address % this.blockSize);
  }

  /** Those of the blocks from `first` up to `end` that have been read, joined. It sends no command. */
  known(first: number, end: number): Buffer {
    return Buffer.concat(range(first, end).flatMap((block) => this.#known.get(block) ?? []));
  }

  blockOf(address: number): number {
    return Math.floor(address / this.blockSize);
  }

  /** Drops what was read, so that the next read goes to the tag. */
  forget(): void {
    this.#known.clear();
  }

  /** A reader can report a failure for a write that took effect, so reading back decides. */
  async write(
    block: number,
    data: Buffer,
    tookEffect = (found: Buffer) => found.equals(data),
  ): Promise<void> {
    for (let attempt = 0; attempt < 2; attempt++) {
      this.#known.delete(block);
      if (await this.#driver.write(block, data)) return;
      const found = await this.tryBlock(block);
      if (found && tookEffect(found)) return;
    }
    throw new NfcError(
      "WRITE_FAILED",
      `The tag refuses a write to block ${block}, which is locked or worn out.`,
    );
  }

  /** Writes and reads back at once, for the steps that cannot be undone. */
  async writeChecked(
    block: number,
    data: Buffer,
    tookEffect = (found: Buffer) => found.equals(data),
  ): Promise<void> {
    await this.write(block, data, tookEffect);
    if (!tookEffect(await this.block(block))) throw readBackError();
  }

  /** Every byte of the first `count` blocks; `undefined` where the chip refuses. */
  async dump(count: number): Promise<(number | undefined)[]> {
    const bytes: (number | undefined)[] = [];
    for (const block of range(0, count)) {
      bytes.push(...((await this.tryBlock(block)) ?? new Array<undefined>(this.blockSize)));
    }
    return bytes;
  }
}

/** How many of the first `most` blocks exist. */
export async function countBlocks(
  exists: (block: number) => Promise<unknown>,
  most: number,
): Promise<number> {
  if (await exists(most - 1)) return most;
  let [present, absent] = [0, most - 1];
  while (absent - present > 1) {
    const middle = (present + absent) >> 1;
    if (await exists(middle)) present = middle;
    else absent = middle;
  }
  return absent;
}
