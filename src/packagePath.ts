import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const sourceRoot = dirname(dirname(fileURLToPath(import.meta.url)));
const packageRoot = basename(sourceRoot) === "dist" ? dirname(sourceRoot) : sourceRoot;

/** The absolute path of a file in this package, whether the caller runs from source or from `dist/`. */
export function packagePath(...segments: string[]): string {
  return join(packageRoot, ...segments);
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string }).version;
}
