import { dirname, join, resolve } from "node:path";
import {
  DEFAULT_PROJECT,
  type Emulator,
  type EmulatorOptions,
  startEmulator,
} from "../../simulators/fcm/emulator.js";
import { keepAccount, readKeptKey } from "../../simulators/fcm/keyFile.js";
import { codeOf } from "../../src/errors.js";
import type { Output } from "../output.js";

export const DEFAULT_PORT = 9460;

interface KeptEmulatorOptions {
  port?: number;
  host?: string;
  projects?: string[];
  /** The key file of the first project. Those of the others go beside it. */
  keyFile: string;
}

async function startOnDefaultPort(options: EmulatorOptions, output: Output): Promise<Emulator> {
  try {
    return await startEmulator({ ...options, port: DEFAULT_PORT });
  } catch (error) {
    if (codeOf(error) !== "PORT_IN_USE") throw error;
    output.warn(`Port ${DEFAULT_PORT} is in use, so the emulator takes a free one.`);
    return startEmulator({ ...options, port: 0 });
  }
}

/** Starts an emulator whose keys outlive a restart. `keyFiles` holds the path of each project's key. */
export async function startKeptEmulator(
  { port, host, projects = [DEFAULT_PROJECT], keyFile }: KeptEmulatorOptions,
  output: Output,
): Promise<{ emulator: Emulator; keyFiles: Record<string, string> }> {
  const fileOf = (project: string): string =>
    resolve(project === projects[0] ? keyFile : join(dirname(keyFile), `${project}.json`));
  const privateKeys = Object.fromEntries(projects.map((project) => [project, readKeptKey(fileOf(project))]));
  const options = { port, host, projects, privateKeys };
  const emulator = await (port === undefined ? startOnDefaultPort(options, output) : startEmulator(options));
  try {
    for (const account of emulator.serviceAccounts) keepAccount(fileOf(account.project_id), account);
  } catch (error) {
    await emulator.close();
    throw error;
  }
  return { emulator, keyFiles: Object.fromEntries(projects.map((project) => [project, fileOf(project)])) };
}

/** Quoted, where needed, so that both a shell and `.env` read the value as it is. */
export function assignment(name: string, value: string): string {
  if (/^[\w/:.-]+$/.test(value)) return `${name}=${value}`;
  return value.includes("'") ? `${name}="${value.replace(/["\\$]/g, "\\$&")}"` : `${name}='${value}'`;
}

/** Returns lines that set these variables in the user's shell. On Windows that is PowerShell, unless Git Bash set `SHELL`. */
export function exportLines(
  settings: Record<string, string>,
  platform: string = process.platform,
  shell = process.env.SHELL,
): string[] {
  return Object.entries(settings).map(([name, value]) =>
    platform === "win32" && !shell
      ? `$env:${name} = '${value.replace(/['‘’]/g, "$&$&")}'`
      : `export ${assignment(name, value)}`,
  );
}
