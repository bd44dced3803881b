import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { InputError } from "../../src/errors.js";
import { imageOf } from "../../src/nfc/dumps/image.js";
import { messageOfImage } from "../../src/nfc/dumps/message.js";
import { outsideData } from "../support/outsideData.js";
import { failure, hex, messageOfSize, setUp } from "./support/setup.js";

const MESSAGE = "d101055504612e696f";
const messageOf = async (content) => hex(await messageOfImage(imageOf(Buffer.from(content), "the file")));
const blocksOf = (memory, size) =>
  hex(memory)
    .toUpperCase()
    .match(new RegExp(`.{${size * 2}}`, "g"));
const spaced = (digits) => digits.replace(/..\B/g, "$& ");
const flipper = (...lines) => ["Filetype: Flipper NFC device", "Version: 4", ...lines, ""].join("\r\n");

/** A tag's memory in each form that the two tools save. */
function dumpsOf(memory, family) {
  const blocks = blocksOf(memory, family === "classic" ? 16 : 4);
  const lines = blocks.map(
    (block, at) => `${family === "classic" ? "Block" : "Page"} ${at}: ${spaced(block)}`,
  );
  const withHeader =
    family === "type2" ? Buffer.concat([Buffer.concat([bytes("0004040201001103")], 56), memory]) : memory;
  return {
    flipper: flipper(...(family === "type5" ? [`Data Content: ${spaced(hex(memory))}`] : lines)),
    json: JSON.stringify({ Created: "proxmark3", blocks: { ...blocks } }),
    bin: withHeader,
    eml: blocksOf(withHeader, family === "classic" ? 16 : 4).join("\n"),
    plain: memory,
  };
}

test.each(["ntag213", "ntag216", "classic1k", "classic4k", "icode-slix"])(
  "every form of dump of a %s is read",
  async (model) => {
    const { station, chip } = setUp(model);
    const written = await station.write(messageOfSize(100), { format: true });
    for (const [form, dump] of Object.entries(dumpsOf(chip.memory, chip.family))) {
      expect(await messageOf(dump), form).toBe(written.hex);
    }
  },
);

test.each([9, 16, 17, 30, 40, 100])("Proxmark's JSON of a bare message of %i bytes is read", async (size) => {
  const message = hex(messageOfSize(size));
  for (const digits of [message, `03${hex([size])}${message}fe`]) {
    expect(
      await messageOf(JSON.stringify({ FileType: "ndef", blocks: { ...digits.match(/.{1,32}/g) } })),
    ).toBe(message);
  }
});

test.each([79, 175, 272])(
  "Proxmark's .bin of a Type 5 tag is read behind a header of %i bytes",
  async (size) => {
    const memory = bytes(`e1400e01 0309 ${MESSAGE} fe`);
    const header = Buffer.concat([bytes("11223344500104e0 00000000 04 1c")], size);
    expect(await messageOf(Buffer.concat([header, memory], size + 2060))).toBe(MESSAGE);
  },
);

test("other people's tag images are read as dumps", async (context) => {
  const images = JSON.parse(readFileSync(outsideData(context, "tag-images.json"), "utf8"));
  for (const { id, memoryHex, expected } of images) {
    const found = await messageOf(memoryHex).catch(({ message }) => message);
    expect(found, id).toEqual(
      expected.formatted ? (expected.ndefHex ?? "") : expect.stringMatching(/not formatted/),
    );
  }
});

test.each([
  MESSAGE,
  "0xD1, 01:05 5504\n612e696f\n",
  `0309 ${MESSAGE} fe 0000`,
  `0103a00c34 0309 ${MESSAGE}`,
  `0000 03ff0009 ${MESSAGE} fe`,
  `0009 ${MESSAGE} 0000`,
])("%s holds the message", async (digits) => expect(await messageOf(digits)).toBe(MESSAGE));

const PAGES = [
  "Page 0: 04 11 22 BF",
  "Page 1: 33 44 55 66",
  "Page 2: 44 48 00 00",
  "Page 3: E1 10 12 00",
  "Page 4: 03 09 D1 01",
];

test.each([
  [flipper(...PAGES, "Page 5: ?? ?? ?? ??"), /lacks the bytes/],
  [flipper("Pages read: 5", ...PAGES, "Page 5: 00 00 00 00", "Page 6: 00 00 00 00"), /lacks the bytes/],
  [flipper("Device type: Mifare DESFire"), /DESFire has no pages/],
  ["030ad101", /more bytes than follow/],
  ['{"blocks": {"0": "041122BF",}}', /JSON is damaged/],
  ["Dear reader", /neither hex nor/],
])("%j is refused", async (dump, reason) => {
  await expect(messageOf(dump)).rejects.toMatchObject(failure("INVALID_HEX", reason));
});

test("any bytes yield a message or a reason", async () => {
  const byte = fc.oneof(fc.constantFrom(0, 1, 3, 0x10, 0x40, 0xe1, 0xff), fc.nat(255));
  const property = fc.asyncProperty(fc.array(byte, { maxLength: 80, size: "max" }), async (content) => {
    await messageOf(content).catch((error) => expect(error).toBeInstanceOf(InputError));
  });
  await fc.assert(property, { seed: 16, numRuns: 500 });
});
