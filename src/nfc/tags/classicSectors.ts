import type { TagLink } from "../readers/tagLink.js";
import { BlockMemory, range } from "./blockMemory.js";

export interface SectorKey {
  type: "A" | "B";
  secret: Buffer;
}

export function sectorKey(type: "A" | "B", hex: string): SectorKey {
  return { type, secret: Buffer.from(hex, "hex") };
}

export const FACTORY_KEY = sectorKey("A", "ffffffffffff");
export const DIRECTORY_KEY = sectorKey("A", "a0a1a2a3a4a5");
const NDEF_KEY = sectorKey("A", "d3f7d3f7d3f7");

/** Sectors have four blocks, and sixteen from sector 32 on. */
const firstBlockOf = (sector: number): number => (sector < 32 ? sector * 4 : 128 + (sector - 32) * 16);
export const sectorOf = (block: number): number => (block < 128 ? block >> 2 : 32 + ((block - 128) >> 4));
export const trailerOf = (sector: number): number => firstBlockOf(sector + 1) - 1;
export const dataBlocksOf = (sector: number): number[] => range(firstBlockOf(sector), trailerOf(sector));
export const isDirectory = (sector: number): boolean => sector === 0 || sector === 16;

/** The key that the NFC Forum mapping sets for a sector. */
export const publicKeyOf = (sector: number): SectorKey => (isDirectory(sector) ? DIRECTORY_KEY : NDEF_KEY);

/** The sectors of a MIFARE Classic. Reads and writes authenticate with the key that last opened the sector. */
export class ClassicSectors {
  readonly count: number;
  readonly memory: BlockMemory;
  readonly #link: TagLink;
  readonly #keys = new Map<number, SectorKey>();
  #current: { sector: number; key: SectorKey; selection: number } | undefined;

  constructor(link: TagLink, count: number) {
    this.count = count;
    this.#link = link;
    const enter = (block: number): Promise<boolean> => {
      const sector = sectorOf(block);
      return this.#authenticate(sector, this.#keys.get(sector) ?? publicKeyOf(sector));
    };
    this.memory = new BlockMemory({
      blockSize: 16,
      read: async (block) => ((await enter(block)) ? link.readBinary(block, 16) : undefined),
      write: async (block, data) => (await enter(block)) && link.updateBinary(block, data),
    });
  }

  /** The first of these keys that opens the sector. */
  async open(sector: number, keys: readonly SectorKey[]): Promise<SectorKey | undefined> {
    for (const key of keys) {
      if (!(await this.#authenticate(sector, key))) continue;
      this.#keys.set(sector, key);
      return key;
    }
    return undefined;
  }

  /** Sets a sector's public key and `access` (three access bytes and the GPB), and checks that both took. */
  async setTrailer(sector: number, access: Buffer, keyB: Buffer): Promise<boolean> {
    const [trailer, key] = [trailerOf(sector), publicKeyOf(sector)];
    if (!(await this.open(sector, [this.#keys.get(sector) ?? key]))) return false;
    await this.#link.updateBinary(trailer, Buffer.concat([key.secret, access, keyB]), true);
    this.#current = undefined;
    this.memory.forget();
    return !!(await this.open(sector, [key])) && (await this.accessOf(sector)).equals(access);
  }

  async accessOf(sector: number): Promise<Buffer> {
    return (await this.memory.block(trailerOf(sector))).subarray(6, 10);
  }

  async #authenticate(sector: number, key: SectorKey): Promise<boolean> {
    const current = this.#current;
    const selection = this.#link.selections;
    if (current?.sector === sector && current.key === key && current.selection === selection) return true;
    const isOpen = await this.#link.authenticate(trailerOf(sector), key.type, key.secret);
    this.#current = isOpen ? { sector, key, selection } : undefined;
    return isOpen;
  }
}
