import { existsSync, readdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import type { BatchEvent } from "../../src/nfc/batch/batch.js";
import type { ReaderSession } from "./atReader.js";

/**
 * Puts tags on the simulated reader as a person would, and calls `stop` when none is left. A file is one tag. A
 * folder has one for each row, or if rows go by UID, holds the tags to present.
 */
export function simulatedOperator(
  { reader, path, chip }: NonNullable<ReaderSession["sim"]>,
  stop: () => void,
): (event: BatchEvent) => void {
  const isFolder = /[\\/]$/.test(path) || statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const presented = new Set<string>();
  const fileOf = (row: number): string => (isFolder ? join(path, `row-${row}.json`) : path);
  const pile = (): string[] => {
    const names = existsSync(path) ? readdirSync(path).filter((name) => name.endsWith(".json")) : [];
    return names.map((name) => join(path, name));
  };
  return (event) => {
    if (event.event === "skipped" && event.reason === "replaced" && isFolder) {
      renameSync(fileOf(event.row), join(path, `replaced-${event.tagId}.json`));
      presented.delete(fileOf(event.row));
    }
    if (event.event !== "prompt") return;
    const file = (event.byUid && isFolder ? pile() : [fileOf(event.row)]).find((one) => !presented.has(one));
    if (file === undefined) return stop();
    presented.add(file);
    reader.presentFile(file, chip);
  };
}
