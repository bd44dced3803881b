import { parseKeyRing, sunKeysOf } from "../../src/nfc/sun/keys.js";
import { verifyLink } from "../../src/nfc/sun/verify.js";
import type { CommandModule } from "../command.js";

export default {
  declare(command): void {
    command.argument("<url>", "the link from a tap, in quotes; the master key is PUSHTAP_SUN_KEY");
  },
  examples: ['nfc:verify "https://example.com/t?picc_data=…&setup=…&cmac=…"'],
  async run({ args: [url = ""], environment, output }): Promise<number> {
    const keys = sunKeysOf(environment) ?? {};
    const ring = parseKeyRing(keys, true);
    if (
      [keys.sunKey, keys.fileReadKey, ...(keys.previousSunKeys ?? [])].some((key) =>
        /^\s*0+\s*$/.test(`${key}`),
      )
    )
      output.warn("A key is all zeros, so anyone can sign a link.");
    const { uid, counter, fileData } = verifyLink(url, ring);
    const text = [
      counter
        ? `Tag ${uid} signed this link, at tap ${counter}. Only POST /v1/taps/verify can tell whether this link was used before.`
        : `Tag ${uid} signed this link. It has no counter, so a copy of it is as good as a tap.`,
      fileData && `Its file data is ${fileData} in hex.`,
    ];
    output.result({ uid, counter, fileData }, text.filter(Boolean).join(" "));
    return 0;
  },
} satisfies CommandModule;
