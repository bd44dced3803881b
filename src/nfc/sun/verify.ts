import { timingSafeEqual } from "node:crypto";
import { PushtapError } from "../../errors.js";
import { cmac, decrypt, encrypt, shortMac } from "./aes.js";
import type { KeyRing } from "./keys.js";
import { parseSignedLink, type SignedLink, unknownLayout } from "./layouts.js";
import { MAC_NAME, SETUP_DIGITS } from "./link.js";

/** The first byte of the decrypted data says what follows. */
const [UID_AND_COUNTER, UID_ALONE, COUNTER_ALONE] = [0xc7, 0x87, [0x40, 0x47]];
const [MAC_LABEL, FILE_DATA_LABEL] = [Buffer.from("3cc300010080", "hex"), Buffer.from("c33c00010080", "hex")];
const SIGNED_SETUP = new RegExp(`^([\\da-f]{${SETUP_DIGITS}})${MAC_NAME}$`);

/** A tap that a genuine tag signed. */
export interface Tap {
  /** In upper-case hex, like a reading's `tagId`. */
  uid: string;
  /** How often the tag has been read since it was set up; 0 if the link does not say, and so can be reused. */
  counter: number;
  /** When the tag was set up, in epoch milliseconds; 0 if the link does not say. */
  setUpAt: number;
  /** The decrypted file data in hex, if the link has any. */
  fileData?: string;
}

interface Identity {
  uid: Buffer;
  counter: Buffer;
}

/** The identities that a link has under each key. A wrong key nearly always decrypts to none. */
function identitiesOf({ identity }: SignedLink, { metaReadKeys }: KeyRing): Identity[] {
  if ("uid" in identity) return [identity];
  if (metaReadKeys.length === 0) throw unknownLayout("its UID is encrypted, and no meta read key is set");
  return metaReadKeys.flatMap((key) => {
    const data = decrypt(key, identity.encrypted);
    if (data[0] !== UID_AND_COUNTER && data[0] !== UID_ALONE) return [];
    return [{ uid: data.subarray(1, 8), counter: data.subarray(8, data[0] === UID_ALONE ? 8 : 11) }];
  });
}

function sessionKey(fileReadKey: Buffer, label: Buffer, { uid, counter }: Identity): Buffer {
  return cmac(fileReadKey, Buffer.concat([label, uid, counter], 16));
}

/** Whatever a tap reports beyond the UID and counter comes from the text that the MAC covers. */
function tapOf({ fileData }: SignedLink, identity: Identity, fileReadKey: Buffer, signedText: string): Tap {
  const tap = {
    uid: identity.uid.toString("hex").toUpperCase(),
    counter: Buffer.concat([identity.counter], 4).readUInt32LE(),
    setUpAt: Number.parseInt(SIGNED_SETUP.exec(signedText)?.[1] ?? "0", 16),
  };
  if (!fileData || !signedText.includes(fileData)) return tap;
  const key = sessionKey(fileReadKey, FILE_DATA_LABEL, identity);
  const iv = encrypt(key, Buffer.concat([identity.counter], 16));
  return { ...tap, fileData: decrypt(key, Buffer.from(fileData, "hex"), iv).toString("hex") };
}

function refusal(
  { identity, hasUnknownParameter }: SignedLink,
  keys: KeyRing,
  hasIdentity: boolean,
): PushtapError {
  const hidesUid = (key: Buffer): boolean =>
    "encrypted" in identity && COUNTER_ALONE.includes(decrypt(key, identity.encrypted).readUInt8());
  if (!hasIdentity && keys.metaReadKeys.some(hidesUid)) return unknownLayout("it holds no UID");
  if (hasIdentity && hasUnknownParameter)
    return unknownLayout(
      "no key signed it in a known layout, and it has a parameter that pushtap does not know",
    );
  return forged();
}

function forged(): PushtapError {
  return new PushtapError(
    "TAP_FORGED",
    "No tag of these keys signed the link, or it was changed afterwards.",
  );
}

/** Throws `TAP_FORGED` if no tag of these keys signed the link, and `INVALID_TAP` if that cannot be told. */
export function verifyLink(url: string, keys: KeyRing): Tap {
  const link = parseSignedLink(url.trim());
  const identities = identitiesOf(link, keys);
  const signers = identities.flatMap((identity) =>
    keys
      .fileReadKeys(identity.uid)
      .map((key) => ({ identity, key, macKey: sessionKey(key, MAC_LABEL, identity) })),
  );
  for (const text of signers.length > 0 ? link.macInputs() : []) {
    const signer = signers.find(({ macKey }) =>
      timingSafeEqual(link.mac, shortMac(macKey, Buffer.from(text, "latin1"))),
    );
    if (signer) return tapOf(link, signer.identity, signer.key, text);
  }
  throw link.isOwnLayout ? forged() : refusal(link, keys, identities.length > 0);
}
