import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { InputError } from "../../src/errors.js";

/**
 * The releases that the lab works with, `from` one and `below` another, and the one to `install`.
 * package.json allows any, because npm would refuse to install pushtap beside another even where the lab is not used.
 */
const VERSIONS = {
  appium: { from: "3", below: "4", install: "3" },
  webdriverio: { from: "9", below: "10", install: "9" },
  vitest: { from: "3.2", below: "6", install: "4" },
  "happy-dom": { from: "21", below: "22", install: "21" },
  "@xmldom/xmldom": { from: "0.9", below: "0.10", install: "0.9" },
  xpath: { from: "0.1", below: "0.2", install: "0.1" },
};

type LabPackage = keyof typeof VERSIONS;

/** The optional packages that each use of the lab needs. */
const NEEDS = {
  phones: ["webdriverio"],
  server: ["appium"],
  suites: ["vitest"],
  simulator: ["appium", "webdriverio", "happy-dom", "@xmldom/xmldom", "xpath"],
} satisfies Record<string, LabPackage[]>;

export type LabUse = keyof typeof NEEDS;

export function isOlder(version: string, least: string): boolean {
  return version.localeCompare(least, "en", { numeric: true }) < 0;
}

export function packageFolder(name: LabPackage): string | undefined {
  return (createRequire(import.meta.url).resolve.paths(name) ?? [])
    .map((folder) => join(folder, name))
    .find((folder) => existsSync(join(folder, "package.json")));
}

export function installedVersion(name: LabPackage): string | undefined {
  const folder = packageFolder(name);
  return folder && String(JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).version);
}

/** Returns the package as the lab needs it, or undefined if the installed one will do. */
function unmetNeed(name: LabPackage, version: string | undefined): string | undefined {
  const { from, below } = VERSIONS[name];
  if (version === undefined) return name;
  if (!isOlder(version, from) && isOlder(version, below)) return undefined;
  return `${name} from ${from} and below ${below} (this project has ${version})`;
}

/** Throws an `InputError` that names the missing or unfit packages and the command that installs them. */
export function requireLabPackages(
  uses: readonly LabUse[] = ["phones", "server", "suites", "simulator"],
  versionOf = installedVersion,
): void {
  const needed = new Set(uses.flatMap((use): LabPackage[] => NEEDS[use]));
  const unmet = [...needed].flatMap((name) => {
    const need = unmetNeed(name, versionOf(name));
    return need ? { need, spec: `${name}@${VERSIONS[name].install}` } : [];
  });
  if (unmet.length === 0) return;
  const [needs, specs] = [unmet.map(({ need }) => need), unmet.map(({ spec }) => spec)];
  throw new InputError(
    "LAB_PACKAGES_MISSING",
    `The lab needs ${needs.join(", ")}. Run: npm install --save-dev ${specs.join(" ")}`,
  );
}
