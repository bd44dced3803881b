import { NfcError } from "../nfcError.js";
import { accepted } from "../readers/rawChannel.js";
import type { TagLink } from "../readers/tagLink.js";
import { type MemoryMap, mapMemory } from "./memoryMap.js";
import { readFileAccess, sunFeature } from "./ntag424.js";
import type { Tag } from "./tag.js";
import { type Type4File, Type4Store } from "./type4Store.js";

/** The NDEF application of mapping 2.0 and later, then that of 1.0, each with the P2 that selects its files. */
const APPLICATIONS = [
  { name: [0xd2, 0x76, 0x00, 0x00, 0x85, 0x01, 0x01], fileSelection: 0x0c },
  { name: [0xd2, 0x76, 0x00, 0x00, 0x85, 0x01, 0x00], fileSelection: 0x00 },
];
const CONTAINER_FILE = [0xe1, 0x03];
const EXTENDED_FILE_CONTROL = 0x06;
/** READ BINARY and UPDATE BINARY take a 15-bit offset. */
const ADDRESSABLE_BYTES = 0x8000;
/** Keeps every command and answer within a short APDU and the smallest reader's buffer. */
const MAX_CHUNK_BYTES = 240;
/** An NTAG 424 guards a write against tearing only if its whole frame has at most 128 bytes. */
const MAX_WRITE_BYTES = 112;
const DESFIRE_GENERATIONS: Record<number, string> = { 1: " EV1", 18: " EV2", 34: " EV2", 51: " EV3" };
export const NTAG_424 = { name: "NTAG 424 DNA", capacity: 254 };

/** Names an NXP chip from GetVersion. Other cards refuse that command and stay nameless. */
async function chipName(link: TagLink): Promise<string | undefined> {
  const hasMore = (answer: Buffer): boolean => answer.subarray(-2).toString("hex") === "91af";
  const hardware = await link.transmit([0x90, 0x60, 0, 0, 0]);
  // The chip refuses its next command unless all three frames are fetched.
  for (let frame = hardware, left = 2; left > 0 && hasMore(frame); left--) {
    frame = await link.transmit([0x90, 0xaf, 0, 0, 0]);
  }
  const [vendor, type = 0, , major = 0, , size = 0] = hardware;
  if (!hasMore(hardware) || hardware.length !== 9 || vendor !== 0x04) return undefined;
  if (type === 0x04) return major === 0x30 ? NTAG_424.name : undefined;
  if (type === 0x08) return "MIFARE DESFire Light";
  if ((type & 0x0f) !== 0x01) return undefined;
  return `MIFARE DESFire${DESFIRE_GENERATIONS[major] ?? ""} ${2 ** (size >> 1) / 1024}K`;
}

function parseContainer(container: Buffer): Type4File {
  const lengthSize = container[7] === EXTENDED_FILE_CONTROL ? 4 : 2;
  const chunk = (at: number): number => Math.max(1, Math.min(container.readUInt16BE(at), MAX_CHUNK_BYTES));
  return {
    lengthSize,
    size: Math.min(container.readUIntBE(11, lengthSize), ADDRESSABLE_BYTES),
    readChunk: chunk(3),
    writeChunk: Math.min(chunk(5), MAX_WRITE_BYTES),
    isWritable: container[12 + lengthSize] === 0,
  };
}

/** Selects the NDEF file and returns the capability container that describes it. */
async function selectNdefFile(link: TagLink): Promise<Buffer | undefined> {
  const send = async (...apdu: number[]): Promise<Buffer | undefined> => accepted(await link.transmit(apdu));
  for (const { name, fileSelection } of APPLICATIONS) {
    if (!(await send(0, 0xa4, 0x04, 0, name.length, ...name, 0))) continue;
    const head =
      (await send(0, 0xa4, 0, fileSelection, 2, ...CONTAINER_FILE)) && (await send(0, 0xb0, 0, 0, 15));
    if (head?.length !== 15) return undefined;
    const tail = head[7] === EXTENDED_FILE_CONTROL ? await send(0, 0xb0, 0, 15, 2) : Buffer.alloc(0);
    const isSelected = tail && (await send(0, 0xa4, 0, fileSelection, 2, ...head.subarray(9, 11)));
    return isSelected && Buffer.concat([head, tail]);
  }
  return undefined;
}

async function memoryMap(container: Buffer, file: Type4File, store: Type4Store): Promise<MemoryMap> {
  const bytes = await store.readBytes(0, file.size);
  const messageEnd = file.lengthSize + bytes.readUIntBE(0, file.lengthSize);
  return mapMemory(16, [...container, ...bytes], (address) => {
    const offset = address - container.length;
    if (offset < file.lengthSize) return offset < 0 ? "capability" : "length";
    return offset < messageEnd ? "message" : "free";
  });
}

/** ISO 14443-4 cards with an NDEF application, such as DESFire and NTAG 424. */
export async function openType4(link: TagLink): Promise<Tag> {
  const uid = await link.uid();
  const chip = await chipName(link);
  const container = await selectNdefFile(link);
  const file = container && parseContainer(container);
  if (!container || !file || file.size <= file.lengthSize) {
    await link.reselect();
    throw new NfcError(
      "NOT_SUPPORTED",
      chip
        ? `This ${chip} has no NDEF application. Format it with its maker's tool first.`
        : "This is a phone, a bank card or another card without NDEF. Present an NFC tag.",
    );
  }
  const reopen = async (): Promise<void> => {
    await link.reselect();
    await selectNdefFile(link);
  };
  const access = chip === NTAG_424.name ? await readFileAccess(link) : undefined;
  if (chip === NTAG_424.name) await (access ? selectNdefFile(link) : reopen());
  const isWritable = file.isWritable && !access?.needsKey;
  const store = new Type4Store(link, { ...file, isWritable, mirroring: access?.mirroring }, reopen);
  return {
    family: "type4",
    chip: chip ?? "Type 4 tag",
    uid,
    content: { state: "ndef", store },
    memoryMap: () => memoryMap(container, file, store),
    ...(access && {
      settings: async () => ({ sun: access.mirroring === "signature" || undefined }),
      sun: sunFeature({ link, uid, access, reopen, store: new Type4Store(link, file, reopen) }),
    }),
  };
}
