import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { SimulatedReader } from "../../simulators/nfc/simulatedReader.js";
import { composeMessage, wifiRecord } from "../../src/nfc/composeMessage.js";
import { kernelDriverProblem, readerProblem } from "../../src/nfc/readers/pcsc/problems.js";
import { CardError } from "../../src/nfc/readers/readerHub.js";
import { Station } from "../../src/nfc/station.js";
import { failure, hex, isWrite, link, messageOfSize, setUp } from "./support/setup.js";

const FAMILIES = ["ntag215", "desfire", "icode-slix", "classic1k"];

async function formatted(model) {
  const set = setUp(model);
  await set.station.write(link("old"), { format: true });
  return set;
}

async function readBack(message) {
  const { station } = setUp("ntag215");
  await station.write(message);
  return station.read();
}

test("a Lock Control TLV in page 4 is passed over and kept", async () => {
  const { station, chip } = setUp("ntag213");
  await station.write(link());
  expect(hex(chip.memory.subarray(16, 22))).toBe("0103a00c3403");
  expect((await station.read()).content).toBe("https://example.com/");
});

test("a message over several Classic sectors skips the trailers, in 16-byte blocks", async () => {
  const { station, chip, apdus } = await formatted("classic1k");
  apdus.length = 0;
  await station.write(messageOfSize(200));
  expect(new Set(apdus.filter((apdu) => apdu.startsWith("ffd6")).map((apdu) => apdu.slice(8, 10)))).toEqual(
    new Set(["10"]),
  );
  expect(hex(chip.memory.subarray(111, 129))).toBe("78d3f7d3f7d3f77f078840ffffffffffff78");
});

test.each(FAMILIES)("a %s write that answers 63 00 but took effect succeeds", async (model) => {
  const { station, reader } = setUp(model);
  reader.intercept = (apdu, proceed) => {
    const answer = proceed();
    return isWrite(apdu) ? bytes("6300") : answer;
  };
  await station.write(messageOfSize(90), { format: true });
  expect((await station.read()).hex).toBe(hex(messageOfSize(90)));
});

test.each(
  FAMILIES.flatMap((model) => [
    [model, "9000"],
    [model, "6300"],
  ]),
)("a %s write that answers %s and is lost fails, and the old content is put back", async (model, status) => {
  const { station, reader, chip } = await formatted(model);
  const before = hex(chip.memory);
  reader.intercept = (apdu, proceed) =>
    isWrite(apdu) && apdu.subarray(5).every((byte) => byte === 0x78) ? bytes(status) : proceed();
  await expect(station.write(messageOfSize(102))).rejects.toMatchObject(
    failure("WRITE_FAILED", /was put back/),
  );
  expect(hex(chip.memory)).toBe(before);
});

function resetAtSecondWrite({ reader, chip }, afterReset = () => {}) {
  let writes = 0;
  reader.intercept = (apdu, proceed) => {
    if (!isWrite(apdu) || ++writes !== 2) return proceed();
    chip.activate();
    afterReset();
    throw new CardError("reset");
  };
}

test.each(FAMILIES)("after a card reset, a %s write starts again", async (model) => {
  const set = await formatted(model);
  resetAtSecondWrite(set);
  await set.station.write(messageOfSize(90));
  expect((await set.station.read()).hex).toBe(hex(messageOfSize(90)));
});

test("a Type 4 write starts again when only the card's answer tells of a reset", async () => {
  const { reader, chip, station } = await formatted("desfire");
  let writes = 0;
  reader.intercept = (apdu, proceed) => {
    if (isWrite(apdu) && ++writes === 2) chip.activate();
    return proceed();
  };
  await station.write(messageOfSize(1000));
  expect((await station.read()).hex).toBe(hex(messageOfSize(1000)));
});

test("after a card reset, a tag with another UID is not written", async () => {
  const set = await formatted("ntag215");
  const other = createChip("ntag215");
  const fresh = hex(other.memory);
  resetAtSecondWrite(set, () => {
    set.reader.intercept = (apdu) => set.reader.firmware.answer(apdu, other);
  });
  await expect(set.station.write(messageOfSize(90))).rejects.toMatchObject(
    failure("WRITE_ERROR", /another tag/),
  );
  expect(hex(other.memory)).toBe(fresh);
});

test("a bank card is NOT_SUPPORTED, and a watching station goes on", async () => {
  const { station, reader } = setUp("bank-card");
  await expect(station.write(link())).rejects.toMatchObject(failure("NOT_SUPPORTED", /bank card/));
  const seen = [];
  for await (const event of station.watch()) {
    if (event.type === "unreadable") reader.present(createChip("ntag213"));
    if (event.type !== "status") seen.push(event.error?.code ?? event.tag?.chip ?? event.type);
    if (event.type === "tag") break;
  }
  expect(seen).toEqual(["NOT_SUPPORTED", "removed", "NTAG213"]);
});

test("a SAM slot is ignored by its ATR, whatever its name", async () => {
  const sam = {
    name: "ACS ACR1252 Dual Reader(2)",
    card: { atr: bytes("3bbe1800004105100000000000000000009000") },
  };
  const field = new SimulatedReader("acr1252", "ACS ACR1252 Dual Reader(1)");
  field.present(createChip("ntag213"));
  const station = new Station({ simulated: true, readers: [sam, field], on() {} });
  expect(await station.write(link())).toMatchObject({ reader: field.name });
  expect(station.status().readers.map(({ card }) => card)).toEqual(["contact", "tag"]);
});

test("D5 43 01 90 00 is a failure, and the standard commands take over", async () => {
  const { station, reader } = setUp("ntag215", "acr122u");
  await station.write(link());
  reader.intercept = (apdu, proceed) => (apdu[5] === 0xd4 ? bytes("d543019000") : proceed());
  expect(await station.read()).toMatchObject({ chip: "NTAG215", records: link() });
});

test("a loaded pn533 driver is named, with the modules to blacklist", () => {
  expect(kernelDriverProblem("snd 1 0\npn533_usb 20480 0 - Live\n").fix).toMatch(
    /Blacklist pn533_usb, pn533 and nfc/,
  );
  expect(kernelDriverProblem("snd 1 0\n")).toBeUndefined();
});

test.each([
  ["linux", /pcscd/],
  ["darwin", /macOS/],
  ["win32", /SCardSvr/],
])("a missing service has a fix on %s", (platform, fix) => {
  expect(readerProblem("noService", undefined, platform).fix).toMatch(fix);
});

test("a tag sold as NTAG215 that is a Classic 1K is named as what it is", async () => {
  await expect(setUp("classic1k").station.write(link())).rejects.toThrow(/MIFARE Classic 1K/);
});

test("a payload of 256 bytes has a four-byte length", async () => {
  const { hex } = await readBack([{ type: "mime", mimeType: "a/b", data: "x".repeat(256) }]);
  expect(hex).toMatch(/^c20300000100/);
});

test("an open network has no key attribute", async () => {
  const reading = await readBack(composeMessage([wifiRecord("Cafe")]).message);
  expect(reading.records).toMatchObject([{ security: "OPEN" }]);
  expect(reading.hex).not.toContain("1027");
});

test.each([
  ["wpa3", "WPA2", /written as WPA2/],
  ["wep", "WEP", /Android ignores WEP/],
])("%s is written as %s, with a warning", async (asked, security, warning) => {
  const { message, warnings } = composeMessage([wifiRecord("Cafe", "1234567890123", asked)]);
  expect((await readBack(message)).records).toMatchObject([{ security }]);
  expect(warnings.join()).toMatch(warning);
});

test("text/x-vCard is read as a vCard", async () => {
  const data = "BEGIN:VCARD\r\nVERSION:2.1\r\nORG:Example\r\nEND:VCARD\r\n";
  expect(await readBack([{ type: "mime", mimeType: "text/x-vCard", data }])).toMatchObject({
    type: "vcard",
    content: data,
  });
});

test("the text payload 02 656e c2a7 is § in English", async () => {
  expect(await readBack(bytes("d1010554 02656ec2a7"))).toMatchObject({
    content: "§",
    records: [{ languageCode: "en" }],
  });
});

test.each(FAMILIES)(
  "a link that replaces a Wi-Fi record on a %s leaves no password behind",
  async (model) => {
    for (const before of [[], link("front"), [...link(), { type: "empty" }]]) {
      const { station, chip } = setUp(model, "generic");
      await station.write([...before, wifiRecord("N", "qqqqqqqq")], { format: true });
      await station.write(link());
      expect(chip.memory.toString("latin1")).not.toContain("qqqq");
    }
  },
);

test.each(["0027", "0028"])("a card of PC/SC type %s is read as a Type 2 tag", async (name) => {
  const { station, reader } = await formatted("ntag203");
  reader.card.atr.set(bytes(name), 13);
  expect((await station.read()).records).toEqual(link("old"));
});

test.each(FAMILIES)("a write to a %s reads no more of a long old link than of a short one", async (model) => {
  const commandsOver = async (path) => {
    const { station, apdus } = setUp(model, "generic");
    await station.write(link(path), { format: true });
    apdus.length = 0;
    await station.write([{ type: "text", text: "new" }]);
    return apdus.length;
  };
  expect(await commandsOver("x".repeat(80))).toBe(await commandsOver("x"));
});
