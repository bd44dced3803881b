import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

/** Every package comes from npm's cache, which the set-up's `npm ci` filled. */
export const OFFLINE = { npm_config_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
export const NODE_24 = packagePath("test/tools/node24/bin/node");
export const VERSIONS = packagePath("test/tools/versions/node_modules");

/** Returns a scratch folder with the working tree's files, without anything built or installed. */
export async function copyOfSources(isWanted = () => true) {
  const folder = scratchFolder();
  const listed = await shell("git ls-files -z --cached --others --exclude-standard", {
    cwd: packagePath("."),
  });
  for (const file of listed
    .split("\0")
    .filter((file) => file && isWanted(file) && existsSync(packagePath(file))))
    cpSync(packagePath(file), join(folder, file));
  return folder;
}
