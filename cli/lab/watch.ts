import { resolve, sep } from "node:path";
import { watchFiles } from "../../harness/host/watchFiles.js";
import type { Lab } from "../../harness/lab/lab.js";
import { codeOf, messageOf } from "../../src/errors.js";
import type { Output } from "../output.js";

const TEST_CODE = /[\\/]device-tests[\\/]|\.test\.[cm]?[jt]s$/;
const PLUGIN_LIST = /(NativeServiceProvider\.php|composer\.(json|lock)|nativephp\.json)$/;

export interface Watched {
  lab: Lab;
  reportFolder: string;
  output: Output;
  signal: AbortSignal;
  /** `changed` is unset for a run of everything that was asked for. Resolves with the run's exit code. */
  run(changed?: string[], installed?: Promise<void>): Promise<number>;
}

/** Runs now and after each save, until the signal aborts. Resolves with the exit code of the last run. */
export async function runOnEachSave({ lab, reportFolder, output, signal, run }: Watched): Promise<number> {
  const app = lab.virtual ? lab.file.app.path : undefined;
  const files = await watchFiles(
    [process.cwd(), lab.file.folder, ...(app ? [app] : [])],
    [resolve(reportFolder)],
  );
  const isAppCode = (path: string): boolean => path.startsWith(`${app}${sep}`) && !TEST_CODE.test(path);
  let [exitCode, isAppStale] = [0, false];
  try {
    exitCode = await run();
    while (!signal.aborted) {
      output.note("Waiting for a change. Ctrl-C ends.");
      const changed = await files.changes(signal).catch(() => undefined);
      if (!changed) break;
      const isBroken = isAppStale;
      isAppStale ||= changed.some(isAppCode);
      try {
        const installed = lab.reinstall?.(isBroken || changed.some((path) => PLUGIN_LIST.test(path)));
        exitCode = await run(isAppStale ? undefined : changed, installed);
        isAppStale = false;
      } catch (error) {
        // An app that is being edited may not boot, and the next save may mend it.
        output.failure(codeOf(error) ?? "UNEXPECTED", messageOf(error));
        exitCode = 2;
      }
    }
    return exitCode;
  } finally {
    await files.close();
  }
}
