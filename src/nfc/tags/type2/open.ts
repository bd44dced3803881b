import type { TagLink } from "../../readers/tagLink.js";
import { range } from "../blockMemory.js";
import { mapMemory, type RegionKind } from "../memoryMap.js";
import type { Tag, TagAccess, TagContent } from "../tag.js";
import { EMPTY_TLV, TlvStore } from "../tlvStore.js";
import { lockedError, readOnlyError } from "../writeErrors.js";
import { findLock, protectionOf } from "./access.js";
import { ADDRESSABLE_PAGES, CC_PAGE, FIRST_DATA_PAGE, type Type2Chip, type2Capacity } from "./chips.js";
import { identifyType2 } from "./identify.js";
import { lockStep } from "./lock.js";
import { currentMirror, planMirror } from "./mirror.js";
import { Type2Pages } from "./pages.js";
import { passwordFeature } from "./password.js";

const NDEF_MAGIC = 0xe1;

async function dataEnd({ memory, chip }: Type2Pages): Promise<number> {
  const statedPages = (await memory.block(CC_PAGE)).readUInt8(2) * 2;
  return Math.min(FIRST_DATA_PAGE + statedPages, chip?.userEnd ?? ADDRESSABLE_PAGES);
}

async function openStore(pages: Type2Pages, writeEnd: number): Promise<TlvStore> {
  return TlvStore.open({
    memory: pages.memory,
    addresses: range(FIRST_DATA_PAGE * 4, (await dataEnd(pages)) * 4),
    writeEnd: writeEnd * 4,
    hasControlTlvs: true,
    deniesReading: (await pages.memory.block(CC_PAGE)).readUInt8(3) > 0x0f,
    findLock: (wanted, usesPassword) => findLock(pages, wanted, usesPassword),
    planMirror: (written, live) => planMirror(pages, written, live),
  });
}

/** The capability container can be set only once, so it comes last: until then the tag is still blank. */
async function format(pages: Type2Pages, chip: Type2Chip): Promise<TlvStore> {
  const { memory } = pages;
  if (await currentMirror(pages)) throw readOnlyError("it is blank, yet its mirror is on");
  const lock = await findLock(pages, range(CC_PAGE, chip.userEnd), true);
  if (lock) throw lockedError(lock);
  const tlvs = Buffer.concat([Buffer.from(chip.lockControl ?? "", "hex"), EMPTY_TLV]);
  for (let at = 0; at < tlvs.length; at += 4) {
    await memory.writeChecked(FIRST_DATA_PAGE + at / 4, Buffer.concat([tlvs.subarray(at)], 4));
  }
  await memory.writeChecked(CC_PAGE, Buffer.from([NDEF_MAGIC, 0x10, chip.dataSize / 8, 0]));
  return openStore(pages, chip.userEnd);
}

async function contentOf(pages: Type2Pages, writeEnd: number): Promise<TagContent> {
  const { chip } = pages;
  const container = await pages.memory.block(CC_PAGE);
  if (container.readUInt8(0) === NDEF_MAGIC && container.readUInt8(1) >> 4 === 1) {
    return { state: "ndef", store: await openStore(pages, writeEnd) };
  }
  if (container.readUInt32BE() !== 0) {
    return { state: "foreign", reason: "its one-time page 3 is set for another use than NDEF" };
  }
  if (!chip) return { state: "foreign", reason: "it is blank, and pushtap does not know its memory layout" };
  return { state: "blank", capacity: type2Capacity(chip), format: () => format(pages, chip) };
}

function fixedRegion(address: number, chip: Type2Chip | undefined): RegionKind {
  const page = address >> 2;
  if (page < FIRST_DATA_PAGE) return address < 10 ? "uid" : page === CC_PAGE ? "capability" : "lock";
  if (!chip || page < chip.userEnd) return "reserved";
  return page === chip.userEnd && chip.userEnd > 16 ? "lock" : "config";
}

/** MIFARE Ultralight and NTAG2xx. */
export async function openType2(link: TagLink, access: TagAccess): Promise<Tag> {
  const pages = new Type2Pages(link, access.passwords ?? []);
  const { uid, writeEnd } = await identifyType2(pages, access);
  const { chip, memory } = pages;
  const content = await contentOf(pages, writeEnd);
  return {
    family: "type2",
    chip: chip?.name ?? "Type 2 tag",
    uid,
    content,
    lock: lockStep(pages),
    password: passwordFeature(pages),
    mirrors: chip?.mirrors,
    settings: async () => ({
      protection: await protectionOf(pages),
      mirror: (await currentMirror(pages))?.kind,
    }),
    async memoryMap() {
      const bytes = await memory.dump(chip?.pages ?? Math.max(await dataEnd(pages), 16));
      const kinds = content.state === "ndef" ? (await openStore(pages, writeEnd)).regions() : undefined;
      return mapMemory(4, bytes, (address) => kinds?.get(address) ?? fixedRegion(address, chip));
    },
  };
}
