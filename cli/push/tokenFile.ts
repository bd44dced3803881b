import type { Command } from "commander";
import { z } from "zod";
import type { TokenTable, TokenTableOptions } from "../../src/tables/tokens.js";
import type { Output } from "../output.js";

const MAX_ROWS_REPORTED = 50;

export const tokenFileFlags = {
  column: z.string().optional(),
  sheet: z.string().optional(),
  encoding: z.string().optional(),
};

export function declareTokenFileFlags(command: Command): Command {
  return command
    .option("--column <name>", "the file's token column, by heading or number")
    .option("--sheet <name>", "the workbook's sheet")
    .option("--encoding <name>", "the code page of a file that is not Unicode");
}

export async function openTokenFile(
  path: string,
  options: TokenTableOptions,
  output: Output,
): Promise<TokenTable> {
  const { openTokenTable } = await import("../../src/tables/tokens.js");
  const { column, sheet, encoding, devices, userType, fids, locale, columns } = options;
  return openTokenTable(path, {
    column,
    sheet,
    encoding,
    devices,
    userType,
    fids,
    locale,
    columns,
    onWarning: (text, remedy) => output.warn(text, remedy),
  });
}

/** After Ctrl-C the rest of a file is counted as pending. A pipe may never end, so it is left unread. */
export function stopReadingPipe(table: TokenTable | undefined, signal: AbortSignal): void {
  signal.addEventListener("abort", () => {
    if (table?.fraction === undefined) table?.close();
  });
}

/** Reports rows by their number, and stops before they flood the terminal. */
export function rowReporter(output: Output, moreHint = ""): (row: number, text: string) => void {
  let count = 0;
  return (row, text) => {
    if (++count <= MAX_ROWS_REPORTED) output.note(`Row ${row}: ${text}`);
    else if (count === MAX_ROWS_REPORTED + 1)
      output.note(`Further rows are counted but not listed.${moreHint}`);
  };
}
