import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeMessage, encodeMessage, NdefError, parseRecord } from "../../src/ndef/index.js";
import { decodePayload, hexOf } from "./hex.js";

const SETTINGS = { seed: 2026, numRuns: Number(process.env.PUSHTAP_TEST_RUNS ?? 300) };
const kind = (type, fields) => fc.record({ type: fc.constant(type), ...fields });
const anyText = fc.string({ unit: "binary", maxLength: 120, size: "max" });
const word = fc.string({ unit: "grapheme-ascii", minLength: 1 }).map((text) => `x${text}`);
const uri = fc.oneof(
  fc.webUrl(),
  word.map((text) => `urn:epc:${text}x`),
);
const title = { text: anyText, languageCode: fc.constantFrom("en", "pt-BR") };

const record = fc.oneof(
  kind("uri", { uri, id: word }),
  kind("text", title),
  kind("text", { ...title, encoding: fc.constant("UTF-16") }),
  kind("aar", { packageName: fc.stringMatching(/^[a-z]\w{0,9}(\.[a-z]\w{0,9}){1,3}$/) }),
  kind("mime", { mimeType: fc.constant("text/plain; charset=utf-8"), data: anyText }),
  kind("wifi", {
    ssid: fc.string({ unit: "binary", minLength: 1, maxLength: 8 }),
    password: fc.string({ minLength: 8, maxLength: 63 }),
    security: fc.constantFrom("WPA", "WPA2"),
  }),
  kind("vcard", {
    vcard: fc.record(
      { firstName: word, lastName: word, phone: word, url: word, organization: word },
      { requiredKeys: ["phone"] },
    ),
  }),
  kind("smartPoster", { uri, titles: fc.array(fc.record(title), { maxLength: 2 }), size: fc.nat() }),
  kind("unknown", {
    tnf: fc.constant(4),
    recordType: word,
    dataHex: fc.uint8Array().map((bytes) => `ff${hexOf(bytes)}`),
  }),
  kind("empty", {}),
);
const records = fc.array(record, { minLength: 1, maxLength: 4 });

/** Whatever decodes must survive JSON and another trip; anything else must be a framing error in range. */
function expectStable(bytes) {
  let decoded;
  try {
    decoded = decodeMessage(bytes);
  } catch (error) {
    expect(error).toBeInstanceOf(NdefError);
    return expect(error.offset).toBeLessThanOrEqual(bytes.length);
  }
  if (bytes.length === 0) return expect(decoded).toEqual([]);
  const json = JSON.stringify(decoded);
  expect(json.length).toBeLessThan(bytes.length * 100);
  const again = decodeMessage(encodeMessage(JSON.parse(json)));
  // Writing a vCard adds the N and FN that it lacked.
  const essence = ({ extra, ...record }) => (record.type === "vcard" ? record : { ...record, extra });
  expect(again.map(essence)).toEqual(decoded.map(essence));
}

test("records survive a round trip", () => {
  const check = (given) => expect(decodeMessage(encodeMessage(given.map(parseRecord)))).toEqual(given);
  fc.assert(
    fc.property(records, (given) => void check(given)),
    SETTINGS,
  );
});

test("arbitrary bytes decode or give an offset", () => {
  const start = fc.constantFrom([], [0xd1, 1], [0xc2], [0x91, 1, 1], [0xb5, 0, 1]);
  fc.assert(
    fc.property(
      start,
      fc.uint8Array(),
      (head, tail) => void expectStable(Uint8Array.from([...head, ...tail])),
    ),
    SETTINGS,
  );
});

test("damaged messages decode or give an offset", () => {
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const check = (given, changes) => {
    const bytes = encodeMessage(given);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    expectStable(bytes);
  };
  fc.assert(fc.property(records, changes, check), SETTINGS);
});

test("no part of a message passes for the whole", () => {
  const check = (given, cut) => {
    const bytes = encodeMessage(given);
    expect(() => decodeMessage(bytes.subarray(0, 1 + (cut % (bytes.length - 1))))).toThrow(NdefError);
  };
  fc.assert(fc.property(records, fc.nat(), check), SETTINGS);
});

test("posters nested thousands deep do not exhaust the stack", () => {
  let payload = Buffer.from("d10102550531", "hex");
  for (let depth = 0; depth < 5000; depth++) {
    const header = Buffer.from("9101025505314102000000005370", "hex");
    header.writeUInt32BE(payload.length, 8);
    payload = Buffer.concat([header, payload]);
  }
  expect(decodePayload(1, "Sp", payload)).toMatchObject({ uri: "tel:1", extra: [{ recordType: "Sp" }] });
});
