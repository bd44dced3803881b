import { messageOf } from "../errors.js";
import { decodeUnicode } from "../userFiles.js";
import { toUtf8 } from "./bytes.js";
import { NdefError } from "./error.js";
import type { NdefRecord } from "./kinds.js";
import { parseRecord } from "./record.js";
import { vcardOf } from "./records/vcard.js";
import { type Card, readCards } from "./vcard/cards.js";
import type { Property } from "./vcard/property.js";

export interface VcfContents {
  /** One for each card. */
  records: NdefRecord[];
  /** What was left out or guessed. */
  warnings: string[];
}

const MEDIA = /^(PHOTO|LOGO|SOUND|X-MS-CARDPICTURE)$/i;
/** Properties that only the exporting address book uses. They can fill a tag and tell a phone nothing. */
const BOOKKEEPING =
  /^(PRODID|X-IMAGE(HASH|TYPE)|X-SHARED-PHOTO-DISPLAY-PREF|X-ADDRESSING-GRAMMAR|VND-63-.*|X-MS-OL-DESIGN)$/i;

function isEmbeddedMedia({ name, parameters, value }: Property): boolean {
  return MEDIA.test(name) && (parameters.includes("ENCODING=b") || /^data:/i.test(value));
}

function forTag({ properties }: Card): Property[] {
  return properties
    .filter((property) => !BOOKKEEPING.test(property.name) && !isEmbeddedMedia(property))
    .map((property) => ({ ...property, value: property.value.trimEnd() }));
}

function* cardWarnings(
  { properties, guessedText, mended = new Set() }: Card,
  name: string,
): Generator<string> {
  for (const media of properties.filter(isEmbeddedMedia)) {
    const kind = media.name.toLowerCase().replace("x-ms-card", "card ");
    yield `The ${kind} in ${name} is left out to fit a tag. To keep it, write the file as data of the media type text/vcard.`;
  }
  for (const property of mended)
    yield `The ${property} in ${name} has a byte that is no text, which is left out.`;
  if (guessedText !== undefined) {
    yield `The text of ${name} is not UTF-8, so it is read as windows-1252: check ${JSON.stringify(guessedText)}. If that is wrong, save the file as UTF-8.`;
  }
}

/** Reads a .vcf file, as phones and address books export it. `name` is what messages call the file. */
export function readVcf(bytes: Uint8Array, name = "the vCard file"): VcfContents {
  const isUtf16 = bytes.subarray(0, 4).includes(0);
  try {
    const cards = readCards(isUtf16 ? toUtf8(decodeUnicode(bytes)) : bytes, true);
    return {
      records: cards.map((card) => parseRecord(vcardOf(forTag(card)))),
      warnings: [...new Set(cards.flatMap((card) => [...cardWarnings(card, name)]))],
    };
  } catch (error) {
    if (!(error instanceof NdefError)) throw error;
    const reason = messageOf(error).replace(/\.$/, "");
    throw new NdefError(
      "INVALID_PARAMETERS",
      `Cannot read ${name}: ${reason}. Export the contact as a .vcf file.`,
    );
  }
}
