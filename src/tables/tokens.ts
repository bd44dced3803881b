import { type DeviceHeadings, findDeviceColumns } from "./deviceColumns.js";
import { resume } from "./reader.js";
import { filledCells, quoted, type Row } from "./row.js";
import { type Batches, openTable, type TableOptions, type TableSource } from "./table.js";
import { containsToken } from "./tokenClues.js";
import { TokenSample } from "./tokenColumn.js";
import { TokenPicker, type TokenRow } from "./tokenPicker.js";
import { emptyTable } from "./wrongFiles.js";

export type { TokenRow };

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
  return containsToken(text) && /[^\w:-]/.test(text.trim());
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
    const picker = new TokenPicker(table, layout, details, column === undefined);
    return table.carrying(picker.pickFrom(resume(rows, batches)));
  } catch (error) {
    table.close();
    throw error;
  }
}
