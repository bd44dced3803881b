import { InputError } from "../errors.js";
import { encodeMessage, type NdefRecord, parseRecord, recordWarnings } from "../ndef/index.js";
import { NfcError } from "./nfcError.js";
import { isRandomUid } from "./readers/tagLink.js";
import { SIGNED_LENGTH, withSignature } from "./sun/link.js";
import type { Mirror, TagMessage } from "./tags/tag.js";
import { fillTemplate, MIRRORED, placeholderNames, type TemplateRow } from "./template.js";

/** How a message differs from tag to tag, or from tap to tap. */
export interface Variation {
  /** Fills in `{uid}` when the tag is written. Without it, braces stay as they are. */
  template?: boolean | undefined;
  /** Has an NTAG21x fill in `{uid}`, `{counter}` or `{uid}x{counter}` at each tap. It implies `template`. */
  mirror?: Mirror | undefined;
  /** Adds the parameters of a signed tap to the first link. */
  sun?: boolean | undefined;
}

export interface ComposedMessage {
  /** The records and their bytes, with zeros for whatever depends on the tag. */
  records: NdefRecord[];
  message: Buffer;
  /** What some phones will ignore. */
  warnings: string[];
  forTag(uid: Buffer): TagMessage;
}

const SAMPLE_UID = Buffer.alloc(7);
/** Stands in for a mirror's digits. No encoding changes it, and hardly any text has six in a row. */
const MARK = "~";

function signFirstLink(records: NdefRecord[], digit: string): NdefRecord[] {
  const link = records.find((record) => record.type === "uri");
  if (!link) throw new InputError("INVALID_PARAMETERS", "A signed tap needs a link among the records.");
  return records.with(records.indexOf(link), { ...link, uri: withSignature(link.uri, digit) });
}

/** Finds the part that the chip fills in by where two encodings differ, one with zeros there and one with ones. */
function locate(kind: Mirror | "sun", zeros: Buffer, ones: Buffer): TagMessage["live"] {
  const differs = (byte: number, index: number): boolean => byte !== ones[index];
  const [offset, length] = [
    zeros.findIndex(differs),
    kind === "sun" ? SIGNED_LENGTH : MIRRORED[kind].shape.length,
  ];
  if (zeros.findLastIndex(differs) === offset + length - 1) return { kind, offset, length };
  throw new InputError(
    "INVALID_TEMPLATE",
    "The chip cannot mirror into this field. Put the placeholder in a link or text.",
  );
}

/** Braces in a link, and `{uid}` or `{counter}` anywhere, are hardly ever meant as they are. */
function unfilledWarnings(records: NdefRecord[]): string[] {
  const names = records.flatMap((record) =>
    placeholderNames(record).filter((name) => record.type === "uri" || /^(uid|counter)$/i.test(name)),
  );
  return [...new Set(names)].map(
    (name) => `{${name}} is written as it is, because the message is not marked as a template.`,
  );
}

/** The records that one tag gets, without the parameters of a signature and with a mirror's placeholder in place. */
export function unsignedRecords(
  inputs: readonly unknown[],
  { template, mirror }: Variation,
  uid: string,
  row?: TemplateRow,
): NdefRecord[] {
  if (!template && !mirror) return inputs.map(parseRecord);
  const records = fillTemplate(inputs, { uid, mirror: mirror && { kind: mirror, digit: MARK }, row });
  if (!mirror) return records.map(parseRecord);
  const { shape, placeholder } = MIRRORED[mirror];
  return JSON.parse(JSON.stringify(records).replace(shape.replaceAll("0", MARK), placeholder)).map(
    parseRecord,
  );
}

/** Validates and encodes records in the order given. */
export function composeInOrder(
  inputs: readonly unknown[],
  { template, mirror, sun }: Variation = {},
  row?: TemplateRow,
): ComposedMessage {
  if (sun && mirror)
    throw new InputError(
      "INVALID_PARAMETERS",
      "A signed link has its own UID and counter, so it takes no mirror.",
    );
  const recordsFor = (tagUid: Buffer, digit: string): NdefRecord[] => {
    const values = {
      uid: tagUid.toString("hex").toUpperCase(),
      mirror: mirror && { kind: mirror, digit },
      row,
    };
    const records = (template || mirror ? fillTemplate(inputs, values) : inputs).map(parseRecord);
    return sun ? signFirstLink(records, digit) : records;
  };
  const encode = (uid: Buffer, digit: string): Buffer => Buffer.from(encodeMessage(recordsFor(uid, digit)));
  const records = recordsFor(SAMPLE_UID, "0");
  const message = Buffer.from(encodeMessage(records));
  const kind = sun ? "sun" : mirror;
  const forTag = (uid: Buffer): TagMessage => {
    const bytes = template || mirror ? encode(uid, "0") : message;
    if (isRandomUid(uid) && !bytes.equals(message)) {
      throw new NfcError(
        "NOT_SUPPORTED",
        "This tag's UID is random, so it cannot stand in a message. Nothing was changed.",
      );
    }
    return { bytes, live: kind && locate(kind, bytes, encode(uid, "1")) };
  };
  // A mirror that cannot work is refused before any tag is asked for.
  if (kind) forTag(SAMPLE_UID);
  const warnings = [...(template || mirror ? [] : unfilledWarnings(records)), ...recordWarnings(records)];
  return { records, message, warnings, forTag };
}

/** The same, but with app records last, because the first record sets Android's intent. */
export function composeMessage(
  inputs: readonly unknown[],
  variation?: Variation,
  row?: TemplateRow,
): ComposedMessage {
  const isApp = (input: unknown): number =>
    Number(input instanceof Object && "type" in input && input.type === "aar");
  return composeInOrder(
    inputs.toSorted((a, b) => isApp(a) - isApp(b)),
    variation,
    row,
  );
}

/** One record or a list of them, as JSON text. The text stays out of the error, as it may hold a password. */
export function recordsFromJson(text: string, source: string): unknown[] {
  try {
    return [JSON.parse(text)].flat();
  } catch {
    const example = '{"type":"uri","uri":"https://example.com"}';
    throw new InputError("INVALID_PARAMETERS", `${source} is not JSON. Write it like ${example}.`);
  }
}

/** A network as flags or cells describe it, where an empty `security` asks for the default. */
export function wifiRecord(ssid: string, password = "", security = ""): object {
  return { type: "wifi", ssid, password, security: security || undefined };
}
