import { accessSync, constants, statSync } from "node:fs";
import { join } from "node:path";

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Node starts such a file only through a shell. */
export function isBatchFile(path: string, platform: string = process.platform): boolean {
  return platform === "win32" && /\.(bat|cmd)$/i.test(path);
}

function fileNames(name: string, platform: string): string[] {
  if (platform !== "win32" || /\.(exe|bat|cmd)$/i.test(name)) return [name];
  return [".exe", ".bat", ".cmd"].map((ending) => name + ending);
}

/** Returns the path of the first of these programs that is on `PATH`. On Windows it may be a batch file. */
export function findProgram(
  names: readonly string[],
  searchPath = process.env.PATH ?? "",
  platform: string = process.platform,
): string | undefined {
  const entries = platform === "win32" ? searchPath.replaceAll('"', "").split(";") : searchPath.split(":");
  const folders = entries.filter(Boolean);
  return names
    .flatMap((name) =>
      folders.flatMap((folder) => fileNames(name, platform).map((file) => join(folder, file))),
    )
    .find(isProgram);
}
