import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { PATIENCE_MS } from "./check.js";

/** The first version number that a program prints, or nothing if it does not run. */
export async function versionOf(program: string, argument: string): Promise<string | undefined> {
  const options = { timeout: PATIENCE_MS, killSignal: "SIGKILL" } as const;
  const result = await promisify(execFile)(program, [argument], options).catch(() => undefined);
  return /\d+\.\d+\.\d+/.exec(result?.stdout ?? "")?.[0];
}
