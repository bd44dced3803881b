import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { InputError } from "../../errors.js";
import { csvLine } from "../../tables/csvLine.js";
import { fileError } from "../../userFiles.js";

function writing<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** Checks, before any tag is written, that the export can be saved and replaces only one of the same batch. */
export function checkExportFile(path: string, isOwn: (row: number, uid: string) => boolean): void {
  writing(path, () => appendFileSync(path, ""));
  const old = statSync(path).isFile() ? writing(path, () => readFileSync(path, "utf8")) : "";
  const refuse = (what: string): InputError =>
    new InputError("INVALID_FLAGS", `${path} is ${what}, and was left as it is. Export to another file.`);
  if (old && !/^row,uid,label[,\r\n]/.test(old)) throw refuse("some other file");
  const tags = [...old.matchAll(/^(\d+),([\dA-F]{7,20}),/gm)];
  if (!tags.every(([, row, uid = ""]) => isOwn(Number(row), uid)))
    throw refuse("the export of another batch");
}

export function saveExportFile(path: string, table: (string | number)[][]): void {
  writing(path, () => writeFileSync(path, table.map(csvLine).join("")));
}
