import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../errors.js";
import type { NdefRecord } from "../../ndef/index.js";
import type { NamedRow } from "../../tables/header.js";
import { headingKey } from "../../tables/headings.js";
import { formulaProblem } from "../../tables/row.js";
import type { TableOptions } from "../../tables/table.js";
import { type ComposedMessage, composeMessage, unsignedRecords, type Variation } from "../composeMessage.js";
import type { TemplateRow } from "../template.js";
import { cellsOf, cellWarnings, hasHiddenCharacter } from "./cellChecks.js";
import { type Cells, type Column, ROUNDED_NUMBER, rowRecords } from "./rowRecords.js";
import type { Sheet } from "./sheet.js";
import { parseUid } from "./uids.js";

export interface BatchRow extends Pick<ComposedMessage, "message" | "forTag"> {
  /** The row's number in the spreadsheet. */
  number: number;
  /** Tells the row apart in prompts and the log. It never holds a password. */
  label: string;
  /** The tag that the row names, if rows go by UID. */
  uid?: string | undefined;
  /** The message from the best column of each kind alone, if that differs. Older logs record this one. */
  messageWithoutSpares?: Buffer | undefined;
  cells: string[];
  /** The records before any placeholder is filled in. */
  inputs: readonly unknown[];
  /** The records of the tag with this UID, without a signature. */
  recordsFor(tagId: string): NdefRecord[];
}

export interface PlanOptions extends Pick<TableOptions, "encoding" | "sheet">, Variation {
  /** The records of every tag, with placeholders for its row's cells. Unset: the columns make the records. */
  records?: readonly unknown[] | undefined;
  /** Each row goes to the tag that its `uid` column names. */
  matchUid?: boolean | undefined;
}

const MAX_LABEL_LENGTH = 80;
/** A Type 4 file can hold no more, and other tags hold far less. */
const MAX_MESSAGE_BYTES = 32_766;

function labelOf(label: string, [record]: NdefRecord[], cells?: Cells): string {
  const { firstName = "", lastName = "", organization, ssid, mime, aar } = cells ?? {};
  const link = record?.type === "uri" ? record.uri : cells?.url;
  const address = link?.replace(/\/\/[^/]*@/, "//").replace(/[?#].*/, "");
  const name = label || `${firstName} ${lastName}`.trim() || organization || ssid || address || mime || aar;
  return [...(name || record?.type || "").replace(/[\s\p{Cc}]+/gu, " ")].slice(0, MAX_LABEL_LENGTH).join("");
}

/** Returns the row's cells for a template. It notes which columns are used, and refuses spoilt cells. */
function templateRow(
  row: NamedRow<string>,
  sheet: Sheet,
  used: Set<string>,
  warn: (text: string) => void,
): TemplateRow {
  return {
    headings: sheet.header.cells,
    cell(heading) {
      const found = row.cell(heading);
      const value = found && sheet.text(found);
      used.add(headingKey(heading));
      const isRounded = ROUNDED_NUMBER.test(value ?? "");
      const problem = isRounded
        ? "a spreadsheet has rounded it. Format the column as text"
        : formulaProblem(value ?? "");
      if (problem) throw new InputError("INVALID_ROWS", `The cell {${heading}} cannot be used: ${problem}.`);
      if (value && hasHiddenCharacter(value))
        warn(
          `The cell {${heading}} holds an invisible character or a separate accent, which is written too.`,
        );
      return value;
    },
  };
}

/** What the rows of one table share. */
interface Planning {
  sheet: Sheet;
  options: PlanOptions;
  paddedColumns: Column[];
  /** The keys of the headings that placeholders name. */
  used: Set<string>;
}

export function refuseRow(problem: string): never {
  throw new InputError("INVALID_ROWS", problem);
}

function messageOrNone(compose: () => ComposedMessage): Buffer | undefined {
  try {
    return compose().message;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function planRow(row: NamedRow<string>, planning: Planning, warn: (text: string) => void): BatchRow {
  const { sheet, options, paddedColumns, used } = planning;
  if (row.problem) refuseRow(`${row.problem}.`);
  const best = options.records ? undefined : cellsOf(row, paddedColumns, warn);
  const cells = best && sheet.completed(row, best, warn);
  if (sheet.isExport && cells?.ssid && !cells.password && !/^open$/i.test(cells.security))
    refuseRow('An export holds no Wi-Fi password. Add a column "password", or "security" with OPEN.');
  const inputs = cells ? rowRecords(cells, sheet.link(row)) : (options.records ?? []);
  const values = templateRow(row, sheet, used, warn);
  const { message, records, warnings, forTag } = composeMessage(inputs, options, values);
  if (message.length > MAX_MESSAGE_BYTES)
    refuseRow(`Its message takes ${message.length} bytes, more than any tag holds.`);
  for (const warning of [...(cells ? cellWarnings(cells, records) : []), ...warnings]) warn(warning);
  const usesSpares = best && !sheet.isExport && !isDeepStrictEqual(best, cells);
  return {
    number: row.number,
    label: labelOf(sheet.text(row.values.label), records, cells),
    uid: options.matchUid ? parseUid(row.values.uid ?? "") : undefined,
    message,
    messageWithoutSpares: usesSpares
      ? messageOrNone(() => composeMessage(rowRecords(best), options, values))
      : undefined,
    forTag,
    cells: row.cells.map((cell) => sheet.text(cell)),
    inputs,
    recordsFor: (tagId) => unsignedRecords(inputs, options, tagId, values),
  };
}
