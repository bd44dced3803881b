import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import { installedVersion, type LabUse, requireLabPackages } from "../../../harness/core/peers.js";
import { messageOf } from "../../../src/errors.js";
import type { Check, Finding, Machine } from "./check.js";

const packages = z.record(z.string(), z.string()).optional();
const manifestSchema = z.object({
  version: z.string().default("0"),
  dependencies: packages,
  devDependencies: packages,
});

function readManifest(folder: string): z.output<typeof manifestSchema> | undefined {
  try {
    return manifestSchema.parse(JSON.parse(readFileSync(join(folder, "package.json"), "utf8")));
  } catch {
    return undefined;
  }
}

/** Where Appium looks for drivers. Asking Appium itself would take seconds, and write there. */
function appiumHome({ environment, folder }: Machine): string {
  if (environment.APPIUM_HOME) return resolve(folder, environment.APPIUM_HOME);
  let project = folder;
  while (!readManifest(project) && dirname(project) !== project) project = dirname(project);
  const manifest = readManifest(project);
  const dependsOnAppium = "appium" in { ...manifest?.dependencies, ...manifest?.devDependencies };
  return dependsOnAppium ? project : join(homedir(), ".appium");
}

function packagesFinding(name: string, uses: LabUse[], message: string): Finding {
  try {
    requireLabPackages(uses);
    return { name, status: "ok", message };
  } catch (error) {
    return { name, status: "warning", message: messageOf(error) };
  }
}

function driverFinding(driver: string, phones: string, home: string): Finding {
  const name = `appium:${driver}`;
  const version = readManifest(join(home, "node_modules", `appium-${driver}-driver`))?.version;
  if (version) return { name, status: "ok", message: `Driver ${version} in ${home}.` };
  const message = `The driver is not in ${home}. Only real ${phones} need it.`;
  return { name, status: "warning", message, fix: `Run "npx appium driver install ${driver}".` };
}

export const checkAppium: Check = async (machine) => {
  const home = appiumHome(machine);
  return [
    packagesFinding("lab", ["suites"], `vitest ${installedVersion("vitest")} runs its tests.`),
    packagesFinding("appium", ["phones", "server"], `Appium ${installedVersion("appium")}, for real phones.`),
    driverFinding("uiautomator2", "Android phones", home),
    // This driver needs Xcode.
    ...(machine.platform === "darwin" ? [driverFinding("xcuitest", "iPhones", home)] : []),
  ];
};
