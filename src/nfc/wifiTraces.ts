import { WIFI_TYPE } from "../ndef/records/wifi.js";

/**
 * What shows that bytes hold a Wi-Fi record, or what is left of one: a part of its media type, however that falls
 * on four-byte pages, or the start of its network name, security, key or address.
 */
const WIFI_PARTS = /\.wfa|wfa\.|fa\.w|a\.ws/;
const WIFI_ATTRIBUTES = ["104500", "10030002", "100f0002", "102700", "10200006"].map((hex) =>
  Buffer.from(hex, "hex"),
);
const [MESSAGE_END, SHORT_RECORD, HAS_ID, TNF, MEDIA_TYPE] = [0x40, 0x10, 0x08, 0x07, 0x02];

export function showsWifi(bytes: Buffer): boolean {
  return WIFI_PARTS.test(bytes.toString("latin1")) || WIFI_ATTRIBUTES.some((start) => bytes.includes(start));
}

/** Walks a message's record headers and skips the rest, since each read costs a command. */
export async function hasWifiHeader(
  byteAt: (offset: number) => Promise<number>,
  length: number,
): Promise<boolean> {
  for (let at = 0; at + 2 < length; ) {
    const [flags, typeLength] = [await byteAt(at), await byteAt(at + 1)];
    if ((flags & TNF) === MEDIA_TYPE && typeLength === WIFI_TYPE.length) return true;
    const headerEnd = at + (flags & SHORT_RECORD ? 3 : 6);
    if (flags & MESSAGE_END || headerEnd >= length) return false;
    let payloadLength = 0;
    for (at += 2; at < headerEnd; at++) payloadLength = payloadLength * 256 + (await byteAt(at));
    at += (flags & HAS_ID ? 1 + (await byteAt(at)) : 0) + typeLength + payloadLength;
  }
  return false;
}
