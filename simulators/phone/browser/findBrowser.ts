import { existsSync } from "node:fs";
import { posix, win32 } from "node:path";
import { InputError } from "../../../src/errors.js";
import { findProgram } from "../../../src/process/findProgram.js";
import type { Environment } from "../../../src/settings/environment.js";

const ON_PATH = [
  ...["google-chrome", "google-chrome-stable", "chromium", "chromium-browser", "chrome"],
  ...["microsoft-edge", "microsoft-edge-stable", "msedge"],
];
const MAC_APPS = ["Google Chrome", "Chromium", "Microsoft Edge"];
const WINDOWS_PROGRAMS = [
  "Google/Chrome/Application/chrome.exe",
  "Chromium/Application/chrome.exe",
  "Microsoft/Edge/Application/msedge.exe",
];

export const BROWSER_ADVICE =
  'Install Chrome, Chromium or Edge (on Debian: "sudo apt-get install chromium"), or name its program in PUSHTAP_BROWSER.';

/** Where the installers of Chrome, Chromium and Edge put them on the systems that keep them off `PATH`. */
export function usualBrowserPlaces(environment: Environment, platform: NodeJS.Platform): string[] {
  if (platform === "darwin") {
    const folders = ["/", environment.HOME].flatMap((root) => (root ? posix.join(root, "Applications") : []));
    return MAC_APPS.flatMap((app) => folders.map((folder) => `${folder}/${app}.app/Contents/MacOS/${app}`));
  }
  if (platform !== "win32") return [];
  // Windows spells these names in mixed case, and a copy of the environment does not ignore case.
  const roots = Object.entries(environment).flatMap(([name, value]) =>
    value && /^(ProgramFiles(\(x86\))?|LocalAppData)$/i.test(name) ? value : [],
  );
  return WINDOWS_PROGRAMS.flatMap((program) => roots.map((root) => win32.join(root, program)));
}

/** The browsers to try, in order. One that a setting names is the only one. */
export function findBrowsers(environment: Environment): string[] {
  const searchPath = environment.PATH ?? environment.Path;
  for (const setting of ["PUSHTAP_BROWSER", "CHROME_BIN"]) {
    const named = environment[setting];
    if (!named) continue;
    const path = findProgram([named], searchPath) ?? named;
    if (existsSync(path)) return [path];
    throw new InputError("NO_CHROMIUM", `${setting} names ${named}, which does not exist.`);
  }
  const found = [
    ...ON_PATH.flatMap((name) => findProgram([name], searchPath) ?? []),
    ...usualBrowserPlaces(environment, process.platform).filter((path) => existsSync(path)),
  ];
  if (found.length > 0) return found;
  throw new InputError("NO_CHROMIUM", `No browser was found. ${BROWSER_ADVICE}`);
}
