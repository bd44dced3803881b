import { bytes, type Chip, type ChipFamily } from "../nfc/chip.js";

const [NDEF_TLV, TERMINATOR, LONG_LENGTH] = [0x03, 0xfe, 0xff];
/** The pages of data in a Type 2 tag's first sector. No simulated chip has a second. */
const SECTOR_PAGES = 222;
/** The key that opens a MIFARE Classic's NDEF sectors to anyone. */
const PUBLIC_KEY = bytes("d3f7d3f7d3f7");

/** The chip refused a command, as a protected one does. */
export class TagRefusal extends Error {}

/** A formatted tag, which the phone's NFC stack reads and writes with the chip's own commands. */
export interface PhoneTag {
  isWritable: boolean;
  capacity: number;
  message: Buffer;
  write(message: Buffer): void;
}

function refused(): never {
  throw new TagRefusal("The tag refused a command");
}

/** A data area of blocks, in which the message is a TLV. It is read no further than the message's end. */
interface Area {
  blocks: number[];
  blockSize: number;
  isWritable: boolean;
  read(block: number): Buffer | undefined;
  /** Returns whether the chip took the block. */
  write(block: number, data: Buffer): boolean;
}

const range = (from: number, length: number): number[] => Array.from({ length }, (_, index) => from + index);

function tagIn({ blocks, blockSize, isWritable, read, write }: Area): PhoneTag | undefined {
  const size = blocks.length * blockSize;
  let known = Buffer.alloc(0);
  const upTo = (end: number): Buffer => {
    while (known.length < end) {
      const data = read(blocks[known.length / blockSize] ?? refused()) ?? refused();
      known = Buffer.concat([known, data.subarray(0, blockSize)]);
    }
    return known;
  };
  const byteAt = (offset: number): number => upTo(offset + 1).readUInt8(offset);
  const valueOfTlv = (at: number): [from: number, to: number] => {
    if (byteAt(at + 1) !== LONG_LENGTH) return [at + 2, at + 2 + byteAt(at + 1)];
    return [at + 4, at + 4 + upTo(at + 4).readUInt16BE(at + 2)];
  };
  let start = 0;
  while (start < size && ![NDEF_TLV, TERMINATOR].includes(byteAt(start)))
    start = byteAt(start) === 0 ? start + 1 : valueOfTlv(start)[1];
  if (start >= size || byteAt(start) === TERMINATOR) return undefined;
  const [from, to] = valueOfTlv(start);
  const room = size - start;
  return {
    isWritable,
    capacity: room - 2 < LONG_LENGTH ? room - 2 : room - 4,
    message: upTo(to).subarray(from, to),
    write(message) {
      const { length } = message;
      const header = length < LONG_LENGTH ? [length] : [LONG_LENGTH, length >> 8, length & 0xff];
      const data = Buffer.from([...known.subarray(0, start), NDEF_TLV, ...header, ...message, TERMINATOR]);
      for (const [index, block] of blocks.entries()) {
        const part = data.subarray(index * blockSize, (index + 1) * blockSize);
        const isTouched = part.length > 0 && (index + 1) * blockSize > start;
        if (isTouched && !write(block, Buffer.concat([part], blockSize))) refused();
      }
    },
  };
}

function type2(chip: Chip): PhoneTag | undefined {
  const read = (page: number): Buffer | undefined => chip.exchange(Buffer.of(0x30, page));
  const [magic, , size = 0, access] = read(3) ?? refused();
  if (magic !== 0xe1) return undefined;
  const write = (page: number, data: Buffer): boolean =>
    Boolean(chip.exchange(Buffer.of(0xa2, page, ...data)));
  return tagIn({
    blocks: range(4, Math.min(size * 2, SECTOR_PAGES)),
    blockSize: 4,
    isWritable: access === 0,
    read,
    write,
  });
}

function type5(chip: Chip): PhoneTag | undefined {
  const ask = (...frame: number[]): Buffer | undefined => {
    const answer = chip.exchange(Buffer.of(0x02, ...frame));
    return answer?.[0] === 0 ? answer.subarray(1) : undefined;
  };
  const read = (block: number): Buffer | undefined => ask(0x20, block);
  const [magic, access = 0, size = 0] = read(0) ?? refused();
  if (magic !== 0xe1) return undefined;
  // Some containers count themselves in the size.
  const blocks = range(1, size * 2 - (read(size * 2) ? 0 : 1));
  const write = (block: number, data: Buffer): boolean => Boolean(ask(0x21, block, ...data));
  return tagIn({ blocks, blockSize: 4, isWritable: (access & 3) === 0, read, write });
}

function classic(chip: Chip): PhoneTag | undefined {
  const ask = (block: number, command: number, data: Iterable<number> = []): Buffer | undefined => {
    chip.activate();
    chip.exchange(Buffer.of(0x60, block, ...PUBLIC_KEY));
    return chip.exchange(Buffer.of(command, block, ...data));
  };
  const read = (block: number): Buffer | undefined => ask(block, 0x30);
  const isTrailer = (block: number): boolean => (block + 1) % (block < 128 ? 4 : 16) === 0;
  const open = range(4, 252).filter(read);
  const trailer = open.find(isTrailer);
  if (trailer === undefined) return undefined;
  return tagIn({
    blocks: open.filter((block) => !isTrailer(block)),
    blockSize: 16,
    isWritable: ((read(trailer)?.[9] ?? 0) & 3) === 0,
    read,
    write: (block, data) => Boolean(ask(block, 0xa0, data)),
  });
}

function type4(chip: Chip): PhoneTag | undefined {
  const tryApdu = (...apdu: number[]): Buffer | undefined => {
    const answer = chip.exchange(Buffer.of(0, ...apdu));
    return answer?.toString("hex").endsWith("9000") ? answer.subarray(0, -2) : undefined;
  };
  const ask = (...apdu: number[]): Buffer => tryApdu(...apdu) ?? refused();
  const read = (offset: number, length: number): Buffer => ask(0xb0, offset >> 8, offset & 0xff, length);
  if (!tryApdu(0xa4, 4, 0, 7, ...bytes("d2760000850101"), 0)) return undefined;
  ask(0xa4, 0, 0x0c, 2, 0xe1, 0x03);
  const container = read(0, 15);
  const [readLimit = 0, writeLimit = 0] = [3, 5].map((at) => Math.min(container.readUInt16BE(at), 0xff));
  const chunks = (length: number, limit: number): number[] =>
    range(0, Math.ceil(length / limit)).map((index) => index * limit);
  ask(0xa4, 0, 0x0c, 2, ...container.subarray(9, 11));
  const length = read(0, 2).readUInt16BE();
  return {
    isWritable: container[14] === 0,
    capacity: container.readUInt16BE(11) - 2,
    message: Buffer.concat(
      chunks(length, readLimit).map((at) => read(2 + at, Math.min(readLimit, length - at))),
    ),
    write(message) {
      const file = Buffer.from([message.length >> 8, message.length & 0xff, ...message]);
      for (const at of chunks(file.length, writeLimit)) {
        const part = file.subarray(at, at + writeLimit);
        ask(0xd6, at >> 8, at & 0xff, part.length, ...part);
      }
    },
  };
}

const STACKS: Record<ChipFamily, (chip: Chip) => PhoneTag | undefined> = { type2, type4, type5, classic };

/** Powers the chip and reads it. Returns undefined for a tag that is not formatted for NDEF. */
export function detectTag(chip: Chip): PhoneTag | undefined {
  chip.activate();
  return STACKS[chip.family](chip);
}
