import type { Row } from "./row.js";

/** What the reader of one file format gives to `openTable`. */
export interface RowReader {
  batches: AsyncIterable<Row[]>;
  fraction(): number | undefined;
  /** The code page that was assumed, once text has turned up that is not Unicode. */
  guessedEncoding?(): string | undefined;
  separator?(): string | undefined;
  close(): void;
}

/** What a caller knows about the table that it expects. It settles what a file leaves open. */
export interface Expectations {
  /** Whether the first rows of a sheet are those of the wanted table. */
  isWantedSheet?(rows: Row[]): boolean;
  /** Whether quoted text of several lines is really rows between two stray quotes. */
  holdsRows?(text: string): boolean;
}

/** Yields the items that were taken from `rest` to look ahead, then the others. */
export async function* resume<Item>(taken: Item, rest: AsyncIterator<Item>): AsyncGenerator<Item> {
  try {
    yield taken;
    for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
  } finally {
    await rest.return?.();
  }
}
