import type { Environment } from "../../../src/settings/environment.js";

/** The machine that a check examines. */
export interface Machine {
  environment: Environment;
  platform: string;
  nodeVersion: string;
  folder: string;
  /** The Laravel app that `--app` names. */
  app?: string;
}

/** A part that is merely not set up is a `warning`. One that is set up and cannot work has `failed`. */
export interface Finding {
  name: string;
  status: "ok" | "warning" | "failed";
  message: string;
  /** Left out when the message already says what to do. */
  fix?: string;
}

export type Check = (machine: Machine) => Promise<Finding[]>;

export type Fixes = Record<"linux" | "darwin" | "win32", string>;

/** How long a check waits for one server or program to answer. */
export const PATIENCE_MS = 5_000;

export function fixOn({ platform }: Machine, fixes: Fixes): string {
  return platform === "darwin" || platform === "win32" ? fixes[platform] : fixes.linux;
}
