import { InputError } from "../errors.js";
import { nearest } from "../nearest.js";
import { isExportHeader } from "./deviceExport.js";
import { columnsNamed, describeColumns, looksLikeFooter, repeatsHeader } from "./headings.js";
import { oneSignalColumns } from "./retired.js";
import { filledCells, type Row, usualCount, widest } from "./row.js";
import {
  containsToken,
  type HeadingKind,
  headingKind,
  holdsTokens,
  looksLikeLabel,
  looksLikeToken,
  tokenIn,
} from "./tokenClues.js";

export interface TokenLayout {
  column: number;
  header?: Row;
  /** The number of the first row that can hold a token. */
  firstRow: number;
  /** A list has nothing but tokens, so a line may hold several. */
  isList: boolean;
  /** Rows that are left out only because they look like a title or header. */
  guessedTitles: Row[];
  /** The first rows that can hold a token. */
  sample: Row[];
}

const HEADER_ROWS = 50;
const CHOOSE = { remedy: "chooseColumn" } as const;

/** What the first rows of a table tell about where its tokens are. */
export class TokenSample {
  readonly #file: string;
  readonly #rows: Row[];
  /** The rows above the first real token. */
  readonly #top: Row[];
  /** The columns that hold real tokens. */
  readonly #real: number[];
  readonly #isList: boolean;
  readonly #header: Row | undefined;

  constructor(file: string, rows: Row[]) {
    this.#file = file;
    this.#rows = rows;
    const withTokens = rows.filter((row) => row.cells.some(holdsTokens));
    const firstReal = withTokens[0]?.number ?? Number.POSITIVE_INFINITY;
    this.#top = rows.slice(0, HEADER_ROWS).filter((row) => row.number < firstReal);
    const real = withTokens.flatMap(({ cells }) => [...cells.keys()].filter((at) => holdsTokens(cells[at])));
    this.#real = [...new Set(real)].sort((a, b) => a - b);
    const body = withTokens.length > 0 ? withTokens : rows.filter((row) => !looksLikeFooter(row));
    const isNarrow = usualCount(body.map((row) => filledCells(row).length)) === 1;
    const isOneLine = rows.length === 1 && withTokens.some((row) => filledCells(row).every(looksLikeToken));
    this.#header = this.#findHeader(isNarrow);
    this.#isList = isOneLine || (isNarrow && (!this.#header || filledCells(this.#header).length === 1));
  }

  /** Whether the rows hold a real token or a token heading. */
  get hasTokens(): boolean {
    return this.#real.length > 0 || this.#headed("push", "token", "fid").length > 0;
  }

  /** Whether the layout is certain, so that there is no need to wait for more rows of a slow stream. */
  get isEnough(): boolean {
    const last = this.#rows.at(-1);
    if (this.#real.length > 0) return this.#real.length === 1 || this.#rows.length > 1;
    if (!last || last === this.#header) return false;
    if (this.#isList) {
      // A first word may still turn out to be the heading of real tokens.
      const words = this.#rows.map((row) => filledCells(row).join(" ")).filter((text) => !/\s/.test(text));
      return words.length > 1 || !words.every(looksLikeLabel);
    }
    const [named, ...others] = this.#headed("push", "token");
    return named !== undefined && others.length === 0 && tokenIn(last.cells[named]) !== "";
  }

  layout(wanted: string | undefined, prefersFids = false): TokenLayout {
    const [first] = this.#rows;
    const knownHeader = this.#header ?? first;
    const known =
      knownHeader && isExportHeader(knownHeader)
        ? columnsNamed(knownHeader, ["token"])[0]
        : oneSignalColumns(knownHeader)?.token;
    if (wanted === undefined && known !== undefined) return this.#layoutAt(known, knownHeader, false);
    const fids = prefersFids ? this.#headed("fid") : [];
    if (wanted === undefined && fids.length > 0) return this.#layoutAt(this.#only(fids), this.#header, false);
    if (wanted === undefined) return this.#layoutAt(this.#findColumn(), this.#header, this.#isList);
    const rows = this.#top.filter((row) => columnsNamed(row, [wanted]).length > 0);
    const isPosition = /^\d+$/.test(wanted);
    const header = isPosition ? rows.find((row) => row === this.#header) : widest(rows);
    if (!header) return this.#layoutAt(this.#position(wanted), this.#header, false);
    const columns = columnsNamed(header, [wanted]);
    return this.#layoutAt(this.#only(columns, header), header, false);
  }

  #findHeader(isNarrow: boolean): Row | undefined {
    const isHeader = (row: Row): boolean => {
      const kinds = filledCells(row).map(headingKind);
      if (kinds.length === 1) return isNarrow && kinds[0] !== "unknown" && kinds[0] !== "possible";
      if (kinds.some((kind) => ["push", "token", "fid"].includes(kind))) return true;
      return kinds.some((kind) => kind !== "unknown") && filledCells(row).every(looksLikeLabel);
    };
    // In a list of test tokens, a word below the first of them cannot be the header.
    const firstWord = this.#top.find(({ cells }) => /^\S*\d\S*$/.test(cells.join("")) && !cells.includes(""));
    const isAbove = (row: Row): boolean =>
      filledCells(row).length > 1 || this.#real.length > 0 || !firstWord || row.number < firstWord.number;
    return widest(this.#top.filter((row) => isHeader(row) && isAbove(row)));
  }

  #headed(...kinds: HeadingKind[]): number[] {
    const cells = this.#header?.cells ?? [];
    return [...cells.keys()].filter((at) => kinds.includes(headingKind(cells[at] ?? "")));
  }

  #findColumn(): number {
    const [push, named] = [this.#headed("push"), this.#headed("push", "token")];
    const real = this.#real.filter((at) => !this.#headed("secret").includes(at));
    if (real.length > 0) {
      const agreed = real.filter((at) => named.includes(at));
      if (this.#isList) return agreed[0] ?? real[0] ?? 0;
      return this.#only(agreed.length > 0 ? agreed : [...push, ...real]);
    }
    const byName = [push, named, this.#headed("possible"), this.#headed("fid")].find(
      (columns) => columns.length > 0,
    );
    if (byName) return this.#only(byName);
    this.#refuseJoinedCells();
    if (!this.#isList || this.#headed("secret", "other").length > 0) return this.#only([]);
    return usualCount(this.#rows.map(({ cells }) => cells.findIndex(Boolean)).filter((at) => at >= 0));
  }

  #refuseJoinedCells(): void {
    const joined = this.#rows.filter(({ cells }) => cells.some(containsToken));
    if (!joined[0] || this.#real.length > 0 || joined.length * 2 < this.#rows.length) return;
    throw new InputError(
      "COLUMN_NOT_FOUND",
      `The tokens of ${this.#file} share a cell with other text, as in row ${joined[0].number}. Put a comma or tab between the columns, and no quotes around whole rows.`,
    );
  }

  #only(candidates: number[], header: Row | undefined = this.#shownRow()): number {
    const [column, ...others] = candidates;
    if (column !== undefined && others.length === 0) return column;
    if (column === undefined) {
      const message = `No token column found in ${this.#file}. ${this.#listColumns()}`;
      throw new InputError("COLUMN_NOT_FOUND", message, CHOOSE);
    }
    const names =
      (header && describeColumns(header, candidates)) || candidates.map((at) => at + 1).join(", ");
    throw new InputError(
      "COLUMN_AMBIGUOUS",
      `Several columns of ${this.#file} may hold the tokens: ${names}.`,
      CHOOSE,
    );
  }

  /** A column given by number, or by its letter in a spreadsheet. */
  #position(wanted: string): number {
    const column = /^[A-Z]$/i.test(wanted) ? Number.parseInt(wanted, 36) - 10 : Number(wanted) - 1;
    if (this.#rows.some(({ cells }) => cells[column] !== undefined)) return column;
    const meant = nearest(wanted, this.#shownRow()?.cells ?? []);
    const hint = meant ? ` Did you mean "${meant}"?` : "";
    throw new InputError(
      "COLUMN_NOT_FOUND",
      `No column "${wanted}" in ${this.#file}. ${this.#listColumns()}${hint}`,
      CHOOSE,
    );
  }

  #shownRow(): Row | undefined {
    return this.#header ?? widest(this.#rows.slice(0, HEADER_ROWS));
  }

  #listColumns(): string {
    const row = this.#shownRow();
    return row?.cells.length ? `Its columns are ${describeColumns(row)}.` : "";
  }

  #layoutAt(column: number, header: Row | undefined, isList: boolean): TokenLayout {
    if (header) {
      const words = this.#top.filter(
        (row) => row.number < header.number && !/\s/.test(filledCells(row).join(" ")),
      );
      const sample = this.#rows.filter(
        (row) => row.number > header.number && !repeatsHeader(row, header) && !looksLikeFooter(row),
      );
      return {
        column,
        header,
        firstRow: header.number + 1,
        isList,
        guessedTitles: isList ? words : [],
        sample,
      };
    }
    // A single word is a heading if real tokens follow it. In a list of test tokens, it is a token.
    const isTitle = (cell: string): boolean =>
      this.#real.length > 0 ? looksLikeLabel(cell) : /\s/.test(cell);
    const end = this.#top.findIndex(({ cells }) => cells[column] && !isTitle(cells[column]));
    const above = end < 0 ? this.#top : this.#top.slice(0, end);
    // If every row looks like a title, none is treated as one.
    const titles =
      above.length === this.#rows.length ? [] : above.filter(({ cells }) => tokenIn(cells[column]));
    const guessed = this.#isList ? titles.at(-1) : widest(titles);
    const firstRow = (guessed?.number ?? 0) + 1;
    const guessedTitles = titles.filter((row) => row.number < firstRow);
    return {
      column,
      header: guessed,
      firstRow,
      isList,
      guessedTitles,
      sample: this.#rows.filter((row) => row.number >= firstRow),
    };
  }
}
