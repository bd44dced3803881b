import { z } from "zod";
import { InputError } from "../../errors.js";
import { jsonOrUndefined } from "../../jsonOrUndefined.js";
import { decodeUnicode } from "../../userFiles.js";

/** Bytes of a tag's memory. `undefined` is one that the tool could not read. */
export type Image = (number | undefined)[];

const proxmarkJson = z.object({ blocks: z.record(z.string().regex(/^\d{1,4}$/), z.string()) });

export function refuse(problem: string): never {
  throw new InputError("INVALID_HEX", problem);
}

/** Hex as tools print it: in either case, with spaces, colons, commas or 0x between the bytes. */
function parseHex(text: string): Image | undefined {
  const digits = text.replace(/\b0x|[\s:,-]/gi, "");
  if (digits.length % 2 !== 0 || /[^\da-f?]/i.test(digits)) return undefined;
  return (digits.match(/../g) ?? []).map((pair) =>
    pair.includes("?") ? undefined : Number.parseInt(pair, 16),
  );
}

function joinBlocks(blocks: [number: string, hex: string][]): Image {
  const image: Image = [];
  const parsed = blocks.map(([number, hex]) => ({
    number: Number(number),
    bytes: parseHex(hex) ?? refuse(`Block ${number} of the dump is not hex.`),
  }));
  // Proxmark saves a bare message in blocks too, of which the last is short.
  const blockSize = parsed.reduce((longest, { bytes }) => Math.max(longest, bytes.length), 0);
  for (const { number, bytes } of parsed) {
    for (const [index, byte] of bytes.entries()) image[number * blockSize + index] = byte;
  }
  return image;
}

function flipperImage(text: string): Image {
  const blocks = [...text.matchAll(/^(?:Page|Block) (\d{1,4}):(.*)$/gm)].map(
    ([, number = "", hex = ""]): [string, string] => [number, hex],
  );
  // The Flipper fills the pages that it could not read with zeros.
  const pagesRead = Number(/^Pages read: (\d+)/m.exec(text)?.[1] ?? Number.POSITIVE_INFINITY);
  const content = /^Data Content:(.*)$/m.exec(text)?.[1];
  if (content) return joinBlocks([["0", content]]);
  if (blocks.length > 0) return joinBlocks(blocks.filter(([number]) => Number(number) < pagesRead));
  const kind = /^Device type: (.*)$/m.exec(text)?.[1]?.trim() ?? "card";
  refuse(
    `This Flipper dump of a ${kind} has no pages or blocks. Dumps of NTAG2xx, Ultralight, Classic and ICODE tags are read.`,
  );
}

/** The bytes in a Flipper or Proxmark dump or in hex. A file may also hold the bytes themselves. */
export function imageOf(input: Buffer | string, name: string): Image {
  const text = typeof input === "string" ? input : decodeUnicode(input);
  if (/^\s*Filetype: Flipper NFC/.test(text)) return flipperImage(text);
  const blocks = proxmarkJson.safeParse(jsonOrUndefined(text)).data?.blocks;
  if (blocks) return joinBlocks(Object.entries(blocks));
  const isBinary = typeof input !== "string" && /\ufffd|[^\P{Cc}\s]/u.test(text);
  const image = parseHex(text) ?? (isBinary ? [...input] : []);
  if (image.length > 0) return image;
  if (text.includes('"blocks"'))
    refuse(`${name} looks like a Proxmark dump, but its JSON is damaged. Save it again.`);
  const advice = "Give pairs of digits, such as d101055504612e696f, or a file as @FILE.";
  refuse(`${name} is neither hex nor a Flipper or Proxmark dump. ${advice}`);
}
