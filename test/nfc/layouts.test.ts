import fc from "fast-check";
import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { Type4Chip } from "../../simulators/nfc/type4Chip.js";
import { Type5Chip } from "../../simulators/nfc/type5Chip.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import { READERS } from "./support/models.js";
import { failure, hex, link, messageOfSize, setUp } from "./support/setup.js";

test("bytes that a Memory Control TLV reserves are skipped and kept", async () => {
  const { station, chip } = setUp("ntag215");
  chip.memory.set(bytes("0203 210304 00 fd01aa 0300fe"), 16);
  chip.memory.set(bytes("c1c2c3"), 33);
  await station.write(messageOfSize(10));
  expect(hex(chip.memory.subarray(16, 41))).toBe("020321030400fd01aa030ad20304612f62c1c2c378787878fe");
  expect((await station.read()).hex).toBe(hex(messageOfSize(10)));
});

test.each(READERS)(
  "a container that overstates the chip does not lead %s into its lock page",
  async (reader) => {
    const { station, chip } = setUp("ntag213", reader);
    chip.memory[14] = 0x3e;
    await expect(station.write(messageOfSize(200))).rejects.toMatchObject(
      failure("MESSAGE_TOO_LARGE", /NTAG213/),
    );
  },
);

test("a page 3 in other use, and a Classic with a private sector, are left alone", async () => {
  for (const [model, address] of [
    ["ultralight", 12],
    ["classic1k", 3 * 16],
    ["classic1k", 39 * 16],
  ]) {
    const { station, chip } = setUp(model);
    chip.memory[address] = 0x12;
    const before = hex(chip.memory);
    await expect(station.write(link(), { format: true })).rejects.toMatchObject(failure("NOT_SUPPORTED"));
    expect(hex(chip.memory)).toBe(before);
  }
});

test("a large Type 5 chip gets an eight-byte container and two-byte block numbers", async () => {
  const { station, chip } = setUp(new Type5Chip("large", 512, bytes("01020304052602e0")));
  await station.write(messageOfSize(2036), { format: true });
  await station.lock();
  expect(hex(chip.memory.subarray(0, 12))).toBe("e2430000000000ff03ff07f4");
  expect(await station.read()).toMatchObject({ chip: "Type 5 tag", hex: hex(messageOfSize(2036)) });
});

test("a Type 5 container that counts itself is capped at physical memory", async () => {
  const { station, chip } = setUp("icode-slix");
  chip.memory.set(bytes("e1400e01 0300fe"));
  expect((await station.write(messageOfSize(106))).capacity).toBe(106);
});

test.each([
  ["1.0", "000f 10 000f 0004 0406 0001 0100 0000", 254],
  ["3.0", "0011 30 003b 0034 0608 e1a0 00000100 0000", 252],
])("Type 4 mapping %s works", async (_version, container, capacity) => {
  const { station } = setUp(new Type4Chip("other", { container }, bytes("02010203040506")));
  expect(await station.write(messageOfSize(capacity))).toMatchObject({ capacity, chip: "Type 4 tag" });
  expect((await station.read()).hex).toBe(hex(messageOfSize(capacity)));
});

test.each(["d00000", "d8000000"])("the erased form %s reads as empty", async (message) => {
  const { station } = setUp("ntag215");
  await station.write(bytes(message));
  expect(await station.read()).toMatchObject({ type: "empty", content: "" });
});

test("bytes that are no NDEF message are shown, with the reason", async () => {
  const { station, chip } = setUp("ntag215");
  await expect(station.write(bytes("d101ff55"))).rejects.toMatchObject(failure("INVALID_NDEF"));
  chip.memory.set(bytes("0304 d101ff55 fe"), 16);
  expect(await station.read()).toMatchObject({
    type: "unknown",
    hex: "d101ff55",
    problem: expect.stringMatching(/byte/),
  });
});

test("whatever a data area holds, reading never crashes and a write that succeeds reads back", async () => {
  const byte = fc.oneof(fc.constantFrom(0, 1, 2, 3, 0xfd, 0xfe, 0xff), fc.nat(255));
  const explained = (error) => expect(error).toBeInstanceOf(NfcError);
  const property = fc.asyncProperty(
    fc.array(byte, { maxLength: 24 }),
    fc.integer({ min: 6, max: 140 }),
    async (junk, size) => {
      const { station, chip } = setUp("ntag213", "acr122u");
      chip.memory.set(junk, 16);
      const outside = () => hex(chip.memory.subarray(0, 16)) + hex(chip.memory.subarray(160));
      const before = outside();
      await station.read({ memory: true }).catch(explained);
      if (await station.write(messageOfSize(size)).catch((error) => void explained(error))) {
        expect((await station.read()).hex).toBe(hex(messageOfSize(size)));
      }
      expect(outside()).toBe(before);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 250 });
});
