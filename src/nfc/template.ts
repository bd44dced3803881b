import { InputError } from "../errors.js";
import { escapeText } from "../ndef/vcard/property.js";
import { nearest } from "../nearest.js";
import {
  type Filler,
  jsonFiller,
  namesIn,
  type TemplateRules,
  textFiller,
  urlFiller,
} from "../placeholders.js";
import type { Mirror } from "./tags/tag.js";

/** The cells of a batch's row. */
export interface TemplateRow {
  headings: readonly string[];
  cell(heading: string): string | undefined;
}

export interface TemplateValues {
  uid: string;
  /** The mirror, and the digit that stands in for what the chip will put there. */
  mirror?: { kind: Mirror; digit: string } | undefined;
  row?: TemplateRow | undefined;
}

/** For each mirror, its placeholder and the shape of what the chip puts there. */
export const MIRRORED: Record<Mirror, { placeholder: string; shape: string }> = {
  uid: { placeholder: "{uid}", shape: "00000000000000" },
  counter: { placeholder: "{counter}", shape: "000000" },
  both: { placeholder: "{uid}x{counter}", shape: "00000000000000x000000" },
};

function refuse(message: string): never {
  throw new InputError("INVALID_TEMPLATE", message);
}

function refuseUnplaced(kind: Mirror): never {
  refuse(`This mirror needs ${MIRRORED[kind].placeholder} in the message, written just like that.`);
}

function refuseUnknown(name: string, { mirror, row }: TemplateValues): never {
  if (name.toLowerCase() === "counter") {
    if (mirror?.kind === "both") refuseUnplaced("both");
    refuse("{counter} needs a mirror of the counter, and can stand only once.");
  }
  const known = ["uid", ...(row?.headings ?? [])].filter(Boolean);
  const guess = nearest(name, known);
  const choice = guess ? `Did you mean {${guess}}?` : `Use ${known.map((one) => `{${one}}`).join(", ")}.`;
  refuse(`There is no placeholder {${name}}. ${choice} For the braces themselves, write {{${name}}}.`);
}

/** The names in braces anywhere in these records. */
export function placeholderNames(json: unknown): string[] {
  if (typeof json === "string") return namesIn(json);
  return json instanceof Object ? Object.values(json).flatMap(placeholderNames) : [];
}

/** Chooses the escaping by the record's field, so that a cell cannot change the structure around it. */
function fillerFor(text: string, field: string, record: object, row: TemplateRow | undefined): Filler {
  const rules: TemplateRules = {
    code: "INVALID_TEMPLATE",
    keepsAddresses: true,
    keepsBareJson: true,
    // JSON has braces of its own, and a Wi-Fi password may have some too.
    isPlaceholder: (braces) =>
      /^\{(\{|uid\})/i.test(braces) ||
      !(field === "password" || /["':]|^\{\s*\}$/.test(braces)) ||
      row?.cell(braces.slice(1, -1)) !== undefined,
  };
  if (field === "uri" || field === "url") return urlFiller(text, rules);
  const isJson = field === "data" && "mimeType" in record && /[/+]json\b/i.test(String(record.mimeType));
  if (isJson) return jsonFiller(text, rules);
  return textFiller(text, rules, field === "extra" ? escapeText : undefined);
}

/** Fills in every text of the records, in one pass, so that braces inside a cell stay as they are. */
export function fillTemplate(records: readonly unknown[], values: TemplateValues): unknown[] {
  const { uid, mirror, row } = values;
  let unplaced = mirror;
  /** The digits for the mirror's placeholders that are still to come. */
  let mirrored: string[] = [];
  const fillText = (text: string, field: string, record: object): string => {
    const lookUp = (name: string, at: number): string => {
      if (unplaced && text.slice(at).toLowerCase().startsWith(MIRRORED[unplaced.kind].placeholder)) {
        mirrored = MIRRORED[unplaced.kind].shape.replaceAll("0", unplaced.digit).split("x");
        unplaced = undefined;
      }
      const value = mirrored.shift() ?? (name.toLowerCase() === "uid" ? uid : row?.cell(name));
      if (value === "" && field === "uri") refuse(`Its link needs {${name}}, but that cell is empty.`);
      return value ?? refuseUnknown(name, values);
    };
    return fillerFor(text, field, record, row)(lookUp);
  };
  const fill = (json: unknown, field: string, record: object): unknown => {
    if (typeof json === "string") return fillText(json, field, record);
    if (Array.isArray(json)) return json.map((item) => fill(item, field, record));
    if (!(json instanceof Object)) return json;
    return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, fill(value, key, json)]));
  };
  const filled = records.map((record) => fill(record, "", {}));
  return unplaced ? refuseUnplaced(unplaced.kind) : filled;
}
