import { InputError } from "../errors.js";
import { canonicalLocale } from "../locale.js";
import { nearest } from "../nearest.js";
import { EXPORT_HEADINGS, type ExportField, isExportHeader, TOPICS, unescaped } from "./deviceExport.js";
import { columnsNamed, describeColumns, onlyColumn } from "./headings.js";
import { findUserColumn, OwnerColumn } from "./owners.js";
import { ONESIGNAL_PLATFORMS, oneSignalColumns } from "./retired.js";
import { formulaProblem, type Row } from "./row.js";
import type { Table } from "./table.js";
import { isNull } from "./tokenClues.js";
import type { TokenLayout } from "./tokenColumn.js";

type Detail = Exclude<ExportField, "token" | "kind" | "user"> | "topics";

/** Headings to use in place of the usual ones. */
export type DeviceHeadings = Partial<Record<"user" | keyof typeof USUAL_HEADINGS, string>>;

export interface DetailOptions {
  /** Also read the device's details, from the usual columns or from those named here. */
  devices?: boolean | DeviceHeadings;
  /** Where devices belong to several models, the one whose keys are user ids. */
  userType?: string;
  /** Also read `locale`, if the table has such a column. */
  locale?: boolean;
  /** Also read the columns with these headings into `values`. Each must exist. */
  columns?: readonly string[];
}

/** What a row says beside its token. A valid locale is in BCP 47 form. */
export interface RowDetails extends Partial<Record<Detail | "user", string>> {
  values?: Record<string, string>;
  /** Why the row could not be read. */
  problem?: string;
}

const USUAL_HEADINGS = {
  platform: ["platform", "device_platform", "os", "device_os", "device_type"],
  lastSeen: [
    "last_seen",
    "last_seen_at",
    "last_used_at",
    "last_used",
    "last_active_at",
    "last_active",
    "updated_at",
  ],
  locale: ["locale", "device_locale", "language", "device_language", "language_code", "lang"],
};
const OF_EXPORT = {
  registeredAt: EXPORT_HEADINGS.registeredAt,
  unclaimed: EXPORT_HEADINGS.unclaimed,
  topics: TOPICS.heading,
};

function noColumn(file: string, header: Row | undefined, wanted: string, withoutHeader: string): InputError {
  const meant = nearest(wanted, header?.cells ?? []);
  const known = header ? `Its columns are ${describeColumns(header)}.` : withoutHeader;
  const hint = meant ? ` Did you mean "${meant}"?` : "";
  return new InputError("COLUMN_NOT_FOUND", `No column "${wanted}" in ${file}. ${known}${hint}`);
}

function chosenColumn(file: string, header: Row | undefined, wanted: string): number {
  const position = /^[1-9]\d*$/.test(wanted) ? Number(wanted) - 1 : undefined;
  const column = (header && onlyColumn(file, header, [wanted])) ?? position;
  if (column !== undefined) return column;
  throw noColumn(file, header, wanted, "It has no header, so use a number.");
}

function findDetails(
  file: string,
  header: Row | undefined,
  { devices, locale }: DetailOptions,
): [Detail, number][] {
  const chosen: Partial<Record<Detail, string>> = typeof devices === "object" ? devices : {};
  const wanted = devices
    ? {
        ...USUAL_HEADINGS,
        ...(oneSignalColumns(header) && { platform: "device_type" }),
        ...(isExportHeader(header) && OF_EXPORT),
      }
    : locale && { locale: USUAL_HEADINGS.locale };
  return (Object.entries(wanted || {}) as [Detail, string | string[]][]).flatMap(([field, usual]) => {
    const named = chosen[field];
    const column =
      named === undefined
        ? header && columnsNamed(header, [usual].flat())[0]
        : chosenColumn(file, header, named);
    return column === undefined ? [] : [[field, column] as [Detail, number]];
  });
}

function findOwner(
  table: Table,
  { header, sample }: TokenLayout,
  { devices, userType }: DetailOptions,
): OwnerColumn | undefined {
  if (!devices) return undefined;
  const named = devices === true ? undefined : devices.user;
  const column =
    named === undefined ? header && findUserColumn(table, header) : chosenColumn(table.name, header, named);
  return column === undefined ? undefined : new OwnerColumn(table, header, column, { userType, sample });
}

/** The columns that are read beside the token. */
export class DetailColumns {
  readonly #table: Table;
  readonly #layout: TokenLayout;
  readonly #isExport: boolean;
  readonly #isOneSignal: boolean;
  readonly #owner: OwnerColumn | undefined;
  readonly #details: [Detail, number][];
  readonly #values: [string, number][] | undefined;

  constructor(table: Table, layout: TokenLayout, options: DetailOptions) {
    const { header } = layout;
    this.#table = table;
    this.#layout = layout;
    this.#isExport = isExportHeader(header);
    this.#isOneSignal = oneSignalColumns(header) !== undefined;
    this.#owner = findOwner(table, layout, options);
    this.#details = findDetails(table.name, header, options);
    this.#values = options.columns?.map((name) => {
      const column = header && onlyColumn(table.name, header, [name]);
      if (column !== undefined) return [name, column];
      throw noColumn(table.name, header, name, "Add a header row that names its columns.");
    });
  }

  get isEmpty(): boolean {
    return !this.#owner && this.#details.length === 0 && !this.#values?.length;
  }

  /** Adds the row's details to `entry`. */
  read(row: Row, entry: RowDetails): void {
    for (const [field, column] of this.#details) {
      const cell = row.cells[column];
      if (!cell || isNull(cell)) continue;
      const text = this.#text(row, cell);
      if (field === "locale") entry.locale = canonicalLocale(text) ?? text;
      else
        entry[field] = field === "platform" && this.#isOneSignal ? (ONESIGNAL_PLATFORMS[text] ?? text) : text;
    }
    if (this.#owner) this.#readOwner(row, this.#owner, entry);
    if (this.#values) this.#readValues(row, this.#values, entry);
  }

  #readOwner(row: Row, owner: OwnerColumn, entry: RowDetails): void {
    // The token is in its place, so a stray separator can have moved only the columns after the next one.
    const problem = owner.column > this.#layout.column + 1 && this.#extraCellsProblem(row);
    const cell = row.cells[owner.column];
    if (problem) entry.problem = problem;
    else if (cell && !isNull(cell)) {
      // An export that has lost the columns by which it is known still has its apostrophes.
      const id = /^'[^']+$/.test(cell) ? unescaped(cell) : this.#text(row, cell);
      Object.assign(entry, owner.read(row, cell, id));
    }
  }

  #readValues(row: Row, columns: [string, number][], entry: RowDetails): void {
    const values = columns.map(([name, column]): [string, string] => {
      const cell = row.cells[column] ?? "";
      // Null is a surname, so only the spellings of database exports count as empty.
      return [name, cell === "NULL" || cell === "\\N" ? "" : this.#text(row, cell)];
    });
    entry.values = Object.fromEntries(values);
    const problem =
      (columns.length > 0 && this.#extraCellsProblem(row)) ||
      values.map(([, value]) => formulaProblem(value)).find(Boolean);
    if (problem) entry.problem = problem;
  }

  #extraCellsProblem(row: Row): string | undefined {
    const { header } = this.#layout;
    return header && this.#table.extraCellsProblem(row, header.cells.length);
  }

  #text(row: Row, cell: string): string {
    this.#table.checkEncoding(row, cell);
    return this.#isExport ? unescaped(cell) : cell;
  }
}
