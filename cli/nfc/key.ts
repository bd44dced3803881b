import { isUtf8 } from "node:buffer";
import { randomBytes } from "node:crypto";
import { existsSync, realpathSync, renameSync, statSync, writeFileSync } from "node:fs";
import { InputError } from "../../src/errors.js";
import { parseMasterKeys, sunKeysOf } from "../../src/nfc/sun/keys.js";
import { decodeUnicode, fileError, readUserBytes } from "../../src/userFiles.js";
import type { CommandModule } from "../command.js";

const [KEY, PREVIOUS] = ["PUSHTAP_SUN_KEY", "PUSHTAP_PREVIOUS_SUN_KEYS"];

/** Sets each value in place, or at the end. The file is replaced in one step, so that a crash loses no key. */
function saveInDotenv(values: Record<string, string>): void {
  const isNew = !existsSync(".env");
  const bytes = isNew ? Buffer.alloc(0) : readUserBytes(".env");
  // Latin-1 keeps every byte of a file in an older code page.
  const encoding = isUtf8(bytes) || bytes.includes(0) ? "utf8" : "latin1";
  let text = encoding === "utf8" ? decodeUnicode(bytes) : bytes.toString(encoding);
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  for (const [name, value] of Object.entries(values)) {
    const assignment = new RegExp(`^([ \\t]*(?:export[ \\t]+)?${name})[ \\t]*=.*$`, "gm");
    if (text.search(assignment) >= 0) text = text.replace(assignment, `$1=${value}`);
    else text += `${/[^\n]$/.test(text) ? newline : ""}${name}=${value}${newline}`;
  }
  try {
    const path = isNew ? ".env" : realpathSync.native(".env");
    writeFileSync(`${path}.new-key`, text, {
      encoding,
      mode: isNew ? 0o600 : statSync(path).mode,
      flush: true,
    });
    renameSync(`${path}.new-key`, path);
  } catch (error) {
    throw fileError("write", ".env", error);
  }
}

export default {
  declare(command): void {
    command.option("--rotate", `make a new key, and keep the present one in ${PREVIOUS}`);
  },
  examples: ["nfc:key", "nfc:key --rotate"],
  async run({ flags, environment, output }): Promise<number> {
    const keys = sunKeysOf(environment) ?? {};
    if (keys.sunKey && !flags.rotate) {
      output.result({ made: false }, `${KEY} is set already, and was left as it is.`);
      return 0;
    }
    const inShell = (flags.rotate ? [KEY, PREVIOUS] : [KEY]).find((name) => process.env[name] !== undefined);
    if (inShell)
      throw new InputError(
        "INVALID_SETTING",
        `${inShell} is set in the shell, which wins over .env. Move it to .env first.`,
      );
    const previous = flags.rotate ? parseMasterKeys(keys).map((key) => key.toString("hex")) : undefined;
    saveInDotenv({
      [KEY]: randomBytes(16).toString("hex"),
      ...(previous && { [PREVIOUS]: previous.join(",") }),
    });
    const kept = previous ? ` The old one is in ${PREVIOUS}.` : "";
    output.result(
      { made: true },
      `Saved a new ${KEY} in .env.${kept} Keep a copy: only this key can change the tags that it sets up.`,
    );
    return 0;
  },
} satisfies CommandModule;
