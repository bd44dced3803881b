export type CsvCell = string | number | undefined;

/** What a spreadsheet would run as a formula, also behind padding that it trims. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

function csvCell(cell: CsvCell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  // Semicolons and tabs start a new cell in some locales, and a formula could follow them.
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line of CSV, with its line end. Text that would run as a formula gets a leading apostrophe. */
export function csvLine(cells: readonly CsvCell[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}
