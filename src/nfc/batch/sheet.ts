import type { NamedRow } from "../../tables/header.js";
import { columnsNamed, headingKey } from "../../tables/headings.js";
import type { Row } from "../../tables/row.js";
import { type Cells, COLUMNS, type Column, PHONES } from "./rowRecords.js";

/** An export starts with these columns. Its other headings are in brackets if their cells make no records. */
export const EXPORT_COLUMNS = ["row", "uid", "label", "link"];

/** A sheet may have several columns for each of these, and fill any of them in a row. */
const WITH_SPARES: Column[] = [
  ...PHONES,
  "email",
  "organization",
  "jobTitle",
  "firstName",
  "lastName",
  "url",
];

/** The columns to look for: those that make records, and each spare one under its own heading. */
export const SHEET_COLUMNS = {
  ...Object.fromEntries(WITH_SPARES.flatMap((column) => COLUMNS[column].map((alias) => [alias, []]))),
  ...COLUMNS,
};

const isInBrackets = (heading: string): boolean => /^\(.+\)$/.test(heading);

/** An export puts an apostrophe before a cell that a spreadsheet would run as a formula. */
function unguarded(cell: string): string {
  return cell.replace(/^'(?=\s*[=+\-@＝＋－＠])/, "");
}

/** Reads the rows of one table, which may be an earlier batch's export. */
export class Sheet {
  readonly header: Row;
  /** Where an export has its link. Undefined for any other table. */
  readonly linkAt: number | undefined;
  readonly #positions: [Column, number[]][];

  /** An export is still known as one after some of its columns were moved or removed. */
  constructor(header: Row, matchUid: boolean) {
    const keys = header.cells.map(headingKey);
    const kept = EXPORT_COLUMNS.filter((name) => keys.includes(name)).length;
    const isExport = kept >= (matchUid ? 3 : 4) || header.cells.some(isInBrackets);
    this.header = header;
    this.linkAt = isExport && keys.includes("link") ? keys.indexOf("link") : undefined;
    const columns = this.isExport ? (Object.keys(COLUMNS) as Column[]) : WITH_SPARES;
    this.#positions = columns.map((column) => [column, this.positionsOf(column)]);
  }

  get isExport(): boolean {
    return this.linkAt !== undefined;
  }

  /** The positions of the columns that count as `column`, best first. */
  positionsOf(column: Column): number[] {
    const positions = [column, ...COLUMNS[column]].flatMap((heading) => columnsNamed(this.header, [heading]));
    const makesRecords = (at: number): boolean =>
      !this.isExport || (at !== this.linkAt && !isInBrackets(this.header.cells[at] ?? ""));
    return [...new Set(positions)].filter(makesRecords);
  }

  text(cell = ""): string {
    return this.isExport ? unguarded(cell) : cell;
  }

  /** The link of an export's row. */
  link({ cells }: NamedRow<string>): string {
    return this.text(cells[this.linkAt ?? -1]);
  }

  /** Returns `best` with each value taken from the first of its columns that this row fills. */
  completed(row: NamedRow<string>, best: Cells, warn: (text: string) => void): Cells {
    const cells = { ...best };
    for (const [column, positions] of this.#positions) {
      const [first = -1, ...others] = positions.filter((at) => row.cells[at]);
      cells[column] = this.text(row.cells[first]);
      for (const at of others.filter((other) => row.cells[other] !== row.cells[first]))
        warn(`"${this.header.cells[at]}" is not written, as "${this.header.cells[first]}" is filled too.`);
    }
    return cells;
  }
}
