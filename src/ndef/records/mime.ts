import { z } from "zod";
import { toByteString } from "../bytes.js";
import {
  bytesField,
  bytesOf,
  frameOf,
  hexField,
  idField,
  idFields,
  oneSpelling,
  textField,
} from "../fields.js";
import { type Frame, Tnf } from "../framing.js";

const MEDIA_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+( *;[ -~]*)?$/;

export const mimeSchema = z
  .strictObject({
    type: z.literal("mime"),
    mimeType: textField.max(255).regex(MEDIA_TYPE, "must be a media type such as application/json"),
    data: textField.optional(),
    dataHex: hexField.optional(),
    ...idFields,
  })
  .check(oneSpelling("data"))
  .refine(
    ({ data, dataHex }) => (data ?? dataHex) !== undefined,
    "data is missing. Give data, or dataHex for bytes",
  );
export type MimeRecord = z.output<typeof mimeSchema>;

export function encodeMime(record: MimeRecord): Frame {
  return frameOf(Tnf.mime, record.mimeType, bytesOf(record.data, record.dataHex), record);
}

export function decodeMime(frame: Frame): MimeRecord | undefined {
  const mimeType = toByteString(frame.type);
  if (frame.tnf !== Tnf.mime || !MEDIA_TYPE.test(mimeType)) return undefined;
  return { type: "mime", mimeType, ...bytesField("data", frame.payload), ...idField(frame) };
}
