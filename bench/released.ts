import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../src/packagePath.js";

const root = packagePath();
const builds = join(root, "test", "tools", "released");

/** Returns the folder of a released commit, built once from git's history with today's packages. */
export function releasedBuild(commit: "3b992da" | "730c76c"): string {
  const folder = join(builds, commit);
  if (existsSync(folder)) return folder;
  mkdirSync(builds, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    const archive = join(draft, "source.tar");
    execFileSync("git", ["archive", "-o", archive, commit, "--", ".", ":!test", ":!biome.json"], {
      cwd: root,
    });
    execFileSync("tar", ["-xf", archive, "-C", draft]);
    symlinkSync(join(root, "node_modules"), join(draft, "node_modules"));
    execFileSync("npm", ["run", "--silent", "build"], { cwd: draft });
    // Another test file may have built it meanwhile.
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}
