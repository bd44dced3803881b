import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes } from "../../harness/sim/nfc/chip.js";
import { createChip } from "../../harness/sim/nfc/chips.js";
import { Type4Chip } from "../../harness/sim/nfc/type4Chip.js";
import { Type5Chip } from "../../harness/sim/nfc/type5Chip.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import { CHIP_CAPACITIES } from "../../src/nfc/tags/capacities.js";
import { desk, failure, hex, isWrite, link, messageOfSize } from "./support/desk.js";

/** Model, name, and the longest message. */
const CHIPS = [
  ["ultralight", "MIFARE Ultralight", 46],
  ["ultralight-c", "MIFARE Ultralight C", 137],
  ["ultralight-ev1", "MIFARE Ultralight EV1", 46],
  ["ultralight-ev1-128", "MIFARE Ultralight EV1 128", 126],
  ["ntag203", "NTAG203", 137],
  ["ntag210", "NTAG210", 46],
  ["ntag212", "NTAG212", 121],
  ["ntag213", "NTAG213", 137],
  ["ntag215", "NTAG215", 492],
  ["ntag216", "NTAG216", 868],
  ["ntag424", "NTAG 424 DNA", 254],
  ["desfire", "MIFARE DESFire EV1 4K", 4094],
  ["icode-slix", "ICODE SLIX", 102],
  ["icode-slix2", "ICODE SLIX2", 308],
  ["classic1k", "MIFARE Classic 1K", 716],
  ["classic4k", "MIFARE Classic 4K", 3356],
];
const READERS = ["acr122u", "acr1252", "generic"];
const PAIRS = CHIPS.flatMap((chip) => READERS.map((reader) => [chip[0], reader, ...chip.slice(1)])).filter(
  ([model, reader]) => !(model.startsWith("icode") && reader === "acr122u"),
);

test.each(PAIRS)(
  "%s on %s is named, filled to the last byte, and erased",
  async (model, reader, name, capacity) => {
    const { station, chip } = desk(model, reader);
    const fresh = hex(chip.memory);
    await expect(station.write(messageOfSize(capacity + 1), { format: true })).rejects.toMatchObject(
      failure("MESSAGE_TOO_LARGE", new RegExp(`${capacity + 1} bytes.*holds ${capacity}`)),
    );
    expect(hex(chip.memory)).toBe(fresh);

    await station.write(messageOfSize(capacity), { format: true });
    const reading = await station.read();
    expect(reading).toMatchObject({ hex: hex(messageOfSize(capacity)), tagId: hex(chip.uid).toUpperCase() });
    expect(reading.tagInfo).toMatchObject({ capacity, usedSize: capacity, isWritable: true });
    expect(reading.chip.split(" or ")).toContain(name);

    await station.write(link());
    await station.erase();
    expect(await station.read()).toMatchObject({ type: "empty", content: "", records: [], hex: "" });
    expect(chip.memory.includes("xxx")).toBe(false);
  },
);

test("the table of capacities agrees with the chips", () => {
  const sold = CHIPS.filter(([model]) => model !== "desfire").map(([, name, capacity]) => ({
    name,
    capacity,
  }));
  expect(CHIP_CAPACITIES).toEqual(expect.arrayContaining(sold));
});

test.each([
  ["ntag213", (block) => block >= 5 && block <= 39],
  ["ntag215", (block) => block >= 4 && block <= 127],
  ["ultralight-c", (block) => block >= 5 && block <= 39],
  ["icode-slix", (block) => block >= 1 && block <= 26],
  [
    "classic4k",
    (block) => block >= 4 && block >> 2 !== 16 && (block < 128 ? block % 4 < 3 : block % 16 < 15),
  ],
])("a write to a %s touches data blocks only", async (model, isData) => {
  const { station, reader } = desk(model);
  const { capacity } = await station.write(link(), { format: true });
  const blocks = [];
  reader.on("apdu", (apdu) => isWrite(apdu) && blocks.push(apdu[3]));
  await station.write(messageOfSize(capacity), { format: true });
  await station.erase();
  expect(blocks.length).toBeGreaterThan(40);
  expect(blocks.filter((block) => !isData(block))).toEqual([]);
});

test.each([
  ["ntag215", 254, 16, "03fed2"],
  ["ntag215", 255, 16, "03ff00ffd2"],
  ["ntag213", 6, 16, "0103a00c340306d20300612f62fe"],
  ["ntag424", 6, 32, "0006d20300612f62"],
  ["icode-slix", 6, 0, "e1400d000306d20300612f62fe"],
  ["classic1k", 6, 16, `1401${"03e1".repeat(15)}a0a1a2a3a4a5787788c1ffffffffffff0306d20300612f62fe`],
  ["classic4k", 6, 1024, `9e00${"03e1".repeat(23)}a0a1a2a3a4a5787788c2`],
])("%s with %i bytes has the standard's layout", async (model, size, offset, expected) => {
  const { station, chip } = desk(model);
  await station.write(messageOfSize(size), { format: true });
  expect(hex(chip.memory.subarray(offset, offset + expected.length / 2))).toBe(expected);
});

test.each([
  ["ultralight", "mifare_ultralight"],
  ["icode-slix", "unknown"],
  ["classic1k", "mifare_classic"],
])("a blank %s is read, but not changed without format", async (model, type) => {
  const { station, chip } = desk(model);
  const fresh = hex(chip.memory);
  expect(await station.read()).toMatchObject({ state: "blank", type, records: [] });
  for (const change of [() => station.write(link()), () => station.erase(), () => station.lock()]) {
    await expect(change()).rejects.toMatchObject(failure("NOT_SUPPORTED", /--format/));
  }
  expect(hex(chip.memory)).toBe(fresh);
});

describe("locks", () => {
  const lockable = CHIPS.filter(([model]) => !/desfire|424/.test(model));

  test.each(lockable)("a locked %s refuses writes at chip level too", async (model, _name, capacity) => {
    const { station, chip, reader } = desk(model);
    const written = [];
    await station.write(link(), { format: true });
    reader.on("apdu", (apdu) => isWrite(apdu) && written.push(apdu));
    await station.write(messageOfSize(capacity));
    const replayed = written.splice(0);
    await station.lock();
    await station.lock();
    const locked = hex(chip.memory);
    expect((await station.read()).tagInfo).toMatchObject({ isWritable: false, canMakeReadOnly: false });
    await expect(station.write(link("new"))).rejects.toMatchObject(failure("READ_ONLY"));
    await expect(station.erase()).rejects.toMatchObject(failure("READ_ONLY"));

    for (const apdu of replayed) {
      chip.activate();
      if (chip.family === "classic") chip.exchange(Buffer.from([0x60, apdu[3], ...bytes("d3f7d3f7d3f7")]));
      expect(hex(await reader.card.transmit(Buffer.from(apdu).fill(0x55, 5)))).toBe("6300");
    }
    expect(hex(chip.memory)).toBe(locked);
  });

  test.each([
    ["a static lock bit", 11, 0x01, /page 8/],
    ["a dynamic lock bit", 130 * 4, 0x02, /page 32/],
    ["a password", 131 * 4 + 3, 0x10, /password.*page 16/],
  ])(
    "%s under a writable container stops a write before it starts",
    async (_what, address, value, reason) => {
      for (const reader of READERS) {
        const { station, chip, apdus } = desk("ntag215", reader);
        chip.memory[address] = value;
        expect((await station.read()).tagInfo.isWritable).toBe(false);
        await expect(station.write(messageOfSize(200))).rejects.toMatchObject(failure("READ_ONLY", reason));
        expect(apdus.filter((apdu) => apdu.startsWith("ffd6"))).toEqual([]);
      }
    },
  );

  test("a locked Type 5 block or Classic sector in the middle stops a write before it starts", async () => {
    for (const [model, address, value] of [
      ["icode-slix", 28 * 4 + 20, "01"],
      ["classic1k", 11 * 16 + 6, "078f0f"],
    ]) {
      const { station, chip } = desk(model);
      await station.write(link(), { format: true });
      chip.memory.set(bytes(value), address);
      await expect(station.write(messageOfSize(100))).rejects.toMatchObject(failure("READ_ONLY"));
      expect((await station.read()).records).toEqual(link());
    }
  });

  test.each(READERS)("read-protected pages are never taken for data on %s", async (reader) => {
    const { station, chip } = desk("ntag215", reader);
    await station.write(messageOfSize(20));
    chip.memory.set([9, 0x80], 131 * 4 + 3);
    await expect(station.read()).rejects.toMatchObject(failure("READ_ERROR", /password/));
    chip.memory[131 * 4 + 3] = 16;
    expect(await station.read()).toMatchObject({
      hex: hex(messageOfSize(20)),
      chip: expect.not.stringMatching(/Ultralight/),
    });
  });

  test.each([
    ["ntag424", "acr1252", /secret keys/],
    ["icode-slix", "generic", /cannot send/],
  ])("a %s on %s is not half locked", async (model, reader, reason) => {
    const { station } = desk(model, reader);
    await station.write(link(), { format: true });
    await expect(station.lock()).rejects.toMatchObject(failure("NOT_SUPPORTED", reason));
    expect((await station.read()).tagInfo.isWritable).toBe(true);
  });
});

describe("unusual layouts", () => {
  test("bytes that a Memory Control TLV reserves are skipped and kept", async () => {
    const { station, chip } = desk("ntag215");
    chip.memory.set(bytes("0203 210304 00 fd01aa 0300fe"), 16);
    chip.memory.set(bytes("c1c2c3"), 33);
    await station.write(messageOfSize(10));
    expect(hex(chip.memory.subarray(16, 41))).toBe("020321030400fd01aa030ad20304612f62c1c2c378787878fe");
    expect((await station.read()).hex).toBe(hex(messageOfSize(10)));
  });

  test.each(READERS)(
    "a container that overstates the chip does not lead %s into its lock page",
    async (reader) => {
      const { station, chip } = desk("ntag213", reader);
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
      const { station, chip } = desk(model);
      chip.memory[address] = 0x12;
      const before = hex(chip.memory);
      await expect(station.write(link(), { format: true })).rejects.toMatchObject(failure("NOT_SUPPORTED"));
      expect(hex(chip.memory)).toBe(before);
    }
  });

  test("a large Type 5 chip gets an eight-byte container and two-byte block numbers", async () => {
    const { station, chip } = desk(new Type5Chip("large", 512, bytes("01020304052602e0")));
    await station.write(messageOfSize(2036), { format: true });
    await station.lock();
    expect(hex(chip.memory.subarray(0, 12))).toBe("e2430000000000ff03ff07f4");
    expect(await station.read()).toMatchObject({ chip: "Type 5 tag", hex: hex(messageOfSize(2036)) });
  });

  test("a Type 5 container that counts itself is capped at physical memory", async () => {
    const { station, chip } = desk("icode-slix");
    chip.memory.set(bytes("e1400e01 0300fe"));
    expect((await station.write(messageOfSize(106))).capacity).toBe(106);
  });

  test.each([
    ["1.0", "000f 10 000f 0004 0406 0001 0100 0000", 254],
    ["3.0", "0011 30 003b 0034 0608 e1a0 00000100 0000", 252],
  ])("Type 4 mapping %s works", async (_version, container, capacity) => {
    const { station } = desk(new Type4Chip("other", { container }, bytes("02010203040506")));
    expect(await station.write(messageOfSize(capacity))).toMatchObject({ capacity, chip: "Type 4 tag" });
    expect((await station.read()).hex).toBe(hex(messageOfSize(capacity)));
  });

  test.each(["d00000", "d8000000"])("the erased form %s reads as empty", async (message) => {
    const { station } = desk("ntag215");
    await station.write(bytes(message));
    expect(await station.read()).toMatchObject({ type: "empty", content: "" });
  });

  test("bytes that are no NDEF message are shown, with the reason", async () => {
    const { station } = desk("ntag215");
    await station.write(bytes("d101ff55"));
    expect(await station.read()).toMatchObject({
      type: "unknown",
      hex: "d101ff55",
      problem: expect.stringMatching(/byte/),
    });
  });
});

test("whatever a data area holds, reading never crashes and a write that succeeds reads back", async () => {
  const byte = fc.oneof(fc.constantFrom(0, 1, 2, 3, 0xfd, 0xfe, 0xff), fc.nat(255));
  const explained = (error) => expect(error).toBeInstanceOf(NfcError);
  const property = fc.asyncProperty(
    fc.array(byte, { maxLength: 24 }),
    fc.integer({ min: 6, max: 140 }),
    async (junk, size) => {
      const { station, chip } = desk("ntag213", "acr122u");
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
  await fc.assert(property, { seed: 3, numRuns: 400 });
});

test.each(["ntag213", "ntag424", "icode-slix", "classic1k"])(
  "the memory map of a %s has no gaps and marks the message",
  async (model) => {
    const { station } = desk(createChip(model));
    await station.write(messageOfSize(70), { format: true });
    const { regions } = (await station.read({ memory: true })).memory;
    expect(regions.map(({ offset }) => offset)).toEqual([
      0,
      ...regions.slice(0, -1).map(({ offset, length }) => offset + length),
    ]);
    const message = regions.filter(({ kind }) => kind === "message").map((region) => region.hex);
    expect(message.join("")).toBe(hex(messageOfSize(70)));
  },
);
