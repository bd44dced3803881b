import { once } from "node:events";
import { relative, sep } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { watch } from "chokidar";

/** What a Laravel app's tools and editors write by themselves. */
const GENERATED = [
  /(^|\/)(\.git|\.idea|\.vscode|\.DS_Store|node_modules|lab-report|\.pushtap)(\/|$)/,
  /^(vendor|storage|nativephp|bootstrap\/cache|public\/storage)(\/|$)/,
  /(\.sqlite(-\w+)?|\.log|\.sw[a-px]|~|\.tmp|___jb_\w+___)$/,
];
/** An editor or a formatter saves in several steps. */
const QUIET_MS = 40;

export interface FileWatch {
  /** Resolves with the paths that have changed since the last call, once there are any. Rejects on an abort. */
  changes(signal: AbortSignal): Promise<string[]>;
  close(): Promise<void>;
}

/** Watches what a person saves in these folders. `leftOut` names further folders to ignore. */
export async function watchFiles(
  folders: readonly string[],
  leftOut: readonly string[] = [],
): Promise<FileWatch> {
  const isInside = (path: string, folder: string): boolean => `${path}${sep}`.startsWith(folder + sep);
  const isGenerated = (path: string, folder: string): boolean =>
    isInside(path, folder) &&
    GENERATED.some((pattern) => pattern.test(relative(folder, path).replaceAll(sep, "/")));
  const watcher = watch([...new Set(folders)], {
    ignoreInitial: true,
    followSymlinks: false,
    ignorePermissionErrors: true,
    ignored: (path) => {
      const native = path.replaceAll("/", sep);
      return (
        leftOut.some((folder) => isInside(native, folder)) ||
        folders.some((folder) => isGenerated(native, folder))
      );
    },
  });
  const changed = new Set<string>();
  watcher.on("all", (kind, path) => void (kind.endsWith("Dir") || changed.add(path)));
  await once(watcher, "ready");
  // A file that vanishes while it is being looked at is no reason to stop.
  watcher.on("error", () => {});
  return {
    async changes(signal) {
      while (changed.size === 0) await once(watcher, "all", { signal }).catch(() => signal.throwIfAborted());
      for (let seen = 0; seen !== changed.size; ) {
        seen = changed.size;
        await delay(QUIET_MS, undefined, { signal });
      }
      const paths = [...changed];
      changed.clear();
      return paths;
    },
    close: () => watcher.close(),
  };
}
