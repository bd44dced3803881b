import fc from "fast-check";
import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { Type2Chip } from "../../simulators/nfc/type2Chip.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import { CHIPS, READERS } from "./support/models.js";
import { phoneReads } from "./support/phone.js";
import { hex, isWrite, link, messageOfSize, setUp } from "./support/setup.js";

const UID = bytes("04112233445566");
/** The dynamic lock page and the first page of settings. */
const LAYOUTS = {
  "ultralight-ev1": [undefined, 16],
  "ultralight-ev1-128": [36, 37],
  "ultralight-c": [40],
  ntag203: [40],
  ntag210: [undefined, 16],
  ntag212: [36, 37],
  ntag213: [40, 41],
  ntag215: [130, 131],
  ntag216: [226, 227],
  "ntag-i2c-plus-1k": [226, 227],
  "ntag-i2c-plus-2k": [226, 227],
};

const size = fc.oneof(fc.integer({ min: 6, max: 140 }), fc.integer({ min: 265, max: 900 }));
const sometimes = (arbitrary) =>
  fc.option(arbitrary, { freq: 3, nil: undefined }).chain((value) => fc.constantFrom(value, undefined));
const tlvByte = fc.oneof(fc.constantFrom(0, 1, 2, 3, 0xfd, 0xfe, 0xff), fc.nat(255));

const situation = fc.record({
  model: fc.oneof(fc.constantFrom(...CHIPS.map(([model]) => model)), fc.constantFrom("ntag213", "ntag215")),
  reader: fc.constantFrom(...READERS),
  oldSize: fc.integer({ min: 6, max: 46 }),
  junk: sometimes(fc.array(tlvByte, { minLength: 1, maxLength: 16 })),
  containerAccess: sometimes(sometimes(fc.constantFrom(0x0f, 0x80, 0x08))),
  lockBit: sometimes(fc.nat(31)),
  auth0: sometimes(fc.nat(50)),
  access: sometimes(fc.constantFrom(0x80, 0x40, 0x10, 0xd0)),
  mirror: sometimes(fc.tuple(fc.nat(15), fc.integer({ min: 4, max: 20 }))),
});

/** A tag with an old message, and whatever other programs may have done to it since. */
async function arrange({ model, reader, oldSize, junk, containerAccess, lockBit, auth0, access, mirror }) {
  const { chip, station } = setUp(model);
  await station.write(messageOfSize(oldSize, "o"), { format: true });
  const { memory, family } = chip;
  const [lockPage, config] = LAYOUTS[model] ?? [];
  if (junk) memory.set(junk, { type2: 16, type4: 32, type5: 4, classic: 64 }[family]);
  if (containerAccess && family === "type2") memory[15] = containerAccess;
  if (lockBit !== undefined && family === "type5") memory[(memory.length / 5) * 4 + 1 + (lockBit % 26)] = 1;
  if (lockBit !== undefined && family === "classic")
    memory.set(bytes("078f0f"), (7 + (lockBit % 4) * 4) * 16 + 6);
  if (lockBit !== undefined && family === "type2") {
    memory[(lockBit > 15 && lockPage ? lockPage * 4 : 10) + ((lockBit >> 3) & 1)] |= 1 << (lockBit & 7);
  }
  if (config && auth0 !== undefined) memory[config * 4 + 3] = auth0;
  if (config && access) memory[config * 4 + 4] = access;
  if (config && mirror && /^ntag21/.test(model)) memory.set([(mirror[0] << 4) | 4, 0, mirror[1]], config * 4);
  return setUp(chip, family === "type5" && reader === "acr122u" ? "generic" : reader);
}

/** Resolves with the error, if the station refused. */
const refusalOf = (work) =>
  work.then(
    () => undefined,
    (error) => (error instanceof NfcError ? error : Promise.reject(error)),
  );

test("a write is either read by a phone, or leaves the tag byte for byte as it was", async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(situation, size, async (given, newSize) => {
    const { station, chip, apdus } = await arrange(given);
    const before = hex(chip.memory);
    const message = messageOfSize(newSize, "n");
    const refusal = await refusalOf(station.write(message));
    outcomes.add(refusal?.code);
    if (refusal?.code !== "WRITE_FAILED" && refusal)
      expect(apdus.filter((apdu) => isWrite(bytes(apdu)))).toEqual([]);
    // Only a mirror that a password hides cannot be undone to the byte, because the memory under it is unknown.
    if (refusal && !(given.mirror && given.access & 0x80)) expect(hex(chip.memory)).toBe(before);
    if (refusal) return;
    expect(phoneReads(chip)).toBe(hex(message));
    const [lockPage, config] = LAYOUTS[given.model] ?? [];
    const fixed = (memory) => memory.slice(0, 32) + memory.slice((lockPage ?? config) * 8);
    if (config && !given.mirror) expect(fixed(hex(chip.memory))).toBe(fixed(before));
  });
  await fc.assert(property, { seed: 16, numRuns: 250 });
  expect([...outcomes]).toEqual(
    expect.arrayContaining([undefined, "READ_ONLY", "MESSAGE_TOO_LARGE", "READ_ERROR"]),
  );
});

test.each([
  ["erase", (station) => station.erase(), (chip) => expect(phoneReads(chip)).toBe("")],
  ["lock", (station) => station.lock(), (chip) => expect(phoneReads(chip)).toMatch(/^[9d]/)],
  [
    "a write that protects and locks",
    (station) => station.write(messageOfSize(40), { protect: "write", lock: true, tagPassword: "ffffff00" }),
    (chip) => expect(phoneReads(chip)).toBe(hex(messageOfSize(40))),
  ],
  [
    "a write with a mirror and the tag's password",
    (station) => station.write(link("{uid}"), { mirror: "uid", tagPassword: "ffffffff" }),
    (chip) => expect(bytes(phoneReads(chip)).toString()).toContain(`.com/${hex(chip.uid).toUpperCase()}`),
  ],
])("%s is done, or leaves the tag byte for byte as it was", async (_name, change, expectDone) => {
  const property = fc.asyncProperty(situation, async (given) => {
    fc.pre(!(given.mirror && given.access & 0x80));
    const { station, chip } = await arrange(given);
    const before = hex(chip.memory);
    if (await refusalOf(change(station))) expect(hex(chip.memory)).toBe(before);
    else expectDone(chip);
  });
  await fc.assert(property, { seed: 16, numRuns: 200 });
});

test("on an unknown chip, no lock or setting is written, whatever its capability container claims", async () => {
  const unknownChip = fc.record({
    pages: fc.integer({ min: 21, max: 233 }),
    stated: fc.integer({ min: 6, max: 255 }),
    version: fc.constantFrom(undefined, "0005040201001103", "0004040204000f03"),
    reader: fc.constantFrom(...READERS),
  });
  let written = 0;
  const property = fc.asyncProperty(unknownChip, async ({ pages, stated, version, reader }) => {
    const factory = `e110${stated.toString(16).padStart(2, "0")}00 0300fe00`;
    const design = { pages, version, factory, locks: { page: pages - 5, span: 16 }, configPage: pages - 4 };
    const { station, chip } = setUp(new Type2Chip("unknown", design, UID), reader);
    const settings = () => hex(chip.memory.subarray(-20));
    const before = settings();
    const { capacity } = (await station.read()).tagInfo;
    const message = messageOfSize(capacity > 261 && capacity < 265 ? 261 : capacity);
    await station.write(message);
    written++;
    expect([phoneReads(chip), settings()]).toEqual([hex(message), before]);
  });
  await fc.assert(property, { seed: 16, numRuns: 200 });
  expect(written).toBe(200);
});
