import type { Expectations, RowReader } from "../reader.js";
import type { Row } from "../row.js";
import type { ByteSource } from "../source.js";
import { refuseWrongText } from "../wrongFiles.js";
import { createDecoder } from "./decoder.js";
import { LineSplitter } from "./lines.js";
import { RowParser } from "./rowParser.js";

/** Reads a plain list, or rows with separators. */
export function readText(
  source: ByteSource,
  encoding: string | undefined,
  expected: Expectations,
): RowReader {
  const preview = createDecoder(source.head, encoding);
  refuseWrongText(source.name, preview.write(source.head.subarray(0, 4096)) + (preview.end() ?? ""));

  const decoder = createDecoder(source.head, encoding);
  const lines = new LineSplitter();
  const parser = new RowParser(expected);
  async function* batches(): AsyncGenerator<Row[]> {
    let isStart = true;
    for await (const chunk of source.chunks) {
      const text = decoder.write(chunk);
      yield parser.parse(lines.write(isStart ? text.replace(/^\ufeff/, "") : text), false);
      isStart &&= text === "";
    }
    yield parser.parse([...lines.write(decoder.end() ?? ""), ...lines.end()], true);
  }
  return {
    batches: batches(),
    fraction: source.fraction,
    guessedEncoding: () => decoder.guess,
    separator: () => parser.dialect.separator,
    close: source.close,
  };
}
