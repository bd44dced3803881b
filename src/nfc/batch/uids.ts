import { InputError } from "../../errors.js";
import { ROUNDED_NUMBER } from "./rowRecords.js";

const UID_DIGITS = [8, 14, 16, 20];
/** Readers that type like a keyboard print a UID of four or seven bytes as a decimal number. */
const DECIMAL = /^(\d{9,10}|\d{15,17})$/;

function refuse(problem: string): never {
  throw new InputError("INVALID_ROWS", `Its uid ${problem}.`);
}

/** Returns upper-case hex for a UID in any usual spelling. A spreadsheet may have dropped its leading zero. */
export function parseUid(cell: string): string {
  if (cell === "") refuse("is empty");
  if (ROUNDED_NUMBER.test(cell)) refuse("was rounded by a spreadsheet. Format the column as text");
  const parts = cell
    .replace(/^'|\b0x/gi, "")
    .split(/[\s:,.-]+/)
    .filter(Boolean);
  const isBytes = parts.length > 1 && parts.every((part) => part.length <= 2);
  const digits = parts.map((part) => (isBytes ? part.padStart(2, "0") : part)).join("");
  if (parts.length === 1 && DECIMAL.test(digits))
    return BigInt(digits)
      .toString(16)
      .toUpperCase()
      .padStart(digits.length > 10 ? 14 : 8, "0");
  const hex = digits.length % 2 === 0 ? digits : `0${digits}`;
  if (!/^[\da-f]+$/i.test(hex) || !UID_DIGITS.includes(hex.length))
    refuse("is no UID, such as 04:DE:5F:1E:AC:C0:40");
  return hex.toUpperCase();
}

/** Tools differ in the order of a UID's bytes, so a tag goes by both. */
export function uidSpellings(tagId: string): [string, string] {
  return [tagId, Buffer.from(tagId, "hex").reverse().toString("hex").toUpperCase()];
}
