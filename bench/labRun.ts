import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../src/packagePath.js";
import { temporaryFolder } from "../src/process/leftovers.js";

/** Runs a Node script to its end in an empty folder. */
export async function timeScript(args: readonly string[]): Promise<{ seconds: number; stdout: string }> {
  const folder = temporaryFolder("pushtap-bench-");
  const start = performance.now();
  const running = promisify(execFile)(process.execPath, args, { cwd: folder.path });
  const { stdout } = await running.finally(folder.remove);
  return { seconds: (performance.now() - start) / 1000, stdout };
}

/** Times `lab:run` as a user types it. `build` is the folder of the pushtap to run. */
export async function timeLabRun(
  flags: readonly string[],
  build = packagePath(),
): Promise<{ seconds: number; passed: number }> {
  const { seconds, stdout } = await timeScript([
    join(build, "dist/cli/main.js"),
    "lab:run",
    "--json",
    ...flags,
  ]);
  return { seconds, passed: JSON.parse(stdout).passed };
}
