import { existsSync, statSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { errorFinding, type Findings, noFindings, warningFinding } from "../events/findings.js";
import { Codebase } from "../events/php/codebase.js";
import { installedPackages, NATIVEPHP_PACKAGE, readComposerJson } from "../events/php/composer.js";
import { PLUGIN_TYPE } from "../events/plugins/installed.js";
import { filesUnder } from "../events/sourceTree.js";
import { parseDotenv } from "../settings/dotenv.js";
import { loadEnvironment } from "../settings/environment.js";
import { readUserText } from "../userFiles.js";
import { readAppSettings } from "./appSettings.js";
import { readBuildRules } from "./buildRules.js";
import { cleanedEnv, isExcluded } from "./cleanup.js";
import { PLATFORMS, type Platform } from "./nativeSources.js";

const UNSEARCHED_FOLDERS = /^(\.git|node_modules|vendor|nativephp)$/;
const MAX_FILE_BYTES = 64 * 1024;
const DATA_FOLDER = /^(.*\/)?\.pushtap(?=\/)/;
/** The probe's key is the one secret that belongs on a phone, in a test build. */
const SERVER_SECRET = /^PUSHTAP_(?!PROBE_)\w*(KEYS?|SECRET|PASSWORD)$/;
const REDIS_PASSWORD = /^rediss?:\/\/[^/]*:[^/]+@/;

function holdsServiceAccount(text: string): boolean {
  return [text, Buffer.from(text, "base64").toString()].some(
    (form) =>
      /"private_key\\?"\s*:\s*\\?"[^"\\]|BEGIN PRIVATE KEY/.test(form) &&
      /client_email|service_account/.test(form),
  );
}

/** The names of the settings in a `.env` file that hold a server's secret. */
function secretSettings(text: string): string[] {
  return Object.entries(parseDotenv(text, {}))
    .filter(
      ([name, value]) =>
        value && (SERVER_SECRET.test(name) || REDIS_PASSWORD.test(value) || holdsServiceAccount(value)),
    )
    .map(([name]) => name);
}

/** Whether NativePHP builds this Laravel app for phones. A backend's secrets are where they belong. */
export function isPhoneApp(folder: string): boolean {
  if (!existsSync(join(folder, "composer.json"))) return false;
  const root = readComposerJson(folder);
  return (
    NATIVEPHP_PACKAGE in root.require ||
    existsSync(join(folder, "config/nativephp.php")) ||
    "NATIVEPHP_APP_ID" in loadEnvironment(folder, {}) ||
    installedPackages(root).some(({ name, type }) => name === NATIVEPHP_PACKAGE || type === PLUGIN_TYPE)
  );
}

/** Finds the service accounts, server secrets and data folders that a build would hand to every user of the app. */
export function checkPackedSecrets(folder: string, platforms: readonly Platform[] = PLATFORMS): Findings {
  if (!isPhoneApp(folder)) return noFindings();
  const codebase = new Codebase(folder);
  const environment = loadEnvironment(folder, {});
  const nativePhp = installedPackages(codebase.root).find(({ name }) => name === NATIVEPHP_PACKAGE)?.folder;
  const { cleanup } = readAppSettings(codebase, environment, nativePhp);
  const { iosPacksExcludedFiles } = readBuildRules(nativePhp);
  const pathOf = (file: string): string => relative(folder, resolve(folder, file)).replaceAll(sep, "/");
  const ownDataFolder = pathOf(environment.PUSHTAP_DATA_DIR ?? ".pushtap");

  const isListed = (path: string, platform: Platform): boolean =>
    cleanup.files.some((pattern) => isExcluded(path, pattern, platform));
  const isPacked = (path: string): boolean =>
    platforms.some((platform) => !isListed(path, platform) || (platform === "ios" && iosPacksExcludedFiles));

  function problemsIn(path: string): string[] {
    const move = (what: string, place = path): string[] => {
      const otherWay =
        iosPacksExcludedFiles && platforms.includes("ios")
          ? ": this NativePHP's iOS build ignores cleanup_exclude_files"
          : `, or add '${place}' to cleanup_exclude_files in config/nativephp.php`;
      return [
        `${place} ${what}, and a build would pack it for every user. Move it out of the app's folder${otherWay}.`,
      ];
    };
    const name = basename(path);
    const dataFolder = path.startsWith(`${ownDataFolder}/`) ? ownDataFolder : DATA_FOLDER.exec(path)?.[0];
    if (dataFolder)
      return name === ".gitignore" ? [] : move("is pushtap's data folder, for keys and tokens", dataFolder);
    if (name === "api-key") return move("is pushtap's API key");

    const stats = statSync(join(folder, path), { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > MAX_FILE_BYTES) return [];
    const raw = readUserText(join(folder, path));
    const text = path === ".env" ? cleanedEnv(raw, cleanup.envKeys) : raw;
    const settings = /^\.env\b|\.env$/.test(name) && name !== ".env.example" ? secretSettings(text) : [];
    if (settings.length === 0) return holdsServiceAccount(text) ? move("holds a service account's key") : [];
    if (path !== ".env") return move(`holds ${settings.join(", ")}`);
    return settings.map(
      (setting) =>
        `.env holds ${setting}, and a build would pack it for every user. Keep it in the backend's .env only, or add '${setting}' to cleanup_env_keys in config/nativephp.php.`,
    );
  }

  const paths = [...filesUnder(resolve(folder), /./, UNSEARCHED_FOLDERS)].map(pathOf).filter(isPacked);
  const problems = [...new Set(paths.flatMap(problemsIn))];
  if (cleanup.isKnown) return errorFinding(...problems);
  return warningFinding(
    ...problems.map((text) => `${text} (The config computes its cleanup lists, which may cover it.)`),
  );
}
