import { InputError } from "../../errors.js";
import { readFrames } from "../../ndef/framing.js";
import { BlockMemory, range } from "../tags/blockMemory.js";
import { addressesOf } from "../tags/classic.js";
import { readDirectory } from "../tags/classicDirectory.js";
import { trailerOf } from "../tags/classicSectors.js";
import { TLV } from "../tags/tlvLayout.js";
import { TlvStore } from "../tags/tlvStore.js";
import { type Image, refuse } from "./image.js";

/** What precedes the pages in Proxmark's .bin and .eml files of Type 2 tags, and in those of older releases. */
const PROXMARK_HEADERS = [56, 48];
/** In each layout of its .bin files of Type 5 tags, this many bytes precede 2,048 of memory. A few more follow. */
const PROXMARK_TYPE5_HEADERS = [79, 175, 272];
const CLASSIC_SIZES = [320, 1024, 2048, 4096];

function memoryOf(image: Image, blockSize: number): BlockMemory {
  const read = async (block: number): Promise<Buffer> => {
    const bytes = Array.from(image.slice(block * blockSize, (block + 1) * blockSize));
    if (bytes.length > 0 && !bytes.includes(undefined))
      return Buffer.concat([Buffer.from(bytes as number[])], blockSize);
    refuse(
      `The dump lacks the bytes from ${block * blockSize} on, which the message needs. Dump the whole tag again.`,
    );
  };
  return new BlockMemory({ blockSize, read, write: async () => false });
}

async function messageIn(image: Image, addresses: number[], hasControlTlvs = false): Promise<Buffer> {
  const store = await TlvStore.open({
    memory: memoryOf(image, 1),
    addresses,
    hasControlTlvs,
    findLock: async () => undefined,
  });
  if (store.problem) refuse("The data area holds bytes that are no NDEF, so phones find no message in it.");
  return store.read().catch((error: unknown) => {
    if (error instanceof InputError) throw error;
    refuse("The NDEF TLV announces more bytes than follow it.");
  });
}

async function classicMessage(image: Image): Promise<Buffer> {
  const accessOf = async (sector: number): Promise<Buffer> =>
    Buffer.from(range(6, 10).map((at) => image[trailerOf(sector) * 16 + at] ?? 0));
  const directory = await readDirectory({
    count: image.length > 1024 ? 40 : 16,
    memory: memoryOf(image, 16),
    accessOf,
  });
  if (!directory?.ndef.length) refuse("This MIFARE Classic is not formatted for NDEF.");
  return messageIn(image, addressesOf(directory.ndef));
}

/** Page 0 of a Type 2 tag ends in a check byte, and page 3 starts with E1 once the tag is formatted. */
function startsType2(image: Image, at: number): boolean {
  const check = range(at, at + 4).reduce((sum, address) => sum ^ (image[address] ?? 0), 0);
  return (
    (image.length - at) % 4 === 0 &&
    image.length >= at + 16 &&
    (check === 0x88 || (image[at + 12] === 0xe1 && image[at + 13] === 0x10))
  );
}

function startsType5([magic, version = 0]: Image): boolean {
  return (magic === 0xe1 || magic === 0xe2) && version >> 6 === 1;
}

function type5Message(image: Image): Promise<Buffer> {
  if (!startsType5(image)) refuse("This Type 5 tag is not formatted for NDEF.");
  return messageIn(image, range(image[2] ? 4 : 8, image.length));
}

/** The first trailer of a Classic holds each of its twelve access bits twice, once inverted. */
function isClassic(image: Image): boolean {
  const [first = 0, second = 0, third = 0] = image.slice(3 * 16 + 6);
  const isInverse = (((second & 0x0f) << 8) | first) === (~((third << 4) | (second >> 4)) & 0xfff);
  const hasCheckByte = range(0, 5).reduce((sum, at) => sum ^ (image[at] ?? 0), 0) === 0;
  return isInverse && image.length >= 64 && (hasCheckByte || CLASSIC_SIZES.includes(image.length));
}

function isMessage(image: Image): boolean {
  try {
    return (
      !Array.from(image).includes(undefined) && readFrames(Uint8Array.from(image as number[])).length > 0
    );
  } catch {
    return false;
  }
}

/** Finds the NDEF message in a tag's whole memory, in TLVs or in a Type 4 file. Other bytes are returned as they are. */
export async function messageOfImage(image: Image): Promise<Buffer> {
  const [first = 0, second = 0] = image;
  const asIs = (from: number, to?: number): Buffer => Buffer.from(image.slice(from, to) as number[]);
  if (isMessage(image)) return asIs(0);
  const type5 = PROXMARK_TYPE5_HEADERS.find((size) => [9, 12].includes(image.length - size - 2048));
  if (type5 && (image[0] === 0xe0 || image[7] === 0xe0))
    return type5Message(image.slice(type5, type5 + 2048));
  if (isClassic(image)) return classicMessage(image);
  const type2 = [0, ...PROXMARK_HEADERS].find((at) => startsType2(image, at));
  if (startsType5(image) && type2 === undefined) return type5Message(image);
  if (type2 !== undefined) {
    const pages = image.slice(type2);
    if (pages[12] !== 0xe1) refuse("This Type 2 tag is not formatted for NDEF.");
    return messageIn(pages, range(16, 16 + (pages[14] ?? 0) * 8), true);
  }
  const fileEnd = 2 + first * 256 + second;
  if (fileEnd <= image.length && isMessage(image.slice(2, fileEnd))) return asIs(2, fileEnd);
  const startsTlv = Object.values(TLV).includes(first);
  return startsTlv ? messageIn(image, range(0, image.length), true) : asIs(0);
}
