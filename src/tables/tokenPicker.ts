import { DetailColumns, type DetailOptions, type RowDetails } from "./deviceColumns.js";
import { EXPORT_HEADINGS, isExportHeader, unescaped } from "./deviceExport.js";
import { columnsNamed, looksLikeFooter, repeatsHeader } from "./headings.js";
import { retirementReader } from "./retired.js";
import { filledCells, type Row } from "./row.js";
import type { Table } from "./table.js";
import {
  containsToken,
  headingKind,
  listedTokens,
  looksLikeToken,
  TOKEN_LENGTH,
  tokenIn,
} from "./tokenClues.js";
import type { TokenLayout } from "./tokenColumn.js";

export interface TokenRow extends RowDetails {
  row: number;
  /** As the file has it: it may be malformed or a repeat. Empty only beside a `problem` or `leftOut`. */
  token: string;
  /** Set if `token` is a Firebase installation ID. */
  kind?: "fid";
  /** Why the row holds no device. Only a reader of `devices` gets such rows, so that it can count them. */
  leftOut?: string;
}

export interface PickOptions extends DetailOptions {
  /** The token column, by heading, number from 1 or letter. */
  column?: string | number;
  /** The file holds Firebase installation IDs, whatever its heading says. */
  fids?: boolean;
}

export const NO_TOKEN = "without a token";
const SEVERAL_LINES = "its token cell has several lines. Look for a stray quote";
const RUN_TOGETHER = "a second token follows its last column. Look for a stray quote or a missing line break";

function unreadable(row: Row, problem: string): TokenRow {
  return { row: row.number, token: "", problem };
}

/** Takes the tokens out of rows whose layout is known. Any token that it leaves out is reported. */
export class TokenPicker {
  readonly #table: Table;
  readonly #layout: TokenLayout;
  readonly #details: DetailColumns;
  readonly #isExport: boolean;
  readonly #kindColumn: number | undefined;
  /** Set if the rows are read as devices. */
  readonly #retirementOf: ((row: Row) => string | undefined) | undefined;
  readonly #holdsFids: boolean;
  /** Tokens in other columns are reported only if the user did not choose the column. */
  readonly #isColumnGuessed: boolean;
  #hasWarned = false;

  constructor(table: Table, layout: TokenLayout, options: PickOptions) {
    const { header, column } = layout;
    this.#table = table;
    this.#layout = layout;
    this.#details = new DetailColumns(table, layout, options);
    this.#isExport = header?.cells[column]?.toLowerCase() === EXPORT_HEADINGS.token && isExportHeader(header);
    this.#kindColumn = header && columnsNamed(header, [EXPORT_HEADINGS.kind])[0];
    this.#retirementOf = options.devices ? retirementReader(header) : undefined;
    this.#holdsFids = options.fids === true || headingKind(header?.cells[column] ?? "") === "fid";
    this.#isColumnGuessed = options.column === undefined && !this.#isExport && !this.#holdsFids;
  }

  async *pickFrom(batches: AsyncIterable<Row[]>): AsyncGenerator<TokenRow[]> {
    const { firstRow } = this.#layout;
    for await (const rows of batches)
      yield rows.flatMap((row) => (row.number >= firstRow ? this.#entriesOf(row) : []));
  }

  #entriesOf(row: Row): TokenRow[] {
    const { isList, column, header } = this.#layout;
    const { cells } = row;
    if (isList && cells.length > 1) {
      const tokens = cells.filter(looksLikeToken).map((cell) => this.#entry(row, tokenIn(cell)));
      const whole = filledCells(row).join(this.#table.separator ?? ",");
      return tokens.length > 0 ? tokens : this.#irregularEntries(row, tokenIn(whole));
    }
    const listed = row.problem ? undefined : listedTokens(cells[column]);
    if (listed)
      return listed.length > 0 ? listed.map((one) => this.#entry(row, one)) : this.#withoutToken(row);
    const token = tokenIn(cells[column]);
    if (token.length < TOKEN_LENGTH || row.problem || token.includes("\n"))
      return this.#irregularEntries(row, token);
    const hasSpare = header && cells.slice(Math.max(header.cells.length, column + 1)).some(containsToken);
    return hasSpare ? [this.#entry(row, token), unreadable(row, RUN_TOGETHER)] : [this.#entry(row, token)];
  }

  #irregularEntries(row: Row, token: string): TokenRow[] {
    if (row.problem) {
      // A whole token can be trusted whatever is wrong with the row; the details beside it cannot.
      const isUsable = looksLikeToken(token) && this.#details.isEmpty;
      return [isUsable ? this.#entry(row, token) : unreadable(row, row.problem)];
    }
    if (this.#isNotData(row, token)) return [];
    const problem = token.includes("\n") ? SEVERAL_LINES : this.#shiftProblem(row, token);
    if (problem) return [unreadable(row, problem)];
    this.#table.checkEncoding(row, token);
    return token ? [this.#entry(row, token)] : this.#withoutToken(row);
  }

  #withoutToken(row: Row): TokenRow[] {
    return this.#retirementOf ? [{ row: row.number, token: "", leftOut: NO_TOKEN }] : [];
  }

  #isNotData(row: Row, token: string): boolean {
    const { header } = this.#layout;
    if (token.startsWith("#") && !/^#(N\/A|[A-Z/0]+[!?])$/.test(token)) return true;
    return looksLikeFooter(row) || (header ? repeatsHeader(row, header) : headingKind(token) === "token");
  }

  /** Reports a token in another column, which a stray separator moved there or which is a second token column. */
  #shiftProblem({ cells, number }: Row, token: string): string | undefined {
    const { column, header } = this.#layout;
    const found = cells.findIndex(containsToken);
    if (!this.#isColumnGuessed || found < 0 || found === column || containsToken(token)) return undefined;
    const isWhole = cells.length === header?.cells.length && looksLikeToken(cells[found]);
    if (!isWhole && !/token/i.test(header?.cells[found] ?? "")) {
      return `its token is in column ${found + 1}, not ${column + 1}. Check the row's separators and quotes`;
    }
    if (!this.#hasWarned) {
      const place = `Row ${number} of ${this.#table.name} has a token in column ${found + 1}`;
      this.#table.warn(`${place}, but only column ${column + 1} is read.`, "chooseColumn");
    }
    this.#hasWarned = true;
    return undefined;
  }

  #entry(row: Row, token: string): TokenRow {
    const leftOut = this.#retirementOf?.(row);
    // In a row with too many cells, the mark may be another column's value.
    const problem = leftOut && this.#table.extraCellsProblem(row, this.#layout.header?.cells.length ?? 0);
    if (leftOut) return problem ? unreadable(row, problem) : { row: row.number, token, leftOut };
    const entry: TokenRow = { row: row.number, token: this.#isExport ? unescaped(token) : token };
    const isFid = this.#isExport
      ? row.cells[this.#kindColumn ?? -1] === "fid"
      : this.#holdsFids && !looksLikeToken(token);
    if (isFid) entry.kind = "fid";
    this.#details.read(row, entry);
    return entry;
  }
}
