import { z } from "zod";
import { bytesField, bytesOf, hexField, idField, idFields, oneSpelling, textField } from "../fields.js";
import { type Frame, frameFault, Tnf } from "../framing.js";

const fields = z.strictObject({
  type: z.literal("unknown"),
  tnf: z.int().min(Tnf.wellKnown).max(Tnf.unknown),
  recordType: textField.optional(),
  recordTypeHex: hexField.optional(),
  data: textField.optional(),
  dataHex: hexField.optional(),
  /** Why a record of a known kind could not be decoded. */
  error: z.string().optional(),
  ...idFields,
});
/** Any other record, and any record with a bad payload, kept whole. */
export type UnknownRecord = z.output<typeof fields>;

export const unknownSchema = fields
  .check(oneSpelling("recordType", "data"))
  .superRefine((record, context) => {
    const message = frameFault(encodeUnknown(record));
    if (message) context.addIssue({ code: "custom", message });
  });

export function encodeUnknown(record: UnknownRecord): Frame {
  return {
    tnf: record.tnf,
    type: bytesOf(record.recordType, record.recordTypeHex),
    id: bytesOf(record.id, record.idHex),
    payload: bytesOf(record.data, record.dataHex),
  };
}

export function decodeUnknown(frame: Frame): UnknownRecord {
  return {
    type: "unknown",
    tnf: frame.tnf,
    ...bytesField("recordType", frame.type),
    ...bytesField("data", frame.payload),
    ...idField(frame),
  };
}
