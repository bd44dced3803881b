import { InputError } from "../errors.js";

const SAVE_AS = "Save it as .xlsx or CSV.";
const EXPORT = "Export the rows as CSV, or as a list with one value a line.";

type Kind = readonly [pattern: RegExp, what: string, nextStep: string];

/** Matched against the first bytes in hex. */
const SIGNATURES: Kind[] = [
  [
    /^d0cf11e0/,
    "an old Excel file (.xls) or a workbook with a password",
    "Save it as .xlsx or CSV, without a password.",
  ],
  [/^255044462d/, "a PDF", EXPORT],
  [/^(1f8b|425a683.3141|fd377a58|28b52ffd|377abcaf|526172211a)/, "a compressed archive", "Unpack it first."],
  [/^53514c69746520666f726d6174203300/, "an SQLite database", EXPORT],
  [/^(89504e47|ffd8ff|474946383[79]61)/, "an image", EXPORT],
];

const TEXTS: Kind[] = [
  [/^\{\\rtf/, "a rich text (RTF) document", "Save it as plain text."],
  [/^(\{\s*["}]|\[\s*["{[\]])/, "JSON", "Turn it into a list or CSV, for example with jq -r '.[].token'."],
  [/^<(!doctype html|html|head|meta|table)\b/i, "a web page (HTML)", `Open it in a spreadsheet. ${SAVE_AS}`],
  [/^<\?xml/, "XML", `Open it in a spreadsheet. ${SAVE_AS}`],
  [/^(-- .*\bdump\b|--\r?\n-- .*\bdump\b|INSERT INTO |CREATE TABLE )/, "an SQL dump", EXPORT],
  [/^BEGIN:VCARD/i, "a vCard file", EXPORT],
  [/^-----BEGIN /, "a key or certificate", "Check the path."],
  [/^([\P{Cc}\t\r\n]{0,100}[^\P{Cc}\t\r\n]){8}/u, "a binary file", EXPORT],
];

/** Matched against the names in a zip archive, one a line. */
const ARCHIVES: Kind[] = [
  [/^content\.xml$/m, "an OpenDocument file (.ods)", SAVE_AS],
  [/\.iwa$|^Index\.zip$/m, "an Apple Numbers file", "Export it as .xlsx or CSV."],
  [/^xl\/workbook\.bin$/m, "a binary Excel workbook (.xlsb)", SAVE_AS],
  [/^word\//m, "a Word document", EXPORT],
];

function refuse(name: string, kinds: Kind[], sample: string): void {
  const kind = kinds.find(([pattern]) => pattern.test(sample));
  if (kind) throw notATable(name, kind[1], kind[2]);
}

export function notATable(name: string, what: string, nextStep: string): InputError {
  return new InputError("NOT_A_TABLE", `Cannot read ${name} as a table: it is ${what}. ${nextStep}`);
}

export function refuseWrongBytes(name: string, head: Buffer): void {
  refuse(name, SIGNATURES, head.toString("hex", 0, 16));
}

export function refuseWrongText(name: string, start: string): void {
  refuse(name, TEXTS, start.trimStart());
}

export function refuseWrongArchive(name: string, entries: string[]): void {
  refuse(name, ARCHIVES, entries.join("\n"));
}

export function emptyTable(name: string): InputError {
  return new InputError(
    "TABLE_EMPTY",
    `There are no rows in ${name}. Check the file, or the command that made it.`,
  );
}
