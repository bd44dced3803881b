import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { InputError } from "../errors.js";
import { fileError } from "../userFiles.js";
import { DATA_FOLDER_NAME, dataFolder, type Environment, loadEnvironment } from "./environment.js";

const OWN_ENTRIES = new Set(["api-key", "batch-key", "emulator", "redis", "latest-lab-run.json"]);
const PROJECT_MARKS = [".env", ".git", "composer.json", "package.json"];

/** Makes a folder for keys and tokens: only its owner can read it, and git ignores it. */
export function ensurePrivateFolder(folder: string): void {
  const ignoreFile = join(folder, ".gitignore");
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (existsSync(ignoreFile)) return;
    // A folder that also holds the user's own files must not be hidden from git.
    if (basename(folder) === DATA_FOLDER_NAME || readdirSync(folder).every((name) => OWN_ENTRIES.has(name)))
      writeFileSync(ignoreFile, "*\n");
  } catch (error) {
    throw fileError("write", folder, error);
  }
}

/** What shows that pushtap is run from `folder`: its data folder, or a `.env` that says where the data is. */
function signOfUse(folder: string): string | undefined {
  if (existsSync(join(folder, DATA_FOLDER_NAME))) return `the data folder ${join(folder, DATA_FOLDER_NAME)}`;
  const { PUSHTAP_REDIS_URL, REDIS_URL, PUSHTAP_DATA_DIR } = loadEnvironment(folder, {});
  return (PUSHTAP_REDIS_URL ?? REDIS_URL ?? PUSHTAP_DATA_DIR) && `the settings in ${join(folder, ".env")}`;
}

/** A command in a subfolder of a project would start on an empty second Redis, which no worker reads. */
function refuseSubfolder(workingFolder: string): void {
  const isProject = (folder: string): boolean => PROJECT_MARKS.some((name) => existsSync(join(folder, name)));
  for (let folder = workingFolder; !isProject(folder); ) {
    folder = dirname(folder);
    // These hold many unrelated projects.
    if ([homedir(), tmpdir(), dirname(folder)].includes(folder)) return;
    const sign = signOfUse(folder);
    if (!sign) continue;
    throw new InputError(
      "WRONG_FOLDER",
      `There is no pushtap data here, but a folder above has ${sign}. Run the command in ${folder}, or set PUSHTAP_DATA_DIR to start separate data.`,
    );
  }
}

/** Makes the data folder if it is missing, and returns its path. */
export function ensureDataFolder(environment: Environment): string {
  const folder = dataFolder(environment);
  if (environment.PUSHTAP_DATA_DIR === undefined && !existsSync(folder)) refuseSubfolder(dirname(folder));
  ensurePrivateFolder(folder);
  return folder;
}
