import { type Row, sizeOf } from "./row.js";

const MAX_LOOK_AHEAD_BYTES = 32 * 1024 * 1024;

/** What the reader of one file format returns to `openTable`. */
export interface RowReader {
  batches: AsyncIterable<Row[]>;
  fraction(): number | undefined;
  /** The code page that was assumed, once text has turned up that is not Unicode. */
  guessedEncoding?(): string | undefined;
  separator?(): string | undefined;
  close(): void;
}

/** What the caller knows about the table. It decides the cases in which the file is ambiguous. */
export interface Expectations {
  /** Whether the first rows of a sheet are those of the wanted table. */
  isWantedSheet?(rows: Row[]): boolean;
  /** Whether quoted text of several lines is really rows between two stray quotes. */
  holdsRows?(text: string): boolean;
}

/** Reads the first rows until `isEnough`, or until they take too much memory. `batches` then yields the whole table, starting with those rows. */
export async function lookAhead(
  table: AsyncIterable<Row[]>,
  isEnough: (rows: Row[]) => boolean,
): Promise<{ start: Row[]; batches: AsyncIterable<Row[]> }> {
  const rest = table[Symbol.asyncIterator]();
  let start: Row[] = [];
  for (let bytes = 0; bytes < MAX_LOOK_AHEAD_BYTES && !isEnough(start); ) {
    const next = await rest.next();
    if (next.done) break;
    start = start.concat(next.value);
    bytes += sizeOf(next.value);
  }
  async function* batches(): AsyncGenerator<Row[]> {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  }
  return { start, batches: batches() };
}
