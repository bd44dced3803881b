import { InputError, messageOf, PushtapError } from "../../errors.js";
import type { Warn } from "../../remedies.js";
import type { Expectations, RowReader } from "../reader.js";
import { type Row, sizeOf } from "../row.js";
import type { ByteSource } from "../source.js";
import { notATable, refuseWrongArchive } from "../wrongFiles.js";
import { Archive } from "./archive.js";
import { LimitError } from "./limits.js";
import { numberFormatter } from "./numberFormat.js";
import { SharedStrings } from "./sharedStrings.js";
import { SheetParser } from "./sheetParser.js";
import { readWorkbook, type Sheet } from "./workbook.js";

const BATCH_ROWS = 256;
const BATCH_BYTES = 2 * 1024 * 1024;

interface XlsxOptions extends Expectations {
  sheet?: string | number;
  warn: Warn;
}

interface SheetBatch {
  rows: Row[];
  fraction: number;
  firstHiddenRow?: number;
}

type SheetReader = (sheet: Sheet) => AsyncGenerator<SheetBatch>;

function explain(name: string, error: unknown): PushtapError {
  if (error instanceof PushtapError) return error;
  if (error instanceof LimitError) {
    const problem = `Cannot read ${name}: the workbook has more than ${error.message}.`;
    return new InputError(
      "TABLE_TOO_LARGE",
      `${problem} Copy the rows that you need to a new workbook or a CSV file.`,
    );
  }
  const message = `Cannot read ${name}: the workbook is damaged or incomplete (${messageOf(error)}). Export it again.`;
  return new InputError("TABLE_DAMAGED", message, { cause: error });
}

function listed(sheets: Sheet[]): string {
  return sheets.map(({ name }) => `"${name}"`).join(", ");
}

function namedSheet(file: string, sheets: Sheet[], wanted: string): Sheet {
  const sheet =
    sheets.find(({ name }) => name.trim().toLowerCase() === wanted.trim().toLowerCase()) ??
    sheets.filter(({ isHidden }) => !isHidden)[Number(wanted) - 1];
  if (sheet) return sheet;
  throw new InputError(
    "SHEET_NOT_FOUND",
    `No sheet "${wanted}" in ${file}. Its sheets are ${listed(sheets)}.`,
  );
}

/** The first visible sheet that holds the wanted table, or else the first that has rows. */
async function likeliestSheet(
  file: string,
  sheets: Sheet[],
  read: SheetReader,
  { isWantedSheet, warn }: XlsxOptions,
): Promise<Sheet | undefined> {
  const filled: Sheet[] = [];
  let wanted: Sheet | undefined;
  for (const sheet of sheets.filter(({ isHidden }) => !isHidden)) {
    for await (const { rows } of read(sheet)) {
      if (rows.length > 0) filled.push(sheet);
      if (isWantedSheet?.(rows)) wanted ??= sheet;
      break;
    }
  }
  const chosen = wanted ?? filled[0];
  const others = chosen
    ? filled.filter((sheet) => sheet !== chosen)
    : sheets.filter(({ isHidden }) => isHidden);
  if (others.length > 0) {
    const reading = chosen ? `Reading sheet "${chosen.name}" of ${file}` : `Reading no sheet of ${file}`;
    warn(`${reading}, not ${listed(others)}.`, "chooseSheet");
  }
  return chosen;
}

async function openSheets(
  file: string,
  archive: Archive,
  strings: SharedStrings,
): Promise<{ sheets: Sheet[]; read: SheetReader }> {
  const part = archive.names.find((name) => /^(xl\/)?workbook\d*\.xml$/i.test(name));
  if (!part) {
    refuseWrongArchive(file, archive.names);
    throw notATable(file, "a zip archive", "Unpack it first.");
  }
  const { sheets, sharedStringsPart, formats, isFrom1904 } = await readWorkbook(archive, part);
  if (sharedStringsPart) await strings.load(archive, sharedStringsPart);
  const formatters = (formats.length > 0 ? formats : ["General"]).map((code) =>
    numberFormatter(code, isFrom1904),
  );
  async function* read(sheet: Sheet): AsyncGenerator<SheetBatch> {
    const parser = new SheetParser(strings, formatters);
    const take = (fraction: number): SheetBatch => ({
      rows: parser.rows.splice(0),
      fraction,
      firstHiddenRow: parser.firstHiddenRow,
    });
    for await (const fraction of archive.stream(sheet.part, parser)) {
      if (parser.rows.length >= BATCH_ROWS || sizeOf(parser.rows) >= BATCH_BYTES) yield take(fraction);
    }
    yield take(1);
  }
  return { sheets, read };
}

export async function readXlsx(source: ByteSource, options: XlsxOptions): Promise<RowReader> {
  const { name } = source;
  const strings = new SharedStrings();
  let archive: Archive | undefined;
  let fraction = 0;
  const close = (): void => {
    strings.close();
    archive?.close();
  };
  async function* batches(sheet: Iterable<SheetBatch> | AsyncIterable<SheetBatch>): AsyncGenerator<Row[]> {
    let hidden: number | undefined;
    try {
      for await (const batch of sheet) {
        if (batch.firstHiddenRow !== hidden) {
          hidden = batch.firstHiddenRow;
          options.warn(
            `Hidden or filtered rows of ${name}, such as row ${hidden}, are read like all others.`,
          );
        }
        fraction = batch.fraction;
        yield batch.rows;
      }
    } catch (error) {
      throw explain(name, error);
    }
  }
  try {
    archive = await Archive.open(source);
    const { sheets, read } = await openSheets(name, archive, strings);
    const sheet =
      options.sheet === undefined
        ? await likeliestSheet(name, sheets, read, options)
        : namedSheet(name, sheets, String(options.sheet));
    if (sheet) await archive.skim(sheet.part);
    return { batches: batches(sheet ? read(sheet) : []), fraction: () => fraction, close };
  } catch (error) {
    close();
    throw explain(name, error);
  } finally {
    source.close();
  }
}
