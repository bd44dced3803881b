import { createHash } from "node:crypto";
import { InputError } from "../errors.js";
import type { Remedy } from "../remedies.js";
import type { Environment } from "../settings/environment.js";
import { type MasterKeys, parseMasterKeys, sunKeysOf } from "./sun/keys.js";
import type { Protection } from "./tags/tag.js";
import { FACTORY_PASSWORD } from "./tags/type2/password.js";

export interface PasswordOption {
  /** Eight hex digits, or any other text. It is sent only to a tag that turns out to be protected. */
  tagPassword?: string | undefined;
}

export interface MasterKeyOptions {
  /** The master key, as 32 hex digits. A write sets up an NTAG 424 DNA to sign its link, and an erase undoes that. */
  sunKey?: string | undefined;
  /** Earlier master keys. A tag of one of these is taken too, and a write moves it to `sunKey`. */
  previousSunKeys?: readonly string[] | undefined;
}

/** What a write does besides writing, in the same placement. */
export interface ExtraSteps extends PasswordOption, MasterKeyOptions {
  /** Refuses a tag that holds a message. */
  onlyEmpty?: boolean | undefined;
  /** Formats a blank tag first. That cannot be undone. */
  format?: boolean | undefined;
  /** Then has the tag demand `tagPassword` for writing, or for reading too. */
  protect?: Protection | undefined;
  /** Then makes the tag read-only for good. */
  lock?: boolean | undefined;
}

/** `ExtraSteps` once they are checked. */
export interface WriteSteps {
  passwords: Buffer[];
  onlyEmpty?: boolean | undefined;
  format?: boolean | undefined;
  protect?: { password: Buffer; protection: Protection } | undefined;
  lock?: boolean | undefined;
  masterKeys?: MasterKeys | undefined;
}

function refuse(message: string, remedy?: Remedy): never {
  throw new InputError("INVALID_PARAMETERS", message, { remedy });
}

/**
 * A chip's password has four bytes. Text becomes the start of its MD5 hash, as in the NFC Tools app. That app
 * hashes eight hex digits too, which the prefix `text:` asks for.
 */
function passwordBytes(password: string): Buffer {
  if (/^[\da-f]{8}$/i.test(password)) return Buffer.from(password, "hex");
  const text = password.replace(/^text:/, "");
  if (text === "") refuse("The tag password is empty.");
  return createHash("md5").update(text).digest().subarray(0, 4);
}

/** Warns of four bytes in hex that are spelled so that they count as text. The password stays out of the warning. */
export function passwordWarnings(...passwords: (string | undefined)[]): string[] {
  const looksLikeHex = (text = ""): boolean =>
    !/^[\da-f]{8}$/i.test(text) && /^[\da-f]{8}$/i.test(text.replace(/0x|[\s:,.-]|h\s*$/gi, ""));
  const warning =
    "The tag password looks like hex, but is hashed as text. For the four bytes themselves, write eight digits and " +
    'nothing else, in the form 1A2B3C4D. To keep it as text, put "text:" before it.';
  return passwords.some(looksLikeHex) ? [warning] : [];
}

export function parsePasswords(...passwords: (string | undefined)[]): Buffer[] {
  return [...new Set(passwords)].filter((password) => password !== undefined).map(passwordBytes);
}

export function requirePassword(password: string | undefined): Buffer {
  return passwordBytes(password ?? refuse("This needs a tag password.", "giveTagPassword"));
}

export function parseProtection(
  tagPassword: string | undefined,
  protection: Protection,
): NonNullable<WriteSteps["protect"]> {
  if (protection !== "write" && protection !== "read")
    refuse('A password protects against "write" or "read".');
  const password = requirePassword(tagPassword);
  if (password.equals(FACTORY_PASSWORD))
    refuse("FFFFFFFF is the factory's password, which protects nothing.");
  return { password, protection };
}

/** The master keys of the settings. A missing one is refused where it is used, with the advice to make it. */
export function masterKeyOptions(environment: Environment): MasterKeyOptions {
  const { sunKey = "", previousSunKeys } = sunKeysOf(environment) ?? {};
  return { sunKey, previousSunKeys };
}

export function parseSteps(steps: ExtraSteps): WriteSteps {
  const { tagPassword, onlyEmpty, format, protect, lock, sunKey } = steps;
  if (sunKey !== undefined && (protect || lock)) {
    refuse("The keys of a signing tag already protect it, so it takes no password and no lock.");
  }
  return {
    passwords: parsePasswords(tagPassword),
    onlyEmpty,
    format,
    protect: protect && parseProtection(tagPassword, protect),
    lock,
    masterKeys: sunKey === undefined ? undefined : parseMasterKeys(steps),
  };
}
