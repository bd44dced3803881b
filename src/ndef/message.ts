import { NO_BYTES, toByteString, toUtf8 } from "./bytes.js";
import { NdefError } from "./error.js";
import { frameOf, idField } from "./fields.js";
import { type Frame, readFrames, Tnf, writeFrames } from "./framing.js";
import { type NdefRecord, type NdefRecordInput, wellFormed } from "./record.js";
import { AAR_TYPE, decodeAar } from "./records/aar.js";
import { decodeMime, encodeMime } from "./records/mime.js";
import { decodeSmartPoster, encodeSmartPoster } from "./records/smartPoster.js";
import { decodeText, encodeText } from "./records/text.js";
import { decodeUnknown, encodeUnknown } from "./records/unknown.js";
import { decodeUri, encodeUri } from "./records/uri.js";
import { decodeVcard, encodeVcard, VCARD_TYPE } from "./records/vcard.js";
import { decodeWifi, encodeWifi, WIFI_TYPE } from "./records/wifi.js";

function encodeRecord(record: NdefRecord): Frame {
  switch (record.type) {
    case "uri":
      return frameOf(Tnf.wellKnown, "U", encodeUri(record.uri), record);
    case "text":
      return frameOf(Tnf.wellKnown, "T", encodeText(record), record);
    case "smartPoster":
      return frameOf(Tnf.wellKnown, "Sp", encodeSmartPoster(record), record);
    case "vcard":
      return frameOf(Tnf.mime, VCARD_TYPE, encodeVcard(record), record);
    case "wifi":
      return frameOf(Tnf.mime, WIFI_TYPE, encodeWifi(record), record);
    case "aar":
      return frameOf(Tnf.external, AAR_TYPE, toUtf8(record.packageName), record);
    case "mime":
      return encodeMime(record);
    case "empty":
      return frameOf(Tnf.empty, "", NO_BYTES);
    case "unknown":
      return encodeUnknown(record);
  }
}

function decodeKnown({ tnf, type, payload }: Frame): NdefRecord | undefined {
  const name = toByteString(type);
  if (tnf === Tnf.empty) return { type: "empty" };
  if (tnf === Tnf.wellKnown && name === "U") return decodeUri(payload);
  if (tnf === Tnf.wellKnown && name === "T") return { type: "text", ...decodeText(payload) };
  if (tnf === Tnf.wellKnown && name === "Sp") return decodeSmartPoster(payload);
  if (tnf === Tnf.mime && /^text\/(x-)?vcard *(;|$)/i.test(name)) return decodeVcard(payload);
  // Android matches these two exactly, so other spellings stay what they are.
  if (tnf === Tnf.mime && name === WIFI_TYPE) return decodeWifi(payload);
  if (tnf === Tnf.external && name === AAR_TYPE) return decodeAar(payload);
  return undefined;
}

function decodeRecord(frame: Frame): NdefRecord {
  try {
    const known = decodeKnown(frame);
    return known ? wellFormed({ ...known, ...idField(frame) }) : (decodeMime(frame) ?? decodeUnknown(frame));
  } catch (error) {
    if (!(error instanceof NdefError)) throw error;
    return { ...decodeUnknown(frame), error: error.message };
  }
}

/** Encodes the records in the order given. Throws an `NdefError` for one that its format cannot hold. */
export function encodeMessage(records: readonly NdefRecordInput[]): Uint8Array {
  if (records.length === 0) {
    throw new NdefError(
      "INVALID_PARAMETERS",
      'A message needs a record. For an erased tag, give {"type":"empty"}.',
    );
  }
  return writeFrames(records.map((record) => encodeRecord(wellFormed(record))));
}

/**
 * Throws an `NdefError` with the byte offset where the framing is broken. A record with a bad payload comes
 * back as `unknown`, with its bytes and an `error`. No bytes, as on a blank tag, give no records.
 */
export function decodeMessage(bytes: Uint8Array): NdefRecord[] {
  return readFrames(bytes).map(decodeRecord);
}
