import { CardError } from "../../readers/readerHub.js";
import { countBlocks, range } from "../blockMemory.js";
import type { TagAccess } from "../tag.js";
import { TlvStore } from "../tlvStore.js";
import { unlessRefused } from "../writeErrors.js";
import {
  ADDRESSABLE_PAGES,
  CC_PAGE,
  chipBySize,
  chipByVersion,
  FIRST_DATA_PAGE,
  FIRST_DYNAMIC_PAGE,
  TYPE2_CHIPS,
  type Type2Chip,
} from "./chips.js";
import type { Type2Pages } from "./pages.js";

export const GET_VERSION = 0x60;
/** The fixed last byte of an NTAG21x's dynamic lock page. */
const LOCK_PAGE_END = 0xbd;
/** The size of an Ultralight C on a reader that answers for its four key pages too. */
const WITH_KEY_PAGES = 48;
/** The data area of the largest chips that lack GET_VERSION, the NTAG203 and the Ultralight C. */
const MAX_OLDER_BYTES = 144;
/**
 * For each stated size (0 on a blank chip), the pages at which READ shows whether memory ends as it does on a
 * chip that lacks GET_VERSION. Every chip of that size has the first page, or has ended before the next.
 */
const END_CHECKS: Record<number, number[]> = { 0: [15, 19, 40, 41], 48: [15], 144: [41] };
const MAX_USER_END = 226;
/** Where user memory ends on the known chips. On NXP's chips, a lock page and four of settings follow. */
const USER_ENDS = [MAX_USER_END, 130, 40, 36];
const SETTINGS_PAGES = 5;
/** What an NTAG I2C plus 2K states: both of its sectors. */
const I2C_2K_BYTES = 0xea * 8;
const NXP = 0x04;

export interface Type2Identity {
  uid: Buffer;
  /** The first page that must not be written as data. */
  writeEnd: number;
}

/** Pages 0 to 2 hold the UID with two check bytes, which saves asking the reader for it. */
function uidIn(header: Buffer): Buffer | undefined {
  const xor = (start: number, end: number): number => header.subarray(start, end).reduce((a, b) => a ^ b, 0);
  const isUid = header.length > 8 && xor(0, 4) === 0x88 && xor(4, 9) === 0;
  return isUid ? Buffer.concat([header.subarray(0, 3), header.subarray(4, 8)]) : undefined;
}

/** Reads a message that is short enough to be on an older chip, so that it is known if the chip then halts. */
async function readEarly({ memory }: Type2Pages, stated: number): Promise<boolean> {
  const addresses = range(16, 16 + Math.min(stated, MAX_OLDER_BYTES));
  const opening = TlvStore.open({ memory, addresses, hasControlTlvs: true, findLock: async () => undefined });
  return (await unlessRefused(opening.then((store) => store.read()))) !== undefined;
}

/** How many pages the chip has, if a READ at one of these pages rolls over. */
async function rollOverAt(pages: Type2Pages, starts: number[]): Promise<number | undefined> {
  // A reader that returns one page at a time shows no roll-over.
  if (pages.memory.known(0, 4).length < 16) return undefined;
  for (const start of starts) {
    const data = await pages.read(start);
    if (!data) return undefined;
    if (data.length < 16) return start + data.length / 4;
  }
  return undefined;
}

/** A password that hides a larger chip's last pages makes it look smaller, so the size alone is not trusted. */
async function chipOfSize(pages: Type2Pages, size: number, stated: number): Promise<Type2Chip | undefined> {
  const chip = chipBySize(size === WITH_KEY_PAGES ? 44 : size);
  if (!chip) return undefined;
  const isI2c2k = size === 234 && stated === I2C_2K_BYTES;
  if (chip.version && (stated === chip.dataSize || stated === 0 || isI2c2k)) return chip;
  const hasMark = size > 20 && (await pages.memory.tryBlock(chip.userEnd))?.[3] === LOCK_PAGE_END;
  return (chip.version ? hasMark : !hasMark && stated <= chip.dataSize) ? chip : undefined;
}

/**
 * An unknown chip's locks and settings follow its user memory, so its last five pages are never written. If
 * its capability container claims more than the chip has, only as much as a known chip has is trusted.
 */
function safeEnd(size: number, stated: number): number {
  const limit = size - SETTINGS_PAGES;
  const isHonest = FIRST_DATA_PAGE + stated / 4 < size;
  const end = isHonest ? Math.min(limit, MAX_USER_END) : USER_ENDS.find((page) => page <= limit);
  return Math.max(end ?? 0, FIRST_DYNAMIC_PAGE);
}

/** Sets `pages.chip` if the chip is known, and resolves with the first page that is not user memory. */
async function findChip(pages: Type2Pages, stated: number | undefined): Promise<number> {
  const { link } = pages;
  let size = await rollOverAt(pages, stated === undefined ? [] : (END_CHECKS[stated] ?? []));
  const older = size === undefined ? undefined : await chipOfSize(pages, size, stated ?? 0);
  // A chip whose password hides its settings looks just like an Ultralight.
  const mayBeNewer = !older || older.version || (size === 16 && pages.hasPassword);
  let version: Buffer | undefined;
  if (mayBeNewer && (link.hasFastPath || (pages.hasPassword && (await link.canSendRaw())))) {
    version = await link.raw([GET_VERSION], 8);
    pages.chip = version && chipByVersion(version);
    pages.isFast = pages.chip !== undefined;
  }
  if (pages.chip || stated === undefined) return pages.chip?.userEnd ?? FIRST_DYNAMIC_PAGE;
  const lastPages = TYPE2_CHIPS.filter(({ dataSize }) => dataSize === stated).map((chip) => chip.pages - 1);
  size ??= await rollOverAt(pages, lastPages);
  size ??= await countBlocks((page) => pages.read(page), ADDRESSABLE_PAGES);
  // A clone may copy a known layout, but an NXP chip with a version of its own is a different one.
  const chip = version?.[1] === NXP ? undefined : await chipOfSize(pages, size, stated);
  pages.chip = chip;
  return chip?.userEnd ?? safeEnd(size, stated);
}

/**
 * Finds the chip by GET_VERSION or by where its memory ends, since the ATR never tells and the capability
 * container may lie. A command that a chip lacks halts it, on some readers until it is lifted. So older chips
 * are recognised by READ alone, and a read fetches the message first.
 */
export async function identifyType2(pages: Type2Pages, access: TagAccess): Promise<Type2Identity> {
  const identity = await identify(pages, access);
  // A look-alike is known only by where its memory ends, which a password against reading hides.
  if (pages.chip || !pages.hasPassword || (await pages.memory.tryBlock(FIRST_DYNAMIC_PAGE - 1)))
    return identity;
  await pages.tryPasswords();
  pages.memory.forget();
  return identify(pages, access);
}

async function identify(pages: Type2Pages, { purpose }: TagAccess): Promise<Type2Identity> {
  const { link, memory } = pages;
  const header = (await memory.tryBlock(0)) && memory.known(0, 4);
  const uid = await link.uid(header && link.hasFastPath ? uidIn(header) : undefined);
  const container = header && (await memory.tryBlock(CC_PAGE));
  const stated = container && container.readUInt8(2) * 8;
  const hasMessage = purpose === "read" && !!stated && (await readEarly(pages, stated));
  const writeEnd = await findChip(pages, stated).catch((error: unknown) => {
    if (hasMessage && error instanceof CardError && error.kind === "removed") return ADDRESSABLE_PAGES;
    throw error;
  });
  const auth0 = pages.hasPassword && pages.chip?.auth0;
  if (auth0 && !(await memory.tryBlock(memory.blockOf(auth0) + 1))) await pages.unlock();
  return { uid, writeEnd };
}
