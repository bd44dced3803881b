import type { Warn } from "../remedies.js";
import type { Expectations, RowReader } from "./reader.js";
import { quoted, type Row } from "./row.js";
import { type ByteSource, openBytes, type TableSource } from "./source.js";
import { readText } from "./text/textReader.js";
import { refuseWrongBytes } from "./wrongFiles.js";

export type { Row, TableSource };

export interface TableOptions {
  /** The code page of a text file that is not Unicode, such as `windows-1251`. */
  encoding?: string;
  /** A workbook's sheet, by name or from 1. */
  sheet?: string | number;
  /** Is called for each guess that may be wrong. The default is `process.emitWarning`. */
  onWarning?: Warn;
}

/** Items in batches, none of them empty. It can be read once, and closes itself when the loop ends. */
export interface Batches<Item> extends AsyncIterable<Item[]> {
  /** The source's name in messages. */
  readonly name: string;
  /** How much has been read, from 0 to 1. Unknown for a pipe until it ends. */
  readonly fraction: number | undefined;
  /** Stops reading. A loop that waits for a slow stream ends without an error. */
  close(): void;
}

export class Table implements Batches<Row> {
  readonly name: string;
  readonly warn: Warn;
  readonly #reader: RowReader;
  #isClosed = false;
  #isRead = false;
  #hasWarnedOfEncoding = false;

  constructor(name: string, reader: RowReader, warn: Warn) {
    this.name = name;
    this.#reader = reader;
    this.warn = warn;
  }

  get fraction(): number | undefined {
    return this.#isRead ? 1 : this.#reader.fraction();
  }

  get separator(): string | undefined {
    return this.#reader.separator?.();
  }

  /** Call this with each value that is used. It warns once if a value depends on a guessed code page. */
  checkEncoding(row: Row, value: string): void {
    const guess = this.#reader.guessedEncoding?.();
    if (!guess || this.#hasWarnedOfEncoding || !/\P{ASCII}/u.test(value)) return;
    this.#hasWarnedOfEncoding = true;
    this.warn(
      `The text of ${this.name} is not UTF-8, so it is read as ${guess}: check ${quoted(value)} in row ${row.number}. ` +
        'If that is wrong, save the file as "CSV UTF-8".',
      "nameEncoding",
    );
  }

  /** In a text file, a row that is wider than the header has a separator inside a value. */
  extraCellsProblem({ cells }: Row, width: number): string | undefined {
    if (!this.separator || !cells.slice(width).some(Boolean)) return undefined;
    return `it has more cells than the header. Put quotes around values with ${quoted(this.separator)}`;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Row[]> {
    try {
      for await (const rows of this.#reader.batches) {
        if (this.#isClosed) return;
        if (rows.length > 0) yield rows;
      }
      this.#isRead = true;
    } catch (error) {
      if (!this.#isClosed) throw error;
    } finally {
      this.close();
    }
  }

  close(): void {
    this.#isClosed = true;
    this.#reader.close();
  }

  /** Wraps items that a caller made from the rows, so that they share this table's name, progress and `close`. */
  withItems<Item>(items: AsyncIterable<Item[]>): Batches<Item> {
    const table = this;
    return {
      name: this.name,
      get fraction(): number | undefined {
        return table.fraction;
      },
      close: () => this.close(),
      async *[Symbol.asyncIterator](): AsyncGenerator<Item[]> {
        for await (const batch of items)
          if (batch.length > 0 && (table.#isRead || !table.#isClosed)) yield batch;
      },
    };
  }
}

function isZip({ head }: ByteSource): boolean {
  return /^504b(0304|0506)/.test(head.toString("hex", 0, 4));
}

/** Opens a plain list, CSV, TSV or xlsx file. The content tells which it is, never the name. */
export async function openTable(
  source: TableSource,
  options: TableOptions & Expectations = {},
): Promise<Table> {
  const warn = options.onWarning ?? ((message: string): void => process.emitWarning(message));
  const bytes = await openBytes(source);
  try {
    refuseWrongBytes(bytes.name, bytes.head);
    if (!isZip(bytes)) return new Table(bytes.name, readText(bytes, options.encoding, options), warn);
    const { readXlsx } = await import("./xlsx/xlsxReader.js");
    return new Table(bytes.name, await readXlsx(bytes, { ...options, warn }), warn);
  } catch (error) {
    bytes.close();
    throw error;
  }
}
