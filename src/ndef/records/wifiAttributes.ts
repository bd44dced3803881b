import { z } from "zod";
import { concat, fromBigEndian, fromHex, toBigEndian, toHex } from "../bytes.js";
import { badPayload } from "../error.js";
import { hexField } from "../fields.js";

const MAX_LENGTH = 0xffff;

/** A Wi-Fi Simple Configuration attribute: a two-byte id and a value, both in hex. */
export const attributeSchema = z.strictObject({ id: hexField.length(4), hex: hexField });
export type Attribute = z.output<typeof attributeSchema>;

export function writeAttributes(attributes: readonly Attribute[]): Uint8Array {
  return concat(
    attributes.flatMap(({ id, hex }) => {
      if (hex.length / 2 > MAX_LENGTH) throw badPayload(`Wi-Fi attribute ${id} has over ${MAX_LENGTH} bytes`);
      return [fromHex(id), toBigEndian(hex.length / 2, 2), fromHex(hex)];
    }),
  );
}

export function readAttributes(bytes: Uint8Array): Attribute[] {
  const attributes: Attribute[] = [];
  for (let offset = 0; offset < bytes.length; ) {
    const start = offset + 4;
    if (start > bytes.length) throw badPayload("the Wi-Fi record ends inside an attribute's header");
    const id = toHex(bytes.subarray(offset, offset + 2));
    const length = fromBigEndian(bytes.subarray(offset + 2, start));
    offset = start + length;
    if (offset > bytes.length) {
      throw badPayload(`Wi-Fi attribute ${id} declares ${length} bytes, but ${bytes.length - start} follow`);
    }
    attributes.push({ id, hex: toHex(bytes.subarray(start, offset)) });
  }
  return attributes;
}
