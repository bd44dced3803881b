import { z } from "zod";
import { concat, toBigEndian, toByteString, toUtf8 } from "../bytes.js";
import { badPayload } from "../error.js";
import { idFields, textField } from "../fields.js";

const IS_UTF16 = 0x80;
const LANGUAGE_LENGTH = 0x3f;

export const localisedTextSchema = z.strictObject({
  text: textField,
  languageCode: z
    .string()
    .regex(/^[!-~]{1,63}$/, "must be a language code such as en or pt-BR")
    .default("en"),
  /** Absent for UTF-8. */
  encoding: z.enum(["UTF-8", "UTF-16"]).optional(),
});
export type LocalisedText = z.output<typeof localisedTextSchema>;

export const textSchema = z.strictObject({
  type: z.literal("text"),
  ...localisedTextSchema.shape,
  ...idFields,
});

export function encodeText({ text, languageCode, encoding }: LocalisedText): Uint8Array {
  if (encoding !== "UTF-16") return concat([[languageCode.length], toUtf8(languageCode), toUtf8(text)]);
  const units = `\ufeff${text}`.split("").map((unit) => toBigEndian(unit.charCodeAt(0), 2));
  return concat([[IS_UTF16 | languageCode.length], toUtf8(languageCode), ...units]);
}

function decodeStrictly(bytes: Uint8Array, isUtf16: boolean): string {
  // Without a byte-order mark, UTF-16 is big-endian (NFC Forum Text RTD 1.0, 3.4).
  const order = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-16be";
  try {
    return new TextDecoder(isUtf16 ? order : "utf-8", { fatal: true, ignoreBOM: !isUtf16 }).decode(bytes);
  } catch {
    throw badPayload(`the text is not ${isUtf16 ? "UTF-16" : "UTF-8"}`);
  }
}

export function decodeText(payload: Uint8Array): LocalisedText {
  const [status = 0] = payload;
  const start = 1 + (status & LANGUAGE_LENGTH);
  if (start === 1) throw badPayload("the text record has no language code");
  if (start > payload.length) throw badPayload("the language code is longer than the text record");
  const isUtf16 = Boolean(status & IS_UTF16);
  return {
    text: decodeStrictly(payload.subarray(start), isUtf16),
    languageCode: toByteString(payload.subarray(1, start)),
    ...(isUtf16 && { encoding: "UTF-16" }),
  };
}
