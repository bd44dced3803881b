import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../userFiles.js";

/** Makes a folder for keys and tokens: only its owner can read it, and git ignores it. */
export function ensurePrivateFolder(folder: string): void {
  try {
    if (mkdirSync(folder, { recursive: true, mode: 0o700 })) writeFileSync(join(folder, ".gitignore"), "*\n");
  } catch (error) {
    throw fileError("write", folder, error);
  }
}
