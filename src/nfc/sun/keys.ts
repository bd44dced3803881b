import { InputError } from "../../errors.js";
import type { Environment } from "../../settings/environment.js";
import { cmac, ZERO_BLOCK } from "./aes.js";

/** What pushtap uses an NTAG 424's keys for. Keys 3 and 4 have no use, and are changed all the same. */
export const KeyNumber = { admin: 0, signing: 1, encryption: 2 } as const;
export const FACTORY_KEY = ZERO_BLOCK;
const SYSTEM_ID = Buffer.from("pushtap-sun");

/** Tags are set up under the first. The others are recognised, so that their tags can be changed. */
export type MasterKeys = readonly [current: Buffer, ...previous: Buffer[]];

/** The secrets of signed links, each as 32 hex digits. */
export interface SunKeys {
  /** The master key, from which pushtap derives the keys of each tag. */
  sunKey?: string | undefined;
  /** Earlier master keys, whose tags still verify. */
  previousSunKeys?: readonly string[] | undefined;
  /** For tags that another tool set up: SDMMetaReadKey, which encrypts the UID and counter. */
  metaReadKey?: string | undefined;
  /** For such tags: SDMFileReadKey, which signs. A function returns the key of the tag with that UID. */
  fileReadKey?: string | ((uid: string) => string) | undefined;
}

/** The keys that may have made a link. */
export interface KeyRing {
  metaReadKeys: Buffer[];
  fileReadKeys(uid: Buffer): Buffer[];
}

const NAMES = {
  sunKey: "The master key PUSHTAP_SUN_KEY",
  previous: "A key in PUSHTAP_PREVIOUS_SUN_KEYS",
  metaRead: "The key PUSHTAP_SUN_META_READ_KEY",
  fileRead: "The key PUSHTAP_SUN_FILE_READ_KEY",
};

/** Returns undefined if the settings hold none of the keys. */
export function sunKeysOf(environment: Environment): SunKeys | undefined {
  const keys = {
    sunKey: environment.PUSHTAP_SUN_KEY,
    previousSunKeys: environment.PUSHTAP_PREVIOUS_SUN_KEYS?.split(/[\s,;]+/).filter(Boolean),
    metaReadKey: environment.PUSHTAP_SUN_META_READ_KEY,
    fileReadKey: environment.PUSHTAP_SUN_FILE_READ_KEY,
  };
  return Object.values(keys).some(Boolean) ? keys : undefined;
}

/** The key stays out of the error. With the factory's key of zeros, anyone could sign a link. */
function parseKey(name: string, text: string | undefined, allowsZeros = false): Buffer {
  const refuse = (problem: string): InputError =>
    new InputError("INVALID_SETTING", `${name} ${problem}.`, {
      remedy: name === NAMES.sunKey && !text ? "makeSunKey" : undefined,
    });
  if (!text) throw refuse("is not set");
  if (!/^[\da-f]{32}$/i.test(text.trim())) throw refuse("is not 32 hex digits");
  const key = Buffer.from(text.trim(), "hex");
  if (key.equals(FACTORY_KEY) && !allowsZeros) throw refuse("is all zeros, which everybody knows");
  return key;
}

export function parseMasterKeys({ sunKey, previousSunKeys = [] }: SunKeys, allowsZeros = false): MasterKeys {
  const previous = previousSunKeys.map((key) => parseKey(NAMES.previous, key, allowsZeros));
  return [parseKey(NAMES.sunKey, sunKey, allowsZeros), ...previous];
}

/** Any key that encrypts goes with any that signs, since a tag may be pulled between two changes of key. */
export function keyRing(masterKeys: readonly Buffer[]): KeyRing {
  return {
    metaReadKeys: masterKeys.map((key) => tagKey(key, KeyNumber.encryption, Buffer.alloc(0))),
    fileReadKeys: (uid) => masterKeys.map((key) => tagKey(key, KeyNumber.signing, uid)),
  };
}

export function parseKeyRing(keys: SunKeys, allowsZeros = false): KeyRing {
  const { sunKey, previousSunKeys, metaReadKey, fileReadKey } = keys;
  const hasOwnKeys = metaReadKey !== undefined || fileReadKey !== undefined;
  const needsMasterKey = sunKey !== undefined || previousSunKeys?.length || !hasOwnKeys;
  const derived = keyRing(needsMasterKey ? parseMasterKeys(keys, allowsZeros) : []);
  if (!hasOwnKeys) return derived;
  const parseFileKey = (text: string | undefined): Buffer => parseKey(NAMES.fileRead, text, allowsZeros);
  if (typeof fileReadKey !== "function") parseFileKey(fileReadKey);
  // A meta read key of zeros only shows the UID to anyone, and many tools leave it so.
  const metaKeys = metaReadKey === undefined ? [] : [parseKey(NAMES.metaRead, metaReadKey, true)];
  return {
    metaReadKeys: [...derived.metaReadKeys, ...metaKeys],
    fileReadKeys: (uid) => [
      ...derived.fileReadKeys(uid),
      parseFileKey(
        typeof fileReadKey === "function" ? fileReadKey(uid.toString("hex").toUpperCase()) : fileReadKey,
      ),
    ],
  };
}

/** AES-128 key diversification (NXP AN10922). For an input of 16 bytes or more it is a plain CMAC. */
export function diversify(masterKey: Buffer, input: Buffer): Buffer {
  return cmac(masterKey, Buffer.of(0x01), input);
}

/**
 * One of a tag's five keys. The encryption key hides the UID, so it has to be the same on every tag. A master
 * key of zeros stands for the factory's keys, which NXP's examples use.
 */
export function tagKey(masterKey: Buffer, number: number, uid: Buffer): Buffer {
  if (masterKey.equals(FACTORY_KEY)) return FACTORY_KEY;
  const owner = number === KeyNumber.encryption ? Buffer.alloc(7) : uid;
  return diversify(masterKey, Buffer.concat([owner, Buffer.of(number), SYSTEM_ID]));
}
