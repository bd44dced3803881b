import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../packagePath.js";

/** What must not outlive this process: a process group, by its leader's id, or a folder, by its path. */
export type Leftover = number | string;

const leftovers = new Set<Leftover>();
let watchdog: ChildProcess | undefined;

/** The options of `spawn` for a child that Ctrl-C does not reach. On Windows, `detached` would open a console. */
export function inOwnGroup(platform: string = process.platform): { detached: boolean; windowsHide: true } {
  return { detached: platform !== "win32", windowsHide: true };
}

/** Ends the processes first, because they may still be writing into the folders. */
export function sweep(all: readonly Leftover[], platform: string = process.platform): void {
  for (const leader of all.filter((each) => typeof each === "number")) {
    try {
      if (platform === "win32")
        spawnSync("taskkill", ["/T", "/F", "/PID", String(leader)], { windowsHide: true });
      else process.kill(-leader, "SIGKILL");
    } catch {
      // The group has already ended.
    }
  }
  for (const folder of all.filter((each) => typeof each === "string"))
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
}

function sweepAtExit(): void {
  sweep([...leftovers]);
  watchdog?.kill("SIGKILL");
}

/** A killed process runs no exit handler. The watchdog notices its death as the end of a pipe. */
function startWatchdog(): ChildProcess {
  const child = spawn(process.execPath, [packagePath("dist/src/process/watchdog.js")], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
    windowsHide: true,
  });
  child.on("error", () => {}).unref();
  (child.stdin as Socket).on("error", () => {}).unref();
  process.once("exit", sweepAtExit);
  return child;
}

function tellWatchdog(): void {
  if (leftovers.size > 0) {
    watchdog ??= startWatchdog();
    watchdog.stdin?.write(`${JSON.stringify([...leftovers])}\n`);
  } else {
    process.off("exit", sweepAtExit);
    watchdog?.kill("SIGKILL");
    watchdog = undefined;
  }
}

/** Removes `leftover` when this process ends, however it ends. The function that it returns does so at once. */
export function sweepLater(leftover: Leftover): () => void {
  leftovers.add(leftover);
  tellWatchdog();
  return () => {
    if (!leftovers.delete(leftover)) return;
    sweep([leftover]);
    tellWatchdog();
  };
}

export interface TemporaryFolder {
  /** Free of symbolic links and of Windows' short names, so that it equals the paths that other programs report. */
  path: string;
  remove(): void;
}

/** A folder that only this user can read, and that does not outlive this process. */
export function temporaryFolder(prefix: string, parent = tmpdir()): TemporaryFolder {
  const path = realpathSync.native(mkdtempSync(join(parent, prefix)));
  return { path, remove: sweepLater(path) };
}
