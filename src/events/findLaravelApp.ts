import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

export function isLaravelApp(folder: string): boolean {
  return existsSync(join(folder, "artisan")) && existsSync(join(folder, "composer.json"));
}

/** The Laravel app that `cwd` is in, if any. */
export function findLaravelApp(cwd: string = process.cwd()): string | undefined {
  const folder = resolve(cwd);
  if (isLaravelApp(folder)) return folder;
  return dirname(folder) === folder ? undefined : findLaravelApp(dirname(folder));
}
