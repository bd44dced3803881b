import { InputError } from "../../errors.js";
import { type NamedRow, type NamedTable, openNamedTable } from "../../tables/header.js";
import { headingKey } from "../../tables/headings.js";
import type { TableSource } from "../../tables/table.js";
import type { Variation } from "../composeMessage.js";
import { placeholderNames } from "../template.js";
import { ignoredColumns, paddedColumnsOf } from "./cellChecks.js";
import { type BatchRow, type PlanOptions, planRow, refuseRow } from "./planRow.js";
import type { Column } from "./rowRecords.js";
import { SHEET_COLUMNS, Sheet } from "./sheet.js";
import { uidSpellings } from "./uids.js";

/** A validated table, with a message for each tag. */
export interface BatchPlan {
  name: string;
  rows: BatchRow[];
  sheet: Sheet;
  /** Whether the records come from a template, and not from the columns. */
  isTemplate: boolean;
  mirror?: Variation["mirror"];
  matchUid?: boolean | undefined;
  warnings: string[];
}

const UID_COLUMN = { uid: ["tag id", "tag uid", "nfc uid", "serial number"] };
const SHOWN_ROWS = 10;
function listRows(numbers: number[]): string {
  const more = numbers.length > SHOWN_ROWS ? ` and ${numbers.length - SHOWN_ROWS} more` : "";
  return `${numbers.length > 1 ? "Rows" : "Row"} ${numbers.slice(0, SHOWN_ROWS).join(", ")}${more}`;
}

/** The numbers of the rows that have the same key as another, group by group. */
function sharing(rows: BatchRow[], keyOf: (row: BatchRow) => string | undefined): number[][] {
  const groups = new Map<string | undefined, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row.number)) groups.set(key, [row.number]);
  }
  return [...groups].flatMap(([key, numbers]) => (key !== undefined && numbers.length > 1 ? [numbers] : []));
}

/** A signature or a mirrored UID makes each tag's link its own, and so does `{uid}`. */
function sameLinkWarnings(rows: BatchRow[], { sun, mirror }: Variation): string[] {
  if (sun || mirror === "uid" || mirror === "both") return [];
  const groups = sharing(rows, ({ number, recordsFor }) => {
    const ownUid = number.toString(16).padStart(14, "0");
    return recordsFor(ownUid).find((record) => record.type === "uri")?.uri;
  });
  const warnings = groups.slice(0, SHOWN_ROWS).map((numbers) => `${listRows(numbers)} have the same link.`);
  const more = groups.length - SHOWN_ROWS;
  return more > 0 ? [...warnings, `${more} more links are in several rows.`] : warnings;
}

function requireUidUse(
  { name, header, headings }: NamedTable<string>,
  sheet: Sheet,
  { matchUid }: PlanOptions,
): void {
  if (matchUid && !headings.uid) refuseRow(`${name} has no uid column, so its rows cannot go by UID.`);
  if (matchUid || !sheet.isExport || !header.cells.map(headingKey).includes("uid")) return;
  const problem = `${name} is an export, so each row belongs to one tag. For new tags, remove its uid column.`;
  throw new InputError("INVALID_ROWS", problem, { remedy: "matchUid" });
}

/** Gathers the rows that share a message. */
class RowNotes {
  readonly #rows = new Map<string, number[]>();

  add(row: number, text: string): void {
    const rows = this.#rows.get(text) ?? [];
    if (rows.at(-1) !== row) rows.push(row);
    this.#rows.set(text, rows);
  }

  get lines(): string[] {
    return [...this.#rows].map(([text, numbers]) => `${listRows(numbers)}: ${text}`);
  }
}

function openRows(
  source: TableSource,
  options: PlanOptions,
  warnings: string[],
): Promise<NamedTable<string>> {
  const { encoding, sheet, records } = options;
  if (records && !options.template && !options.mirror) {
    throw new InputError(
      "INVALID_PARAMETERS",
      "In a batch, the records that you give are a template for every row.",
      { remedy: "useTemplate" },
    );
  }
  const anyOf = records && placeholderNames(records).filter((name) => name.toLowerCase() !== "uid");
  const onWarning = (text: string): void => void warnings.push(text);
  const columns = { ...(records ? { label: ["name"] } : SHEET_COLUMNS), ...(options.matchUid && UID_COLUMN) };
  return openNamedTable<string>(source, columns, {
    encoding,
    sheet,
    onWarning,
    anyOf,
    linkColumn: "url",
  });
}

/** Reads a CSV or xlsx file and validates every row. Throws `INVALID_ROWS`, naming them, if any is bad. */
export async function planBatch(source: TableSource, options: PlanOptions = {}): Promise<BatchPlan> {
  const warnings: string[] = [];
  const table = await openRows(source, options, warnings);
  const found: NamedRow<Column>[] = [];
  for await (const batch of table) found.push(...batch);
  if (found.length === 0) throw new InputError("INVALID_ROWS", `${table.name} has no rows under its header.`);

  const sheet = new Sheet(table.header, options.matchUid === true);
  requireUidUse(table, sheet, options);
  const planning = { sheet, options, paddedColumns: paddedColumnsOf(found), used: new Set<string>() };
  const rows: BatchRow[] = [];
  const [problems, notes] = [new RowNotes(), new RowNotes()];
  for (const row of found) {
    try {
      rows.push(planRow(row, planning, (text) => notes.add(row.number, text)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.add(row.number, error.message);
    }
  }
  const { records, template, mirror, matchUid } = options;
  if (!records && !sheet.isExport)
    warnings.push(
      ...ignoredColumns(table.otherHeadings.filter((one) => !planning.used.has(headingKey(one)))),
    );
  if ((template || mirror) && !matchUid && table.header.cells.map(headingKey).includes("uid")) {
    warnings.push("{uid} is the tag's own UID. To use the column of that name, rename it.");
  }
  const twins = sharing(rows, ({ uid }) => uid && uidSpellings(uid).sort()[0]);
  const refused = found.length - rows.length + twins.flat().length;
  if (refused > 0) {
    const reasons = [...problems.lines, ...twins.map((numbers) => `${listRows(numbers)} name the same tag.`)];
    const count = `${refused} of ${found.length} rows in ${table.name} cannot be written`;
    refuseRow(
      [`${count}, so no tag was touched:`, ...reasons.slice(0, SHOWN_ROWS * 2), ...warnings].join("\n"),
    );
  }
  warnings.push(...sameLinkWarnings(rows, options), ...notes.lines);
  return { name: table.name, rows, sheet, isTemplate: records !== undefined, mirror, matchUid, warnings };
}
