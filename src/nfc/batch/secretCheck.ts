import { createHmac, randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf } from "../../errors.js";
import { ensurePrivateFolder } from "../../settings/privateFolder.js";
import { fileError } from "../../userFiles.js";
import type { WriteSteps } from "../writeOptions.js";

/** Tells whether two runs gave their tags the same secret. Checks can be compared only if `by` is the same. */
export interface SecretCheck {
  by: string;
  check: string;
}

const digest = (key: Buffer, data: Buffer | string): string =>
  createHmac("sha256", key).update(data).digest("base64url").slice(0, 16);

function localKey(folder: string): Buffer {
  const path = join(folder, "batch-key");
  ensurePrivateFolder(folder);
  try {
    writeFileSync(path, randomBytes(32).toString("hex"), { flag: "wx", mode: 0o600, flush: true });
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw fileError("write", path, error);
  }
  return readFileSync(path);
}

/**
 * A master key is too long to guess from its check. A password has 32 bits, which no slow hash protects, so its
 * check needs a random key that stays in `keyFolder`, apart from the log.
 */
export function secretCheck(
  { masterKeys, protect }: WriteSteps,
  salt: string,
  keyFolder: string,
): SecretCheck | undefined {
  if (masterKeys) return { by: "itself", check: digest(masterKeys[0], salt) };
  if (!protect) return undefined;
  const key = localKey(keyFolder);
  return { by: digest(key, salt), check: digest(key, Buffer.concat([Buffer.from(salt), protect.password])) };
}
