import { NfcError } from "../nfcError.js";
import type { TagLink } from "../readers/tagLink.js";
import { FACTORY_KEY, KeyNumber, keyRing, type MasterKeys } from "../sun/keys.js";
import { MAC_OFFSET, SETUP_OFFSET, SIGNED_LENGTH, setupStamp } from "../sun/link.js";
import { DONE, nativeCommand } from "../sun/session.js";
import { verifyLink } from "../sun/verify.js";
import { type KeyedTag, TagKeys } from "./ntag424Keys.js";
import type { NdefStore, SunFeature } from "./tag.js";
import { readBackError, readOnlyError, unlessRefused } from "./writeErrors.js";

const GET_FILE_SETTINGS = 0xf5;
const NDEF_FILE = 2;
const NLEN_BYTES = 2;
const SDM_ENABLED = 0x40;
const [FREE_ACCESS, NO_ACCESS] = [0xe, 0xf];
/** Plain communication, and free access except to the settings. */
const FACTORY_SETTINGS = Buffer.from("00e0ee", "hex");

/** What the NDEF file's own settings say, which the capability container does not show. */
export interface FileAccess {
  /** What the chip fills in at each tap: a signature, or only its UID or counter. */
  mirroring: "signature" | "identity" | undefined;
  /** Whether writing needs a key. */
  needsKey: boolean;
  /** The number of the key that may change the settings. */
  changeKey: number;
}

export interface Ntag424 extends KeyedTag {
  access: FileAccess;
  store: NdefStore;
}

export async function readFileAccess(link: TagLink): Promise<FileAccess | undefined> {
  const { status, data } = await nativeCommand(
    link.transmit.bind(link),
    GET_FILE_SETTINGS,
    Buffer.of(NDEF_FILE),
  );
  const [, option = 0, readWriteAndChange = 0, readAndWrite = 0] = data;
  if (status !== DONE) return undefined;
  const needsKey = (readAndWrite & 0x0f) !== FREE_ACCESS && readWriteAndChange >> 4 !== FREE_ACCESS;
  // A wiped Bolt Card has SDM switched on, with no key that may read and so nothing to mirror.
  const sdmRights = option & SDM_ENABLED ? (data[9] ?? 0xff) : 0xff;
  const mirroring =
    (sdmRights & 0x0f) !== NO_ACCESS ? "signature" : sdmRights >> 4 !== NO_ACCESS ? "identity" : undefined;
  return { mirroring, needsKey, changeKey: readWriteAndChange & 0x0f };
}

/**
 * Secure dynamic messaging: anyone may read, key 0 may write, and the UID and counter are encrypted as ASCII.
 * `counterKey` may read the counter by command; 15 is nobody.
 */
export function sdmSettings(piccData: number, macInput: number, mac: number, counterKey = 0xf): Buffer {
  const keys = [0xf0 | counterKey, (KeyNumber.encryption << 4) | KeyNumber.signing];
  const offsets = [piccData, macInput, mac].flatMap((offset) => [offset & 0xff, offset >> 8, 0]);
  return Buffer.from([SDM_ENABLED, 0x00, 0xe0, 0xc1, ...keys, ...offsets]);
}

/** Proves the tag's keys, and opens its NDEF file to plain writes, as it is from the factory. */
async function openFile(tag: Ntag424, masterKeys: MasterKeys): Promise<TagKeys> {
  const { uid, access, store } = tag;
  if (uid.length !== 7) throw new NfcError("NOT_SUPPORTED", "This tag hides its UID. Nothing was changed.");
  if (access.changeKey !== KeyNumber.admin || !(await store.isWritable()))
    throw readOnlyError("another tool has restricted its file");
  const keys = await TagKeys.prove(tag, masterKeys);
  if (access.mirroring || access.needsKey) {
    await (await keys.session()).changeFileSettings(NDEF_FILE, FACTORY_SETTINGS);
    await tag.reopen();
  }
  return keys;
}

/** A reader that is slow to notice a removal passes it on as a refusal. Resetting the tag tells them apart. */
async function reportingRemoval(tag: Ntag424, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (error instanceof NfcError) await tag.reopen();
    throw error;
  }
}

/** Whether the tag now shows `written`, with a signature of its own in the part that starts at `offset`. */
async function signsLink(
  { store, uid }: Ntag424,
  masterKey: Buffer,
  written: Buffer,
  offset: number,
): Promise<boolean> {
  const found = await store.read();
  const signature = found.subarray(offset, offset + SIGNED_LENGTH);
  const expected = Buffer.from(written);
  signature.copy(expected, offset);
  try {
    return (
      found.equals(expected) &&
      verifyLink(`?picc_data=${signature}`, keyRing([masterKey])).uid === uid.toString("hex").toUpperCase()
    );
  } catch {
    return false;
  }
}

/** Secure Unique NFC (SUN). The message and the settings come first, and the keys last. */
export function sunFeature(tag: Ntag424): SunFeature {
  return {
    setUp: (masterKeys, { bytes, live }, beforeCommit) =>
      reportingRemoval(tag, async () => {
        const offset = live?.offset ?? 0;
        const [masterKey] = masterKeys;
        const keys = await openFile(tag, masterKeys);
        const message = Buffer.from(bytes);
        message.write(setupStamp(await unlessRefused(tag.store.read())), offset + SETUP_OFFSET);
        await tag.store.write({ bytes: message }, beforeCommit);
        const start = NLEN_BYTES + offset;
        const session = await keys.session();
        await session.changeFileSettings(
          NDEF_FILE,
          sdmSettings(start, start + SETUP_OFFSET, start + MAC_OFFSET),
        );
        await keys.changeTo(session, masterKey);
        if (!(await signsLink(tag, masterKey, message, offset))) throw readBackError();
      }),
    undo: (masterKeys) =>
      reportingRemoval(tag, async () => {
        const keys = await openFile(tag, masterKeys);
        await tag.store.erase();
        await keys.changeTo(await keys.session(), FACTORY_KEY);
      }),
  };
}
