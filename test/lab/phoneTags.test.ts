import { join } from "node:path";
import { expect, test } from "vitest";
import { verifyTap } from "../../nfc.js";
import { TagTray } from "../../server/phone/tagTray.js";
import { saveChip } from "../../simulators/nfc/chipFile.js";
import { CHIP_MODELS, createChip } from "../../simulators/nfc/chips.js";
import { setUp } from "../nfc/support/setup.js";
import { scratchFolder } from "../support/scratch.js";
import { modelPhones } from "./modelPhone.js";

const openPhone = modelPhones();
const link = (uri) => [{ type: "uri", uri }];

/** Starts a scan, holds the chip to the phone, and resolves with the events that the app gets. */
async function hold(phone, chip, method = "Nfc.ReadTag", params = {}) {
  await phone.call(method, params);
  phone.nfc.setChip(chip);
  phone.nfc.setChip(undefined);
  return phone.events();
}

/** Reads a tag from its file twice, as `lab:phone --tag` does. */
async function twoTaps(chip) {
  const [phone, file] = [await openPhone(), join(scratchFolder(), "tag.json")];
  saveChip(file, chip);
  const tray = new TagTray([file]);
  for (const _ of [1, 2]) {
    await tray.list();
    await phone.call("Nfc.ReadTag", {});
    tray.lend(file, (held) => phone.nfc.setChip(held));
    phone.nfc.setChip(undefined);
  }
  return (await phone.events()).map(([, { content }]) => content);
}

test.each(CHIP_MODELS.filter((model) => model !== "bank-card"))(
  "the phone reads what the station wrote to a %s, and fills it for the station to read",
  async (model) => {
    const [phone, { chip, station }] = [await openPhone(), setUp(model)];
    await station.write(link("https://a.io"), { format: true });
    const [[event, { content, tagInfo }]] = await hold(phone, chip);
    expect({ event, content }).toEqual({ event: "NfcTagRead", content: "https://a.io" });
    const text = "x".repeat(tagInfo.capacity - (tagInfo.capacity > 262 ? 10 : 7));
    expect(await hold(phone, chip, "Nfc.WriteText", { text })).toMatchObject([["NfcTextWritten", { text }]]);
    expect((await station.read()).content).toBe(text);
  },
);

test("each tap of a signing tag is a new link that verifyTap accepts", async () => {
  const [{ chip, station }, sunKey] = [setUp("ntag424"), "0123456789abcdef".repeat(2)];
  await station.write(link("https://a.io/t"), { sunKey });
  const [first, second] = (await twoTaps(chip)).map((url) => verifyTap(url, sunKey).counter);
  expect(second).toBe(first + 1);
});

test("each tap raises a mirrored counter by one", async () => {
  const { chip, station } = setUp("ntag213");
  await station.write(link("https://a.io/{counter}"), { mirror: "counter" });
  const [first, second] = (await twoTaps(chip)).map((url) => Number.parseInt(url.slice(-6), 16));
  expect(second).toBe(first + 1);
});

test.each([
  ["write", "Nfc.WriteText", { text: "Mine" }, "WRITE_FAILED"],
  ["read", "Nfc.ReadTag", {}, "READ_ERROR"],
])("a tag that is protected against a %s makes %s fail", async (protect, method, params, code) => {
  const { chip, station } = setUp("ntag215");
  await station.write(link("https://a.io"));
  await station.protect({ tagPassword: "correct horse", protect });
  expect(await hold(await openPhone(), chip, method, params)).toMatchObject([["NfcError", { code }]]);
});

test.each([
  ["android", "bank-card", [["NfcError", { code: "NOT_SUPPORTED" }]]],
  ["android", "icode-slix", [["NfcError", { code: "NOT_SUPPORTED" }]]],
  ["android", "classic1k", [["NfcTagRead", { type: "mifare_classic" }]]],
  ["ios", "ultralight", [["NfcError", { code: "NOT_SUPPORTED" }]]],
  ["ios", "classic1k", []],
])("%s meets a blank %s as a phone does", async (platform, model, events) => {
  expect(await hold(await openPhone(platform), createChip(model))).toMatchObject(events);
});
