import { type DeviceField, type DeviceHeadings, findDeviceColumns } from "./deviceColumns.js";
import { looksLikeFooter, repeatsHeader } from "./headings.js";
import { resume } from "./reader.js";
import { filledCells, quoted, type Row } from "./row.js";
import { type Batches, openTable, type Table, type TableOptions, type TableSource } from "./table.js";
import { containsToken, headingKind, looksLikeToken, tokenIn } from "./tokenClues.js";
import { type TokenLayout, TokenSample } from "./tokenColumn.js";
import { emptyTable } from "./wrongFiles.js";

export interface TokenRow extends Partial<Record<DeviceField, string>> {
  row: number;
  /** As the file has it: it may be malformed or a repeat. Empty only beside a `problem`. */
  token: string;
  /** Why the row could not be read. */
  problem?: string;
}

export interface TokenTableOptions extends TableOptions {
  /** The token column, by heading, number from 1 or letter. */
  column?: string | number;
  /** Also read `user`, `platform` and `lastSeen`, from the usual columns or from those named here. */
  devices?: boolean | DeviceHeadings;
}

export type TokenTable = Batches<TokenRow>;

/** How far to look for a sign of the token column. Many users in an export may have no token. */
const SAMPLE_ROWS = 5000;

function holdsRows(text: string): boolean {
  return containsToken(text) && text.trim().includes("\n");
}

function isFurniture(row: Row, token: string, { header }: TokenLayout): boolean {
  if (token.startsWith("#") && !/^#(N\/A|[A-Z/0]+[!?])$/.test(token)) return true;
  return looksLikeFooter(row) || (header ? repeatsHeader(row, header) : headingKind(token) === "token");
}

/** A token that a missing or extra separator has pushed out of its column must not vanish. */
function shiftProblem({ cells }: Row, { column, header }: TokenLayout): string | undefined {
  const found = cells.findIndex(containsToken);
  const isUnderHeading = header?.cells[found] && /token/i.test(header.cells[found]);
  if (found < 0 || isUnderHeading || found === column) return undefined;
  if (cells.length === header?.cells.length && looksLikeToken(cells[found])) return undefined;
  return `its token is in column ${found + 1}, not ${column + 1}. Check the row's separators and quotes`;
}

/** The entry of a row whose token cell is not simply a real token. */
function unusualRow(
  row: Row,
  token: string,
  layout: TokenLayout,
  isColumnGuessed: boolean,
): TokenRow | undefined {
  if (isFurniture(row, token, layout) && !row.problem) return undefined;
  const problem =
    row.problem ??
    (token.includes("\n") ? "its token cell has several lines. Look for a stray quote" : undefined) ??
    (isColumnGuessed ? shiftProblem(row, layout) : undefined);
  if (problem) return { row: row.number, token: "", problem };
  return token ? { row: row.number, token } : undefined;
}

async function* tokenRows(
  table: Table,
  batches: AsyncIterable<Row[]>,
  layout: TokenLayout,
  details: [DeviceField, number][],
  isColumnGuessed: boolean,
): AsyncGenerator<TokenRow[]> {
  const describe = (entry: TokenRow, row: Row): TokenRow => {
    for (const [field, column] of details) {
      const value = row.cells[column];
      if (!value || /^(null|\\N)$/i.test(value)) continue;
      table.checkEncoding(row, value);
      entry[field] = value;
    }
    return entry;
  };
  let isWatching = isColumnGuessed;
  const watchForOtherColumn = (row: Row): void => {
    const other = row.cells.findIndex(containsToken);
    if (other < 0) return;
    isWatching = false;
    table.warn(
      `Row ${row.number} of ${table.name} has a token in column ${other + 1}, but only column ${layout.column + 1} is read. Choose with --column.`,
    );
  };
  for await (const rows of batches) {
    const entries: TokenRow[] = [];
    for (const row of rows) {
      if (row.number < layout.firstRow) continue;
      const token = tokenIn(row.cells[layout.column]);
      if (layout.isList && row.cells.length > 1 && row.cells.some(looksLikeToken)) {
        for (const cell of row.cells.filter(looksLikeToken))
          entries.push({ row: row.number, token: tokenIn(cell) });
      } else if (token.length >= 120 && !row.problem && !token.includes("\n")) {
        entries.push(describe({ row: row.number, token }, row));
      } else if (row.problem && looksLikeToken(token) && details.length === 0) {
        entries.push({ row: row.number, token });
      } else {
        const entry = unusualRow(row, token, layout, isColumnGuessed);
        if (entry) entries.push(describe(entry, row));
        else if (isWatching) watchForOtherColumn(row);
      }
    }
    yield entries;
  }
}

async function readSample(name: string, batches: AsyncIterator<Row[]>): Promise<Row[]> {
  let rows: Row[] = [];
  while (rows.length < SAMPLE_ROWS && !new TokenSample(name, rows).isEnough) {
    const next = await batches.next();
    if (next.done) break;
    rows = rows.concat(next.value);
  }
  return rows;
}

/** Opens a list or table of push tokens. It has found the token column, or thrown, before any row is given. */
export async function openTokenTable(
  source: TableSource,
  options: TokenTableOptions = {},
): Promise<TokenTable> {
  const isWantedSheet = (rows: Row[]): boolean => new TokenSample("", rows).isPromising;
  const table = await openTable(source, { ...options, holdsRows, isWantedSheet });
  try {
    const batches = table[Symbol.asyncIterator]();
    const rows = await readSample(table.name, batches);
    if (rows.length === 0) throw emptyTable(table.name);
    const { column, devices } = options;
    const layout = new TokenSample(table.name, rows).layout(column?.toString().trim());
    const details = devices
      ? findDeviceColumns(table.name, layout.header, devices === true ? {} : devices)
      : [];
    for (const row of layout.guessedTitles) {
      const text = quoted(filledCells(row).join(", "));
      table.warn(`Row ${row.number} of ${table.name} is left out as a title or header: ${text}.`);
    }
    return table.carrying(tokenRows(table, resume(rows, batches), layout, details, column === undefined));
  } catch (error) {
    table.close();
    throw error;
  }
}
