import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { readUserText } from "../userFiles.js";
import { type Environment, parseDotenv } from "./dotenv.js";

export type { Environment };

export const DATA_FOLDER_NAME = ".pushtap";

/** The process's variables over those of `.env` in the working folder. An empty value counts as unset. */
export function loadEnvironment(
  folder: string = process.cwd(),
  outer: Environment = process.env,
  platform: string = process.platform,
): Environment {
  const path = join(folder, ".env");
  const hasFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  const fromFile = hasFile ? parseDotenv(readUserText(path), outer) : {};
  // Windows ignores the case of a name, and writes PATH as Path.
  const own = Object.entries(outer).map(([name, value]) => [
    platform === "win32" ? name.toUpperCase() : name,
    value,
  ]);
  const all: Environment = { ...fromFile, ...Object.fromEntries(own) };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value?.trim()));
}

export function dataFolder(environment: Environment): string {
  return resolve(environment.PUSHTAP_DATA_DIR ?? DATA_FOLDER_NAME);
}
