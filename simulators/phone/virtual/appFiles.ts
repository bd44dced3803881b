import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { join, relative, sep } from "node:path";
import type { Packing } from "./packing.js";

/** What a phone makes anew, and the files that would point Vite at its development server. */
const LEFT_OUT = new RegExp(
  [
    "(^|/)(\\.git|node_modules)$",
    "^(storage|nativephp|lab-report|\\.pushtap|bootstrap/cache)$",
    "^public/(storage|_assets|(android-|ios-)?hot)$",
    // Saving a device test must not count as new code.
    "\\.test\\.[cm]?[jt]s$",
    "^database/database\\.sqlite",
  ].join("|"),
);
/** Packages are linked. Composer's own files are copied, because they find the app's classes from their own path. */
const PACKAGE = /^vendor\/[^/]+\/[^/]+$/;
const FRAMEWORK = /^vendor\/(laravel|illuminate|livewire|symfony|nativephp)\//;

/** `version` changes whenever the entry does. */
export type AppFile = { version: string } & (
  | { kind: "folder" }
  | { kind: "file" | "link"; from: string }
  | { kind: "text"; text: string }
);

export interface AppFiles {
  /** By path from the app's root, each folder before its contents. */
  files: Map<string, AppFile>;
  /** The reason for each path that a build drops. */
  dropped: Map<string, string>;
  /** The folders of the packages that are linked from a path repository outside the app. */
  pathPackages: string[];
}

export const versionOf = ({ ino, size, mtimeMs, ctimeMs }: Stats): string =>
  `${ino} ${size} ${mtimeMs} ${ctimeMs}`;

/** A link that leads nowhere, or to itself, has no stats. */
function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Lists what the phone's `copy` of the app in `source` is made of. */
export function listAppFiles(source: string, copy: string, packing: Packing): AppFiles {
  const { files, dropped, pathPackages }: AppFiles = {
    files: new Map(),
    dropped: new Map(),
    pathPackages: [],
  };
  const link = (name: string, from: string): unknown =>
    files.set(name, { kind: "link", from, version: from });

  function addPackage(name: string, real: string, entry: Dirent): void {
    // A package from a path repository in the app is copied with the app.
    const [top = ""] = relative(source, real).split(sep);
    const isCopied = real.startsWith(source + sep) && top !== "vendor" && !LEFT_OUT.test(top);
    link(name, isCopied ? join(copy, relative(source, real)) : real);
    if (!isCopied && entry.isSymbolicLink() && !FRAMEWORK.test(name)) pathPackages.push(real);
  }

  function addContents(prefix: string, ancestors: readonly string[]): void {
    for (const entry of readdirSync(join(source, prefix), { withFileTypes: true })) {
      const [name, from] = [prefix + entry.name, join(source, prefix, entry.name)];
      const stats = LEFT_OUT.test(name) ? undefined : statsOf(from);
      if (!stats) continue;
      const reason = /^vendor(\/|$)/.test(name) ? "" : packing.whyDropped(name + (stats.isFile() ? "" : "/"));
      if (reason) dropped.set(name, reason);
      else if (name === ".env")
        files.set(name, { kind: "text", text: packing.dotenv ?? "", version: packing.dotenv ?? "" });
      else if (stats.isFile()) files.set(name, { kind: "file", from, version: versionOf(stats) });
      else if (stats.isDirectory()) {
        const real = realpathSync.native(from);
        if (PACKAGE.test(name)) addPackage(name, real, entry);
        // A link to a folder above it, or a temporary folder inside the app, would be copied for ever.
        else if (!ancestors.includes(real) && !(copy + sep).startsWith(real + sep)) {
          files.set(name, { kind: "folder", version: "folder" });
          addContents(`${name}/`, [...ancestors, real]);
        }
      }
    }
  }

  for (const name of ["bootstrap", "database", "public"])
    files.set(name, { kind: "folder", version: "folder" });
  addContents("", [source]);
  // NativePHP's shell serves the public folder under /_assets too.
  link("public/_assets", join(copy, "public"));
  link("public/storage", join(copy, "storage/app/public"));
  return { files, dropped, pathPackages };
}
