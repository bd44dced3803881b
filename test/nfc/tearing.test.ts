import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { pulls } from "./support/pulls.js";
import { copyOf, hex, messageOfSize, setUp } from "./support/setup.js";

const held = async (chip) => (await setUp(chip).station.read()).hex;

async function holding(model, message, start) {
  const { station, chip } = setUp(model);
  if (start) chip.memory.set(bytes(start), 16);
  await station.write(message, { format: true });
  return chip;
}

test.each(
  [
    ["ntag213", "acr122u", 40, 137],
    ["ntag213", "generic", 60, 60],
    ["ntag215", "acr1252", 300, 30],
    ["ntag216", "acr122u", 270, 270],
    ["ultralight", "acr122u", 46, 20],
    // The type byte ends a page, and then a three-byte length straddles two.
    ["ntag215", "acr122u", 30, 270, "000000 0300fe"],
    ["ntag215", "acr122u", 280, 270, "0000 0300fe"],
    ["desfire", "acr122u", 100, 200],
    ["ntag424", "generic", 30, 254],
    ["icode-slix", "acr1252", 50, 90],
    ["icode-slix2", "generic", 20, 60],
    ["classic1k", "acr122u", 100, 300],
    ["classic4k", "generic", 200, 60],
  ].map(([model, reader, from, to, start]) => ({ model, reader, from, to, start })),
)(
  "a $model on $reader, pulled while $from bytes become $to, holds the old message, none or the new",
  async ({ model, reader, from, to, start }) => {
    const [before, after] = [messageOfSize(from, "o"), messageOfSize(to, "n")];
    const seen = new Set();
    for await (const { chip, isDone } of pulls(await holding(model, before, start), reader, (station) =>
      station.write(after),
    )) {
      const message = await held(chip);
      if (isDone) expect(message).toBe(hex(after));
      seen.add(message);
    }
    expect([...seen]).toEqual([hex(before), "", hex(after)]);
  },
);

test.each(["ntag213", "desfire", "icode-slix", "classic1k"])(
  "a %s pulled during an erase holds the old message or none",
  async (model) => {
    const before = messageOfSize(80);
    const seen = new Set();
    for await (const { chip, isDone } of pulls(await holding(model, before), "acr1252", (station) =>
      station.erase(),
    )) {
      seen.add(await held(chip));
      if (isDone) expect(chip.memory.includes("xx")).toBe(false);
    }
    expect([...seen]).toEqual([hex(before), ""]);
  },
);

test.each(["ultralight-c", "icode-slix", "classic1k"])(
  "a second run finishes a %s that was pulled during formatting",
  async (model) => {
    const message = messageOfSize(30);
    const write = (station) => station.write(message, { format: true });
    const original = createChip(model);
    const whole = setUp(copyOf(original));
    await write(whole.station);
    for await (const { chip } of pulls(original, "acr1252", write)) {
      expect(["", hex(message)]).toContain(await held(chip));
      await write(setUp(chip).station);
      expect(hex(chip.memory)).toBe(hex(whole.chip.memory));
    }
  },
);

test.each(["ntag213", "icode-slix", "classic1k"])(
  "a second run finishes a %s that was pulled during locking",
  async (model) => {
    const original = await holding(model, messageOfSize(30));
    const whole = setUp(copyOf(original));
    await whole.station.lock();
    for await (const { chip, isDone } of pulls(original, "acr1252", (station) => station.lock())) {
      if (!isDone) await setUp(chip).station.lock();
      expect(hex(chip.memory)).toBe(hex(whole.chip.memory));
    }
  },
);
