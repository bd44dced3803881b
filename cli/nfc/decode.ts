import { InputError } from "../../src/errors.js";
import { decodeMessage } from "../../src/ndef/index.js";
import { decodeUnicode, readUserBytes } from "../../src/userFiles.js";
import type { CommandModule } from "../command.js";

/** Hex as tools print it: in either case, with spaces, colons, commas or 0x between the bytes. */
function parseHex(text: string): Buffer | undefined {
  const digits = text.replace(/\b0x|[\s:,-]/gi, "");
  return digits.length % 2 === 0 && !/[^\da-f]/i.test(digits) ? Buffer.from(digits, "hex") : undefined;
}

/** A file holds hex or the bytes themselves. A message never starts with a character of text. */
function bytesFrom(argument: string): Buffer {
  const file = argument.startsWith("@") ? readUserBytes(argument.slice(1)) : undefined;
  const text = file ? decodeUnicode(file) : argument;
  const bytes = parseHex(text) ?? ((file?.[0] ?? 0) >= 0x80 ? file : undefined);
  if (bytes?.length) return bytes;
  const source = file ? argument.slice(1) : "The argument";
  throw new InputError(
    "INVALID_HEX",
    `${source} is not hex. Give pairs of digits, such as d101055504612e696f.`,
  );
}

export default {
  declare(command): void {
    command.argument("<hex...>", "the message in hex, or @file with hex or the bytes themselves");
  },
  examples: ["nfc:decode d101055504612e696f", "nfc:decode @message.ndef"],
  async run({ args, output }): Promise<number> {
    const records = decodeMessage(bytesFrom(args.join(" ")));
    output.result({ records }, JSON.stringify({ records }, null, 2));
    return 0;
  },
} satisfies CommandModule;
