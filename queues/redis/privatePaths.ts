import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { PushtapError } from "../../src/errors.js";
import { ensurePrivateFolder } from "../../src/settings/privateFolder.js";

/** macOS allows a socket's path 104 bytes, Linux 108. */
const MAX_SOCKET_FOLDER_BYTES = 85;

export interface PrivatePaths {
  folder: string;
  redisSocket: string;
  keeperSocket: string;
}

/** This does not use `os.tmpdir()`, because commands with different `TMPDIR`s must find the same folder. */
function shortFolderFor(folder: string): string {
  const short = `/tmp/pushtap-${createHash("sha256").update(folder).digest("hex").slice(0, 16)}`;
  mkdirSync(short, { recursive: true, mode: 0o700 });
  if (lstatSync(short).uid !== process.getuid?.()) {
    throw new PushtapError(
      "REDIS_UNAVAILABLE",
      `${short} belongs to another user. Use a shorter PUSHTAP_DATA_DIR.`,
    );
  }
  return short;
}

/** Returns the paths of a data folder's private Redis, and creates their folders. */
export function privatePaths(dataFolder: string): PrivatePaths {
  ensurePrivateFolder(join(dataFolder, "redis"));
  const folder = realpathSync(join(dataFolder, "redis"));
  const sockets = Buffer.byteLength(folder) <= MAX_SOCKET_FOLDER_BYTES ? folder : shortFolderFor(folder);
  return { folder, redisSocket: join(sockets, "redis.sock"), keeperSocket: join(sockets, "keeper.sock") };
}
