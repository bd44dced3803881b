import { expect, test } from "vitest";
import { createChip } from "../../simulators/nfc/chips.js";
import { chipCapacities } from "../../src/nfc/tags/capacities.js";
import { CHIPS, READERS } from "./support/models.js";
import { failure, hex, isWrite, link, messageOfSize, setUp } from "./support/setup.js";

const PAIRS = CHIPS.flatMap((chip) => READERS.map((reader) => [chip[0], reader, ...chip.slice(1)])).filter(
  ([model, reader]) => !(model.startsWith("icode") && reader === "acr122u"),
);

test.each(PAIRS)(
  "%s on %s is named, filled to the last byte, and erased",
  async (model, reader, name, capacity) => {
    const { station, chip } = setUp(model, reader);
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
  const sold = CHIPS.filter(([model]) => !/desfire|i2c/.test(model)).map(([, name, capacity]) => ({
    name,
    capacity,
  }));
  expect(chipCapacities()).toEqual(expect.arrayContaining(sold));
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
  const { station, reader } = setUp(model);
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
  const { station, chip } = setUp(model);
  await station.write(messageOfSize(size), { format: true });
  expect(hex(chip.memory.subarray(offset, offset + expected.length / 2))).toBe(expected);
});

test.each([
  ["ultralight", "mifare_ultralight"],
  ["icode-slix", "unknown"],
  ["classic1k", "mifare_classic"],
])("a blank %s is read, but not changed without format", async (model, type) => {
  const { station, chip } = setUp(model);
  const fresh = hex(chip.memory);
  expect(await station.read()).toMatchObject({ state: "blank", type, records: [] });
  for (const change of [() => station.write(link()), () => station.erase(), () => station.lock()]) {
    await expect(change()).rejects.toMatchObject({ code: "NOT_SUPPORTED", remedy: "formatTag" });
  }
  expect(hex(chip.memory)).toBe(fresh);
});

test.each(["ntag213", "ntag424", "icode-slix", "classic1k"])(
  "the memory map of a %s has no gaps and marks the message",
  async (model) => {
    const { station } = setUp(createChip(model));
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

test.each([
  [{ mirror: "uid" }, "{uid}"],
  [{ mirror: "counter" }, "{counter}"],
  [{ protect: "write", tagPassword: "x" }, ""],
  [{ lock: true }, ""],
  [{ sunKey: "f".repeat(32) }, ""],
])("the chips that are named for %j are those that can do it", async (options, path) => {
  const named = chipCapacities({ ...options, sun: options.sunKey }).map(({ name }) => name);
  for (const [model, name] of CHIPS.filter(([, chip]) =>
    chipCapacities().some((sold) => sold.name === chip),
  )) {
    const outcome = await setUp(model)
      .station.write(link(path), { ...options, format: true })
      .catch(({ code }) => code);
    expect(outcome !== "NOT_SUPPORTED", name).toBe(named.includes(name));
  }
});
