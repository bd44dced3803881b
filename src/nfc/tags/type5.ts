import { NfcError } from "../nfcError.js";
import type { TagLink } from "../readers/tagLink.js";
import { BlockMemory, countBlocks, range } from "./blockMemory.js";
import { mapMemory } from "./memoryMap.js";
import type { Step, Tag, TagContent } from "./tag.js";
import { capacityOf } from "./tlvLayout.js";
import { EMPTY_TLV, TlvStore } from "./tlvStore.js";
import { readOnlyError } from "./writeErrors.js";

/** `uid` matches the UID with its most significant byte first; bits of the fourth byte tell the generation. */
export const TYPE5_CHIPS = [
  // On the ICODE 3, SLIX2 and DNA, one more block follows that is a counter.
  { name: "ICODE 3", uid: /^e00401[2a][0-7]/, blocks: 75 },
  { name: "ICODE SLI", uid: /^e00401[02468ace][0-7]/, blocks: 28 },
  { name: "ICODE SLIX", uid: /^e00401[13579bdf][0-7]/, blocks: 28 },
  { name: "ICODE SLIX2", uid: /^e00401[02468ace][89a-f]/, blocks: 79 },
  { name: "ICODE DNA", uid: /^e00401[13579bdf][89a-f]/, blocks: 63 },
  { name: "ICODE SLIX-S", uid: /^e00402/, blocks: 40 },
  { name: "ICODE SLIX-L", uid: /^e00403/, blocks: 8 },
];

const HIGH_DATA_RATE = 0x02;
const LOCK_BLOCK = 0x22;
const GET_LOCK_STATUS = 0x2c;
const STATUS_BATCH = 32;
const [READ_ACCESS, WRITE_ACCESS] = [0x0c, 0x03];
const NXP = 0x04;
const MAX_BLOCKS = 2048;

interface Type5 {
  link: TagLink;
  memory: BlockMemory;
  /** How many blocks the chip has at most. */
  blockLimit: number;
  /** Set for an NXP chip that is not in the table. Its last block may be a counter, and is never written. */
  mayEndInCounter: boolean;
}

/** The size of the NDEF area of a chip once it is formatted: the container counts in eights. */
export function formattedSize(blocks: number): number {
  return Math.floor((blocks * 4 - (blocks > 511 ? 8 : 4)) / 8) * 8;
}

function blocksUpTo({ memory }: Type5, most: number): Promise<number> {
  return countBlocks((block) => memory.tryBlock(block), most);
}

async function writableBlocks(tag: Type5): Promise<number> {
  return (await blocksUpTo(tag, tag.blockLimit)) - Number(tag.mayEndInCounter);
}

/** An ISO 15693 request. Blocks from 256 on need the extended command, with two-byte numbers. */
function request(command: number, numbers: number[], lastBlock: number): number[] {
  if (lastBlock < 256) return [HIGH_DATA_RATE, command, ...numbers];
  return [HIGH_DATA_RATE, command + 0x10, ...numbers.flatMap((number) => [number & 0xff, number >> 8])];
}

/** Which blocks from `first` up to `end` are locked, or `undefined` if reader or chip cannot tell. */
async function lockedBlocks(link: TagLink, first: number, end: number): Promise<number[] | undefined> {
  const locked: number[] = [];
  for (let start = first; start < end; start += STATUS_BATCH) {
    const count = Math.min(STATUS_BATCH, end - start);
    const answer = await link.raw(request(GET_LOCK_STATUS, [start, count - 1], start + count - 1), count + 1);
    if (answer?.[0] !== 0) return undefined;
    locked.push(...range(start, start + count).filter((block) => answer.readUInt8(block - start + 1) & 1));
  }
  return locked;
}

async function findLock({ link, memory }: Type5, blocks: number[]): Promise<string | undefined> {
  if ((await memory.byte(1)) & WRITE_ACCESS) return "it has been locked";
  if ((await memory.byte(1)) & READ_ACCESS) return "its capability container tells phones not to read it";
  const [first = 0, last = 0] = [blocks[0], blocks.at(-1)];
  const [locked] = (link.hasFastPath && (await lockedBlocks(link, first, last + 1))) || [];
  return locked === undefined ? undefined : `block ${locked} is locked`;
}

/** Vendors disagree on whether the stated size includes the container, so physical memory caps it. */
async function dataArea(tag: Type5): Promise<{ start: number; end: number }> {
  const { memory, blockLimit } = tag;
  const shortSize = await memory.byte(2);
  const start = shortSize ? 4 : 8;
  const size = (shortSize || (await memory.block(1)).readUInt16BE(2)) * 8;
  return { start, end: (await blocksUpTo(tag, Math.min((start + size) / 4, blockLimit))) * 4 };
}

async function openStore(tag: Type5): Promise<TlvStore> {
  const { start, end } = await dataArea(tag);
  return TlvStore.open({
    memory: tag.memory,
    addresses: range(start, end),
    writeEnd: tag.mayEndInCounter ? (await writableBlocks(tag)) * 4 : undefined,
    deniesReading: ((await tag.memory.byte(1)) & READ_ACCESS) !== 0,
    findLock: (blocks) => findLock(tag, blocks),
  });
}

async function format(tag: Type5, blocks: number): Promise<TlvStore> {
  const { memory } = tag;
  const lock = await findLock(tag, range(0, blocks));
  if (lock) throw readOnlyError(lock);
  const eights = formattedSize(blocks) / 8;
  const isLong = blocks > 511;
  await memory.writeChecked(isLong ? 2 : 1, Buffer.concat([EMPTY_TLV], 4));
  if (isLong) await memory.writeChecked(1, Buffer.from([0, 0, eights >> 8, eights & 0xff]));
  await memory.writeChecked(0, Buffer.from([blocks > 256 ? 0xe2 : 0xe1, 0x40, isLong ? 0 : eights, 0]));
  return openStore(tag);
}

async function requireLockStatus(link: TagLink, blocks: number): Promise<number[]> {
  const locked = await lockedBlocks(link, 0, blocks);
  if (locked) return locked;
  const problem = "This reader cannot send the ISO 15693 lock command. Nothing was changed.";
  throw new NfcError("NOT_SUPPORTED", `${problem} Use a reader with PC/SC transparent sessions.`);
}

async function lock(tag: Type5): Promise<void> {
  const { link, memory } = tag;
  const blocks = Math.min((await dataArea(tag)).end / 4, await writableBlocks(tag));
  const locked = await requireLockStatus(link, blocks);
  const container = Buffer.from(await memory.block(0));
  container.writeUInt8(container.readUInt8(1) | WRITE_ACCESS, 1);
  if (!locked.includes(0)) await memory.writeChecked(0, container);
  for (const block of range(0, blocks)) {
    if (!locked.includes(block)) await link.raw(request(LOCK_BLOCK, [block], block), 1);
  }
  if ((await lockedBlocks(link, 0, blocks))?.length !== blocks) {
    throw new NfcError(
      "WRITE_FAILED",
      "Some blocks of the tag did not lock. Hold it still and lock it again.",
    );
  }
}

async function contentOf(tag: Type5): Promise<TagContent> {
  const container = await tag.memory.block(0);
  if (container[0] === 0xe1 || container[0] === 0xe2) {
    return { state: "ndef", store: await openStore(tag) };
  }
  if (container.readUInt32BE() !== 0) return { state: "foreign", reason: "it holds other data than NDEF" };
  const blocks = await writableBlocks(tag);
  return { state: "blank", capacity: capacityOf(formattedSize(blocks)), format: () => format(tag, blocks) };
}

/** ISO 15693 tags with four-byte blocks, such as ICODE. */
export async function openType5(link: TagLink): Promise<Tag> {
  const reported = await link.uid();
  // Readers differ in the order of the UID. Android reports it as it is sent, ending in E0.
  const uid = reported.at(-1) === 0xe0 ? reported : Buffer.from(reported).reverse();
  const hinted = TYPE5_CHIPS.find((known) => known.uid.test(Buffer.from(uid).reverse().toString("hex")));
  const memory = new BlockMemory({
    blockSize: 4,
    read: (block) => link.readBinary(block, 4),
    write: (block, data) => link.updateBinary(block, data),
  });
  // NXP gives larger chips the UID patterns of smaller ones, so a chip that may be larger is asked.
  const stated = (await memory.byte(2)) * 2 || MAX_BLOCKS;
  const isLarger = hinted && stated > hinted.blocks + 1 && (await memory.tryBlock(hinted.blocks + 1));
  const chip = isLarger ? undefined : hinted;
  const tag = {
    link,
    memory,
    blockLimit: chip?.blocks ?? MAX_BLOCKS,
    mayEndInCounter: !chip && uid[6] === NXP,
  };
  const lockStep: Step = {
    check: async () => void (await requireLockStatus(link, 1)),
    apply: () => lock(tag),
  };
  const content = await contentOf(tag);
  return {
    family: "type5",
    chip: chip?.name ?? "Type 5 tag",
    uid,
    content,
    lock: lockStep,
    async memoryMap() {
      const bytes = await memory.dump(await blocksUpTo(tag, tag.blockLimit));
      const kinds = content.state === "ndef" ? (await openStore(tag)).regions() : undefined;
      return mapMemory(
        4,
        bytes,
        (at) => kinds?.get(at) ?? (at < (kinds ? 8 : 4) ? "capability" : "reserved"),
      );
    },
  };
}
