import type { Environment } from "../../../src/settings/environment.js";

/** What a check may know of the machine that it judges. */
export interface Machine {
  environment: Environment;
  platform: string;
  nodeVersion: string;
  folder: string;
}

/** A part that is merely not set up is a `warning`. One that is set up and cannot work has `failed`. */
export interface Finding {
  name: string;
  status: "ok" | "warning" | "failed";
  message: string;
  /** Left out where the message ends with the next step. */
  fix?: string;
}

export type Check = (machine: Machine) => Promise<Finding[]>;

export type Fixes = Record<"linux" | "darwin" | "win32", string>;

/** How long any one server or program gets to answer. */
export const PATIENCE_MS = 5_000;

export function fixOn({ platform }: Machine, fixes: Fixes): string {
  return platform === "darwin" || platform === "win32" ? fixes[platform] : fixes.linux;
}

export function isOlder(version: string, least: string): boolean {
  return version.localeCompare(least, "en", { numeric: true }) < 0;
}
