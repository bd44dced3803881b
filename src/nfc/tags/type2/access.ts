import type { Protection } from "../tag.js";
import { lockedError, PASSWORD_LOCK } from "../writeErrors.js";
import { ADDRESSABLE_PAGES, CC_PAGE, FIRST_DYNAMIC_PAGE, STATIC_LOCK_PAGE } from "./chips.js";
import type { Type2Pages } from "./pages.js";

/** Bits of ACCESS, the first byte of CFG1. */
export const Access = {
  protectsReads: 0x80,
  configLock: 0x40,
  counter: 0x10,
  secretCounter: 0x08,
  attemptLimit: 0x07,
};

/** The first page that a password protects. */
async function firstProtectedPage({ memory, chip }: Type2Pages): Promise<number> {
  if (!chip?.auth0) return ADDRESSABLE_PAGES;
  const auth0 = (await memory.tryBlock(memory.blockOf(chip.auth0)))?.readUInt8(chip.auth0 % 4);
  if (auth0 !== undefined) return auth0 < (chip.lowestAuth0 ?? 0) ? ADDRESSABLE_PAGES : auth0;
  // The password covers reading too, so the protected pages are those that cannot be read.
  let page = 0;
  while (page < chip.pages && (await memory.tryBlock(page))) page++;
  return page;
}

export async function protectionOf(pages: Type2Pages): Promise<Protection | undefined> {
  const { config, pages: size = 0 } = pages.chip ?? {};
  if (!config || (await firstProtectedPage(pages)) >= size) return undefined;
  const access = (await pages.memory.tryBlock(config + 1))?.[0];
  return access === undefined || access & Access.protectsReads ? "read" : "write";
}

/** Says why a password or the configuration lock keeps these pages from being written, if one does. */
async function findProtection(
  pages: Type2Pages,
  wanted: number[],
  usesPassword: boolean,
): Promise<string | undefined> {
  const config = pages.chip?.config;
  const changesSettings = config && wanted.some((page) => page === config || page === config + 1);
  if (changesSettings && ((await pages.memory.tryBlock(config + 1))?.[0] ?? 0) & Access.configLock) {
    return "its settings are locked for good";
  }
  const auth0 = await firstProtectedPage(pages);
  if (wanted.every((page) => page < auth0) || (usesPassword && (await pages.unlock()))) return undefined;
  return `${config ? PASSWORD_LOCK : "a key or password protects it"} from page ${auth0} on`;
}

/** Authenticates if these pages need it. Throws `READ_ONLY` if they cannot be written even then. */
export async function requireAccess(pages: Type2Pages, wanted: number[]): Promise<void> {
  const reason = await findProtection(pages, wanted, true);
  if (reason) throw lockedError(reason);
}

/** Real tags exist whose capability container says "writable" over locked pages, so every lock is looked at. */
export async function findLock(
  pages: Type2Pages,
  wanted: number[],
  usesPassword: boolean,
): Promise<string | undefined> {
  const { memory, chip } = pages;
  const access = (await memory.block(CC_PAGE)).readUInt8(3);
  if (access & 0x0f) return "it has been locked";
  if (access) return "its capability container tells phones not to read it";
  const staticBits = (await memory.block(STATIC_LOCK_PAGE)).readUInt16LE(2);
  const dynamicBits = (chip?.lockBit && (await memory.tryBlock(chip.userEnd))?.readUInt16LE()) || 0;
  const locked = wanted.find((page) => {
    if (page < FIRST_DYNAMIC_PAGE) return staticBits & (1 << page);
    return chip?.lockBit && page < chip.userEnd && dynamicBits & (1 << chip.lockBit(page));
  });
  return locked === undefined ? findProtection(pages, wanted, usesPassword) : `page ${locked} is locked`;
}
