import { decodeMessage, encodeMessage } from "../../src/ndef/index.js";

export const hexOf = (text) => Buffer.from(text).toString("hex");
export const encodeHex = (...records) => hexOf(encodeMessage(records));
export const decodeHex = (hex) => decodeMessage(Buffer.from(hex.replaceAll(" ", ""), "hex"));

/** Decodes one record with this type name format, type and payload. */
export function decodePayload(tnf, type, payload) {
  const bytes = Buffer.from(payload);
  const header = Buffer.from([0xc0 | tnf, type.length, 0, 0, 0, 0]);
  header.writeUInt32BE(bytes.length, 2);
  return decodeMessage(Buffer.concat([header, Buffer.from(type), bytes]))[0];
}
