import { NdefError } from "./error.js";
import { idField } from "./fields.js";
import { type Frame, readFrames, writeFrames } from "./framing.js";
import { type NdefRecord, type NdefRecordInput, RECORD_KINDS, type RecordKind } from "./kinds.js";
import { wellFormed } from "./record.js";
import { decodeUnknown } from "./records/unknown.js";

function encodeRecord(record: NdefRecord): Frame {
  const kind: RecordKind = RECORD_KINDS[record.type];
  return kind.encode(record);
}

function decodeRecord(frame: Frame): NdefRecord {
  try {
    for (const [type, kind] of Object.entries(RECORD_KINDS)) {
      const fields = kind.decode(frame);
      if (fields) return wellFormed({ type, ...fields, ...idField(frame) });
    }
    return decodeUnknown(frame);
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
 * back as `unknown`, with its bytes and an `error`. Returns no records for no bytes, as on a blank tag.
 */
export function decodeMessage(bytes: Uint8Array): NdefRecord[] {
  return readFrames(bytes).map(decodeRecord);
}
