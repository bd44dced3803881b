import { toHex } from "../ndef/bytes.js";
import { readFrames } from "../ndef/framing.js";
import { decodeMessage, NdefError, type NdefRecord } from "../ndef/index.js";
import { VCARD_TYPE } from "../ndef/records/vcard.js";
import { WIFI_TYPE } from "../ndef/records/wifi.js";
import { NfcError } from "./nfcError.js";
import type { Tag, TagContent, TagFamily, TagSettings } from "./tags/tag.js";

export interface TagInfo {
  capacity: number;
  usedSize: number;
  isWritable: boolean;
  technologies: string[];
  canMakeReadOnly: boolean;
}

/** The fields of the NFC plugin's `NfcTagRead` payload, followed by the station's own. */
export interface TagReading extends TagSettings {
  content: string;
  type: string;
  tagId: string;
  tagInfo: TagInfo;
  chip: string;
  family: TagFamily;
  /** `blank` can be formatted; `foreign` is in some other use. */
  state: TagContent["state"];
  records: NdefRecord[];
  hex: string;
  /** Why there are no records, where the tag is foreign or its bytes are no NDEF message. */
  problem?: string;
}

export type Platform = "android" | "ios";

/** Android's names for each family's technologies, and the plugin's `type` for a tag without NDEF. */
const FAMILIES: Record<TagFamily, { technologies: string[]; bareType: string }> = {
  type2: { technologies: ["NfcA", "MifareUltralight"], bareType: "mifare_ultralight" },
  type4: { technologies: ["NfcA", "IsoDep"], bareType: "unknown" },
  type5: { technologies: ["NfcV"], bareType: "unknown" },
  classic: { technologies: ["NfcA", "MifareClassic"], bareType: "mifare_classic" },
};

export function tagIdOf({ uid }: Pick<Tag, "uid">): string {
  return uid.toString("hex").toUpperCase();
}

/** The plugin reports the first record only. */
function summarise(record: NdefRecord | undefined, message: Uint8Array): { content: string; type: string } {
  const payload = new TextDecoder().decode(readFrames(message)[0]?.payload);
  switch (record?.type) {
    case "uri":
    case "smartPoster":
      return { content: record.uri, type: "url" };
    case "text":
      return { content: record.text, type: "text" };
    case "mime":
      return { content: payload, type: record.mimeType };
    case "wifi":
      return { content: payload, type: WIFI_TYPE };
    default:
      return { content: payload, type: record?.type ?? "empty" };
  }
}

function decode(message: Buffer): Pick<TagReading, "content" | "type" | "records" | "problem"> {
  try {
    const records = decodeMessage(message);
    return { ...summarise(records[0], message), records };
  } catch (error) {
    if (!(error instanceof NdefError)) throw error;
    return { content: "", type: "unknown", records: [], problem: error.message };
  }
}

async function infoOf({ content, family, lock }: Tag, usedSize: number): Promise<TagInfo> {
  const { technologies } = FAMILIES[family];
  const bare = { capacity: 0, usedSize, isWritable: false, technologies, canMakeReadOnly: false };
  if (content.state === "foreign") return bare;
  if (content.state === "blank") {
    return {
      ...bare,
      capacity: content.capacity,
      isWritable: true,
      technologies: [...technologies, "NdefFormatable"],
    };
  }
  const isWritable = await content.store.isWritable();
  const canMakeReadOnly = isWritable && lock !== undefined;
  const { capacity } = content.store;
  return { capacity, usedSize, isWritable, technologies: [...technologies, "Ndef"], canMakeReadOnly };
}

export async function readTag(tag: Tag): Promise<TagReading> {
  const { chip, family, content: held } = tag;
  const message = held.state === "ndef" ? await held.store.read() : Buffer.alloc(0);
  const { content, type, records, problem } = decode(message);
  const reason =
    held.state === "foreign"
      ? `It holds no NDEF: ${held.reason}.`
      : (problem ?? (held.state === "ndef" && held.store.problem));
  const settings = Object.entries((await tag.settings?.()) ?? {}).filter(([, value]) => value);
  return {
    content,
    type: held.state === "ndef" ? type : FAMILIES[family].bareType,
    tagId: tagIdOf(tag),
    tagInfo: await infoOf(tag, message.length),
    chip,
    family,
    state: held.state,
    records,
    hex: toHex(message),
    ...Object.fromEntries(settings),
    ...(reason && { problem: reason }),
  };
}

/** What the plugin would report on that platform. Throws `NOT_SUPPORTED` for a tag that it would not read. */
export function asPlatform<Reading extends TagReading>(reading: Reading, platform: Platform): Reading {
  const { family, state, chip, tagInfo } = reading;
  if (platform === "android") {
    // Android locks Type 1 and Type 2 tags only.
    return {
      ...reading,
      tagInfo: { ...tagInfo, canMakeReadOnly: tagInfo.canMakeReadOnly && family === "type2" },
    };
  }
  if (family === "classic" || state !== "ndef") {
    const reason = family === "classic" ? "Use an NTAG instead" : "It is not formatted for NDEF";
    throw new NfcError("NOT_SUPPORTED", `An iPhone cannot read this ${chip}. ${reason}.`);
  }
  if (reading.type !== "vcard") return { ...reading, tagId: "" };
  const mimeType = readFrames(Buffer.from(reading.hex, "hex"))[0]?.type;
  return { ...reading, tagId: "", type: mimeType ? new TextDecoder().decode(mimeType) : VCARD_TYPE };
}
