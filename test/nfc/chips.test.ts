import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { atrOf } from "../../simulators/nfc/readerFirmware.js";
import { hex, setUp } from "./support/setup.js";

/** Sends frames to a chip, and returns each answer in hex or as "NAK". */
const talk = (chip, ...frames) =>
  frames.map((frame) => chip.exchange(bytes(frame))?.toString("hex") ?? "NAK");

test("an NTAG213 leaves the factory as its datasheet says", () => {
  const chip = createChip("NTAG213", bytes("04112233445566"));
  expect(talk(chip, "60", "30 00", "3a 04 05", "30 28")).toEqual([
    "0004040201000f03",
    "041122bf3344556644480000e1101200",
    "0103a00c340300fe",
    "000000bd040000ff0005000000000000",
  ]);
});

test("READ rolls over, FAST_READ does not, and a NAK halts the chip until it is selected again", () => {
  const chip = createChip("ntag213", bytes("04112233445566"));
  expect(talk(chip, "30 2c", "3a 2c 2d", "30 00")).toEqual([
    "00000000041122bf3344556644480000",
    "NAK",
    "NAK",
  ]);
  chip.activate();
  expect(talk(chip, "3a 03 03")).toEqual(["e1101200"]);
  expect(talk(createChip("ultralight"), "60")).toEqual(["NAK"]);
});

test("lock and container bits go one way only", () => {
  const chip = createChip("ntag213");
  talk(chip, "a2 03 0000000f", "a2 03 00000000", "a2 02 00001000", "a2 02 00000000", "a2 28 02000000");
  expect(hex(chip.memory.subarray(10, 16))).toBe("1000e110120f");
  expect(talk(chip, "a2 05 01020304", "a2 11 01020304", "a2 12 01020304")).toEqual(["", "", "NAK"]);
  chip.activate();
  expect(talk(chip, "a2 04 01020304")).toEqual(["NAK"]);
});

test("a Classic opens one sector for the right key, hides key A, and dies of inconsistent access bits", () => {
  const chip = createChip("classic1k");
  expect(talk(chip, "60 04 ffffffffffff", "30 07", "30 08")).toEqual([
    "",
    "000000000000ff078069ffffffffffff",
    "NAK",
  ]);
  chip.activate();
  expect(talk(chip, "60 04 d3f7d3f7d3f7", "60 04 ffffffffffff")).toEqual(["NAK", "NAK"]);
  chip.activate();
  expect(
    talk(chip, "60 04 ffffffffffff", "a0 07 ffffffffffff ff078169 ffffffffffff", "60 04 ffffffffffff"),
  ).toEqual(["", "", "NAK"]);
});

test("a Type 4 chip wants its application selected, and keeps to MLe and MLc", () => {
  const select = ["00a4040007d276000085010100", "00a4000c02e104"];
  const tooLong = `00d6000035${"00".repeat(0x35)}`;
  expect(talk(createChip("desfire"), select[1], ...select, "00b0000002", "00b000003c", tooLong)).toEqual([
    "6a82",
    "9000",
    "9000",
    "00009000",
    "6700",
    "6700",
  ]);
});

test("a locked Type 5 block stays as it is", () => {
  const frames = ["02 21 01 01020304", "02 22 01", "02 21 01 05060708", "02 20 01", "02 20 1c"];
  expect(talk(createChip("icode-slix"), ...frames)).toEqual(["00", "00", "0112", "0001020304", "0110"]);
});

test.each([
  ["ntag215", "3b8f8001804f0ca0000003060300030000000068"],
  ["classic1k", "3b8f8001804f0ca000000306030001000000006a"],
  ["desfire", "3b8180018080"],
  ["bank-card", "3b80800101"],
])("%s has the ATR %s", (model, atr) => {
  expect(hex(atrOf(createChip(model)))).toBe(atr);
});

test("an ACR122U reports a silent chip inside a 90 00, reads 16 bytes at most, and sees no ISO 15693", async () => {
  const { reader } = setUp("ultralight", "acr122u");
  expect(hex(await reader.card.transmit(bytes("ffb0000020")))).toBe("6300");
  expect(hex(await reader.card.transmit(bytes("ff00000003d44260")))).toBe("d543019000");
  expect(setUp("icode-slix", "acr122u").reader.card).toBeUndefined();
});

test("an unknown chip name gets a suggestion", () => {
  expect(() => createChip("ntag251")).toThrow(/Did you mean ntag2/);
});
