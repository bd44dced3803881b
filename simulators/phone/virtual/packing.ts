import { join } from "node:path";
import { Codebase } from "../../../src/events/php/codebase.js";
import { installedPackages, NATIVEPHP_PACKAGE } from "../../../src/events/php/composer.js";
import { readIfPresent } from "../../../src/events/sourceTree.js";
import { readAppSettings } from "../../../src/pluginCheck/appSettings.js";
import { cleanedEnv, isExcluded } from "../../../src/pluginCheck/cleanup.js";
import type { Platform } from "../../../src/pluginCheck/nativeSources.js";
import { parseDotenv } from "../../../src/settings/dotenv.js";

/** Where each shell runs its commands after an install. */
const INSTALLERS = {
  android: "resources/androidstudio/app/src/main/java/com/nativephp/mobile/bridge/LaravelEnvironment.kt",
  ios: "resources/xcode/NativePHP/AppUpdateManager.swift",
};
const NEVER_PACKED = { android: ["*.zip", "*.jks"], ios: ["/*.zip", "/*.jks"] };

/** What NativePHP's build, and its shell at the first start, make of an app for one platform. */
export interface Packing {
  /** Returns why a build lacks this path, if it does. A folder's path ends with a slash. */
  whyDropped(path: string): string | undefined;
  /** The `.env` that the build holds. */
  dotenv: string | undefined;
  /** The names of the variables with a value, in that file and missing from it. */
  variables: { kept: string[]; dropped: string[] };
  /** Which builds get a cached config. */
  configCache: "always" | "releases" | "never";
}

const namesIn = (dotenv = ""): string[] =>
  Object.entries(parseDotenv(dotenv, {})).flatMap(([name, value]) => (value ? name : []));

export function readPacking(source: string, platform: Platform): Packing {
  const codebase = new Codebase(source);
  const core = installedPackages(codebase.root).find(({ name }) => name === NATIVEPHP_PACKAGE)?.folder;
  const ofCore = (path: string): string => (core && readIfPresent(join(core, path))) ?? "";
  const whole = readIfPresent(join(source, ".env"));
  const { cleanup } = readAppSettings(codebase, parseDotenv(whole ?? "", {}), core);
  const dotenv = whole && cleanedEnv(whole, cleanup.envKeys);
  const kept = namesIn(dotenv);
  const iosBuild = ofCore("src/Commands/BuildIosAppCommand.php");
  const heedsList = platform === "android" || !iosBuild || iosBuild.includes("cleanup_exclude_files");
  const installer = ofCore(INSTALLERS[platform]).replace(/^\s*\/\/.*/gm, "");
  const runs = (command: string): boolean => installer.includes(`"${command}"`);

  return {
    whyDropped(path) {
      const matches = (pattern: string): boolean => isExcluded(path, pattern, platform);
      if (heedsList && cleanup.files.some(matches)) return "cleanup_exclude_files";
      return NEVER_PACKED[platform].some(matches) ? "NativePHP packs no .zip or .jks file" : undefined;
    },
    dotenv,
    variables: { kept, dropped: namesIn(whole).filter((name) => !kept.includes(name)) },
    configCache: runs("config:cache") ? "always" : runs("native:cache-bootstrap") ? "releases" : "never",
  };
}
