/**
 * What shows that bytes hold a Wi-Fi record, or what is left of one: a part of its media type, however that falls
 * on four-byte pages, or the start of its network name, security, key or address.
 */
const WIFI_PARTS = /\.wfa|wfa\.|fa\.w|a\.ws/;
const WIFI_ATTRIBUTES = ["104500", "10030002", "100f0002", "102700", "10200006"].map((hex) =>
  Buffer.from(hex, "hex"),
);
const [MESSAGE_END, TYPE_LENGTH] = [0x40, "application/vnd.wfa.wsc".length];

export function showsWifi(bytes: Buffer): boolean {
  return WIFI_PARTS.test(bytes.toString("latin1")) || WIFI_ATTRIBUTES.some((start) => bytes.includes(start));
}

/** Judges by a message's first two bytes, so that a lone link or text need not be read. */
export function mayHoldWifi([flags = MESSAGE_END, typeLength]: Iterable<number>): boolean {
  return !(flags & MESSAGE_END) || typeLength === TYPE_LENGTH;
}
