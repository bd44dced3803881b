import { range } from "./blockMemory.js";
import { type ClassicSectors, dataBlocksOf, isDirectory } from "./classicSectors.js";

/** The MIFARE Application Directory: a CRC, an info byte, then two bytes for each sector after its own. */
const NDEF_APPLICATION = 0x03e1;
const HAS_DIRECTORY = 0x80;

function crc8(bytes: Buffer): number {
  let crc = 0xc7;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 0x1d : 0)) & 0xff;
  }
  return crc;
}

/** Block 0 belongs to the maker. */
export const directoryBlocksOf = (sector: number): number[] =>
  dataBlocksOf(sector).filter((block) => block > 0);

/** The sectors that formatting assigns to NDEF. */
export const dataSectorsOf = (count: number): number[] => range(0, count).filter((at) => !isDirectory(at));

/** A directory that assigns every sector to NDEF. */
export function fullDirectory(sector: number): Buffer {
  const directory = Buffer.alloc(directoryBlocksOf(sector).length * 16);
  directory.writeUInt8(sector === 0 ? 1 : 0, 1);
  for (let at = 2; at < directory.length; at += 2) directory.writeUInt16BE(NDEF_APPLICATION, at);
  directory.writeUInt8(crc8(directory.subarray(1)), 0);
  return directory;
}

/** The sectors that hold directories, and those that they assign to NDEF. Undefined if a directory is damaged. */
export async function readDirectory(
  sectors: Pick<ClassicSectors, "count" | "memory" | "accessOf">,
): Promise<{ directories: number[]; ndef: number[] } | undefined> {
  const flags = (await sectors.accessOf(0)).readUInt8(3);
  if (!(flags & HAS_DIRECTORY)) return undefined;
  const directories = (flags & 0x03) === 2 && sectors.count > 16 ? [0, 16] : [0];
  const ndef: number[] = [];
  for (const sector of directories) {
    const blocks: Buffer[] = [];
    for (const block of directoryBlocksOf(sector)) blocks.push(await sectors.memory.block(block));
    const directory = Buffer.concat(blocks);
    if (directory[0] !== crc8(directory.subarray(1))) return undefined;
    const entries = range(1, directory.length / 2);
    ndef.push(
      ...entries.filter((at) => directory.readUInt16BE(at * 2) === NDEF_APPLICATION).map((at) => sector + at),
    );
  }
  return { directories, ndef };
}
