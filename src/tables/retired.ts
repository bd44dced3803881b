/** Rows of a table of devices that hold no device which should get pushes. */
import { columnsNamed } from "./headings.js";
import type { Row } from "./row.js";
import { isNull } from "./tokenClues.js";

const OFF = /^(0|f|false|no?|0000-00-00.*)$/i;
const isSet = (cell: string): boolean => cell !== "" && !isNull(cell) && !OFF.test(cell);

const MARKS: [headings: string[], retires: (cell: string) => boolean][] = [
  [
    ["deleted_at", "revoked_at", "disabled_at", "is_deleted", "deleted", "revoked", "invalid_identifier"],
    isSet,
  ],
  [["is_active", "active", "enabled"], (cell) => OFF.test(cell)],
];

/** OneSignal's other numbers stand for browsers, e-mail, SMS and stores that FCM does not reach. */
export const ONESIGNAL_PLATFORMS: Record<string, string> = { 0: "ios", 1: "android" };

/** Returns the columns of the token and the device type, if this is the header of OneSignal's export. */
export function oneSignalColumns(header: Row | undefined): { token: number; type: number } | undefined {
  const [token, type] = ["identifier", "device_type"].map(
    (name) => header && columnsNamed(header, [name])[0],
  );
  const isTheirs =
    header && columnsNamed(header, ["invalid_identifier", "external_user_id", "last_active"]).length > 0;
  return isTheirs && token !== undefined && type !== undefined ? { token, type } : undefined;
}

/** Returns a function that says why a row is left out, in words that suit a count of such rows. */
export function retirementReader(header: Row | undefined): (row: Row) => string | undefined {
  const marks = MARKS.flatMap(([headings, retires]) =>
    headings
      .flatMap((heading) => (header ? columnsNamed(header, [heading]) : []))
      .map((column) => ({ column, retires, reason: `marked in ${header?.cells[column]}` })),
  );
  const oneSignal = oneSignalColumns(header);
  if (oneSignal) {
    const retires = (cell: string): boolean => /^\d+$/.test(cell) && !(cell in ONESIGNAL_PLATFORMS);
    marks.push({ column: oneSignal.type, retires, reason: "neither Android nor iOS" });
  }
  return ({ cells }) => marks.find(({ column, retires }) => retires(cells[column] ?? ""))?.reason;
}
