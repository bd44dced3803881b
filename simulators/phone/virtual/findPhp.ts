import { exec, execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import { promisify } from "node:util";
import { InputError, messageOf } from "../../../src/errors.js";
import { findProgram, isBatchFile } from "../../../src/process/findProgram.js";
import type { Environment } from "../../../src/settings/environment.js";

const INSTALL: Record<string, string> = {
  linux: 'On Debian, run "sudo apt-get install php-cli php-sqlite3 php-mbstring php-xml".',
  darwin: 'Install Laravel Herd, or run "brew install php".',
  win32: "Install Laravel Herd, or a PHP whose php.ini has extension=pdo_sqlite.",
};
const DESCRIBE = `<?php echo "\\nPHP ", PHP_VERSION, " ", PHP_VERSION_ID, extension_loaded("pdo_sqlite") ? " sqlite" : "", "\\nBINARY ", PHP_BINARY, "\\nINI ", php_ini_loaded_file() ?: strtok((string) php_ini_scanned_files(), ",\\n"), "\\n";`;
/** Laravel 10 needs PHP 8.1. */
const OLDEST_VERSION_ID = 80_100;
const HERD_FOLDERS: Record<string, string> = {
  darwin: "Library/Application Support/Herd",
  win32: ".config/herd",
};
/** What PHP needs to find its libraries, its php.ini and its certificates, and to start a shell. */
const NEEDED_BY_PHP =
  /^(PATH|HOME|LANG|LC_\w+|TZ|SYSTEMROOT|COMSPEC|PATHEXT|PHPRC|(HERD_PHP_\d+|PHP)_INI_SCAN_DIR|(DY)?LD_LIBRARY_PATH|SSL_CERT_\w+)$/i;

export interface Php {
  path: string;
  version: string;
  /** Its php.ini, or else the first file that it scans. */
  ini?: string;
}

function herdFolder({ HOME, USERPROFILE }: Environment, platform: string): string | undefined {
  const folder = HERD_FOLDERS[platform];
  return folder && join((platform === "win32" ? USERPROFILE : HOME) ?? homedir(), folder);
}

/**
 * Returns the variables of the developer's shell that PHP itself needs.
 * Herd's PHP on macOS finds its php.ini only through a variable, which Herd sets for zsh and bash alone.
 */
export function variablesForPhp(shell: Environment, platform: string = process.platform): Environment {
  const configs = platform === "darwin" ? join(herdFolder(shell, platform) ?? "", "config/php") : "";
  const versions = existsSync(configs) ? readdirSync(configs).filter((name) => /^\d+$/.test(name)) : [];
  return Object.fromEntries([
    ...versions.map((version) => [`HERD_PHP_${version}_INI_SCAN_DIR`, `${join(configs, version)}/`]),
    ...Object.entries(shell).filter(([name]) => NEEDED_BY_PHP.test(name)),
  ]);
}

/** The script goes through stdin, so that no shell has to quote it. */
async function describe(path: string, environment: Environment, platform: string): Promise<string> {
  const options = { timeout: 60_000, env: variablesForPhp(environment, platform), windowsHide: true };
  const running = isBatchFile(path, platform)
    ? promisify(exec)(`"${path}"`, options)
    : promisify(execFile)(path, [], options);
  running.child.stdin?.on("error", () => {}).end(DESCRIBE);
  return (await running).stdout;
}

/** Returns the PHP that `PUSHTAP_PHP` names, or else the one on PATH or Herd's, once it has shown that it can run an app. */
export async function findPhp(environment: Environment, platform: string = process.platform): Promise<Php> {
  const { PUSHTAP_PHP: chosen, PATH } = environment;
  const advice = `${INSTALL[platform] ?? INSTALL.linux} To use another PHP, set PUSHTAP_PHP to its path.`;
  const refusal = (problem: string): InputError => new InputError("NO_PHP", `${problem} ${advice}`);
  const name = chosen ?? "php";
  const herd = herdFolder(environment, platform);
  const found =
    name === basename(name)
      ? (findProgram([name], PATH, platform) ?? (herd && findProgram([name], join(herd, "bin"), platform)))
      : resolve(name);
  if (!found)
    throw refusal(chosen ? `PUSHTAP_PHP names ${chosen}, which is not on PATH.` : "PHP is not on PATH.");
  const subject = chosen ? `PUSHTAP_PHP names ${found}, which` : found;
  const said = await describe(found, environment, platform).catch((error: unknown) => {
    throw refusal(`${subject} does not run: ${messageOf(error).split("\n")[0]}.`);
  });
  const [, version, versionId, sqlite] = /^PHP (\S+) (\d+)( sqlite)?$/m.exec(said) ?? [];
  if (!version) throw refusal(`${subject} is not PHP's command-line program.`);
  if (Number(versionId) < OLDEST_VERSION_ID) throw refusal(`${subject} is PHP ${version}, older than 8.1.`);
  if (!sqlite) throw refusal(`${subject} lacks the pdo_sqlite extension, and a phone's database is SQLite.`);
  // Herd's php.bat calls the php.exe of the chosen version, whose php.ini lies beside it.
  const path = (isBatchFile(found, platform) && /^BINARY (.+)$/m.exec(said)?.[1]) || found;
  return { path, version, ini: /^INI (.+)$/m.exec(said)?.[1] };
}
