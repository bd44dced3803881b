/** The CSV file of `devices:export`. See docs/devices.md. */
import { columnsNamed } from "./headings.js";
import type { Row } from "./row.js";

export const EXPORT_HEADINGS = {
  token: "token",
  kind: "kind",
  user: "user_id",
  platform: "platform",
  locale: "locale",
  registeredAt: "registered_at",
  lastSeen: "last_seen_at",
  unclaimed: "unclaimed",
};
export type ExportField = keyof typeof EXPORT_HEADINGS;
const EXPORT_FIELDS = Object.keys(EXPORT_HEADINGS) as ExportField[];
export const EXPORT_HEADER = `${Object.values(EXPORT_HEADINGS).join(",")}\n`;

/** A last column, which only a project whose users have joined topics gets. No topic's name holds the separator. */
export const TOPICS = { heading: "topics", separator: "+" };

/** What would be read as a formula or as an empty value. */
const MISREAD = /^[=+@-]|^(null|undefined|nan|none)$/i;
/** What a spreadsheet takes for a number, date, time or truth value, and saves in its own spelling. */
const RESPELT =
  /^[\d.][\d.:/e+-]*([ap]m?)?$|^[\d/.-]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[\d/.-]*$|^(true|false)$/i;
/** From twelve digits on, Excel saves a whole number as 1.23457E+11. */
const SAFE_NUMBER = /^(0|[1-9]\d{0,10})$/;
const SPECIAL = /[^\p{L}\p{N}_.:@~|+/=-]/gu;

/** A value that might not be read back exactly is percent-encoded behind an apostrophe. */
function escaped(value: string): string {
  const encoded = value.replace(SPECIAL, (character) =>
    Buffer.from(character).toString("hex").replace(/../g, "%$&"),
  );
  const isSafe =
    SAFE_NUMBER.test(value) || (encoded === value && !MISREAD.test(value) && !RESPELT.test(value));
  return isSafe ? value : `'${encoded}`;
}

/** Some spreadsheets take the apostrophe for their own mark of text, and save the cell without it. */
export function unescaped(cell: string): string {
  return cell
    .replace(/^'/, "")
    .replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

export function exportLine(device: Record<ExportField, string | null>, topics?: readonly string[]): string {
  const values = EXPORT_FIELDS.map((field) => device[field] ?? "");
  if (topics) values.push(topics.join(TOPICS.separator));
  return `${values.map(escaped).join(",")}\n`;
}

/** A person may have moved, added or removed columns, so two of the export's rarer headings are enough. */
export function isExportHeader(row: Row | undefined): boolean {
  const has = (heading: string): boolean => row !== undefined && columnsNamed(row, [heading]).length > 0;
  return has("token") && (has("unclaimed") || (has("kind") && has("registered_at")));
}
