import { InputError } from "../errors.js";
import { nearest } from "../nearest.js";
import { describeColumns, headingKey, looksLikeFooter, onlyColumn, repeatsHeader } from "./headings.js";
import { lookAhead } from "./reader.js";
import { filledCells, formulaProblem, quoted, type Row, usualCount, widest } from "./row.js";
import { type Batches, openTable, type Table, type TableOptions, type TableSource } from "./table.js";
import { emptyTable } from "./wrongFiles.js";

/** For each column, the other headings that it may have, best first. Its own name always counts. */
export type ColumnAliases<Name extends string> = Readonly<Record<Name, readonly string[]>>;

export interface NamedRow<Name extends string> {
  number: number;
  /** An empty string where the cell is empty or the table lacks the column. */
  values: Record<Name, string>;
  /** The same cells with their padding, for values such as passwords in which a space may be meant. */
  untrimmed: Record<Name, string>;
  /** Every cell, in the order of the header. */
  cells: readonly string[];
  problem?: string;
  /** The cell under any heading of the table, or `undefined` if it has no such column. */
  cell(heading: string): string | undefined;
}

export interface HeaderOptions<Name extends string> {
  /** Lets a list of links do without a header, as the values of this column. */
  linkColumn?: Name;
  /** For a table whose columns may be called anything: the headings to expect. Every row then counts. */
  anyOf?: readonly string[] | undefined;
}

export interface NamedTable<Name extends string> extends Batches<NamedRow<Name>> {
  readonly header: Row;
  /** The heading under which each column was found. */
  readonly headings: Partial<Record<Name, string>>;
  /** The headings that match no column. */
  readonly otherHeadings: string[];
}

interface Layout<Name extends string> {
  header: Row;
  columns: (readonly [Name, number | undefined])[];
  keepsEveryRow: boolean;
}

const HEADER_ROWS = 50;
const LINK = /^([a-z][a-z\d+.-]*:\/\/|(tel|mailto|sms|geo):|[a-z]+:[a-z]+:)\S/i;

/** A row with a link is data, even if another of its cells reads like a heading. */
const holdsLink = (row: Row): boolean => row.cells.some((cell) => LINK.test(cell));

/** The row with the most known headings. A title may match a heading too, so the row with more cells wins a tie. */
function findHeader(rows: Row[], known: Set<string>): Row | undefined {
  const rated = rows.slice(0, HEADER_ROWS).map((row) => ({
    row,
    matches: new Set(row.cells.map(headingKey).filter((key) => known.has(key))).size,
    filled: filledCells(row).length,
  }));
  return rated
    .filter(({ row, matches }) => matches > 0 && !holdsLink(row))
    .sort((a, b) => b.matches - a.matches || b.filled - a.filled)[0]?.row;
}

/** The header of a table in which no heading is known. A list of links gets one above its first row. */
function assumedHeader(rows: Row[], { linkColumn, anyOf }: HeaderOptions<string>): Row | undefined {
  const first = anyOf ? widest(rows) : rows[0];
  if (first && anyOf) return holdsLink(first) ? undefined : first;
  const isList = usualCount(rows.map((row) => row.cells.findLastIndex(Boolean))) === 0;
  return linkColumn && first && isList && holdsLink(first) ? { number: 0, cells: [linkColumn] } : undefined;
}

function noHeader(file: string, rows: Row[], names: string[]): InputError {
  const row = widest(rows);
  if (!row) return emptyTable(file);
  const meant = row.cells.map((cell) => nearest(cell, names)).find(Boolean);
  return new InputError(
    "HEADER_NOT_FOUND",
    `No header row in ${file}: row ${row.number} has ${describeColumns(row)}. ` +
      `${meant ? `Did you mean "${meant}"? ` : ""}Head the columns with these names: ${names.join(", ")}.`,
  );
}

function nameCells<Name extends string>(table: Table, layout: Layout<Name>, row: Row): NamedRow<Name> {
  const width = layout.header.cells.length;
  let { cells, untrimmed = cells, problem } = row;
  const extraCells = table.extraCellsProblem(row, width);
  if (extraCells && width === 1) {
    // Under a lone heading, what looks like a separator is part of the value.
    untrimmed = [untrimmed.join(table.separator)];
    cells = untrimmed.map((cell) => cell.trim());
  } else problem ??= extraCells;
  const pick = (from: string[]): Record<string, string> =>
    Object.fromEntries(layout.columns.map(([name, at]) => [name, from[at ?? -1] ?? ""]));
  const values = pick(cells);
  for (const value of Object.values(values)) {
    table.checkEncoding(row, value);
    problem ??= formulaProblem(value);
  }
  const cell = (heading: string): string | undefined => {
    const { header } = layout;
    const exact = header.cells.flatMap((other, index) => (other === heading ? [index] : []));
    const at = exact.length === 1 ? exact[0] : onlyColumn(table.name, header, [heading]);
    const value = at === undefined ? undefined : (cells[at] ?? "");
    table.checkEncoding(row, value ?? "");
    return value;
  };
  return { number: row.number, values, untrimmed: pick(untrimmed), cells, cell, ...(problem && { problem }) };
}

/** Yields the rows below the header. A row that looks like a footer counts as data if other rows follow it. */
async function* bodyRows<Name extends string>(
  table: Table,
  layout: Layout<Name>,
  batches: AsyncIterable<Row[]>,
): AsyncGenerator<NamedRow<Name>[]> {
  const { header } = layout;
  const held: Row[] = [];
  for await (const rows of batches) {
    const body: Row[] = [];
    for (const row of rows) {
      if (row.number <= header.number || repeatsHeader(row, header)) continue;
      if (looksLikeFooter(row) && held.length < HEADER_ROWS) held.push(row);
      else body.push(...held.splice(0), row);
    }
    yield body
      .map((row) => nameCells(table, layout, row))
      .filter(
        ({ values, problem }) => layout.keepsEveryRow || problem || Object.values(values).some(Boolean),
      );
  }
  for (const row of held) {
    table.warn(
      `Row ${row.number} of ${table.name} is left out as a footer: ${quoted(filledCells(row).join(" "))}.`,
    );
  }
}

/** Opens a table that has a header, and returns the cells of each row below it by column name. */
export async function openNamedTable<Name extends string>(
  source: TableSource,
  aliases: ColumnAliases<Name>,
  options: TableOptions & HeaderOptions<Name> = {},
): Promise<NamedTable<Name>> {
  const names = Object.keys(aliases) as Name[];
  const expected = options.anyOf ?? names.flatMap((name) => [name, ...aliases[name]]);
  const known = new Set(expected.map(headingKey).filter(Boolean));
  const table = await openTable(source, { ...options, isWantedSheet: (rows) => !!findHeader(rows, known) });
  try {
    const { start, batches } = await lookAhead(table, (rows) => {
      const found = findHeader(rows, known);
      return rows.length >= HEADER_ROWS || (found !== undefined && found !== rows.at(-1));
    });
    const header = findHeader(start, known) ?? assumedHeader(start, options);
    if (!header) throw noHeader(table.name, start, [...(options.anyOf?.length ? options.anyOf : names)]);
    const { cells } = header;
    const columns = names.map(
      (name) => [name, onlyColumn(table.name, header, [name, ...aliases[name]])] as const,
    );
    const headings: Partial<Record<Name, string>> = {};
    for (const [name, at] of columns) if (at !== undefined) headings[name] = cells[at];
    const otherHeadings = cells.filter((cell, index) => cell && !columns.some(([, at]) => at === index));
    const rows = bodyRows(table, { header, columns, keepsEveryRow: !!options.anyOf }, batches);
    return Object.assign(table.withItems(rows), { header, headings, otherHeadings });
  } catch (error) {
    table.close();
    throw error;
  }
}
