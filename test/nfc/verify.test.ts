import fc from "fast-check";
import { expect, test } from "vitest";
import { verifyTap } from "../../nfc.js";
import { bytes } from "../../simulators/nfc/chip.js";
import { cmac, encrypt, shortMac } from "../../src/nfc/sun/aes.js";
import { keyRing } from "../../src/nfc/sun/keys.js";
import { verifyLink } from "../../src/nfc/sun/verify.js";
import { judgeTap } from "../../src/nfc/tapVerdict.js";
import { hex } from "./support/setup.js";

const FACTORY = keyRing([Buffer.alloc(16)]);
const [metaReadKey, fileReadKey, UID] = ["1".repeat(32), "2".repeat(32), "04112233445566"];
const keys = { metaReadKey, fileReadKey };
const throws = (code, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

const piccData = (plain) => hex(encrypt(bytes(metaReadKey), Buffer.concat([bytes(plain)], 16))).toUpperCase();
const macOf = (identity, text = "") =>
  hex(
    shortMac(
      cmac(bytes(fileReadKey), Buffer.concat([bytes(`3cc300010080${identity}`)], 16)),
      Buffer.from(text),
    ),
  ).toUpperCase();

const [PICC, ENC, MAC] = [
  "FD91EC264309878BE6345CBE53BADF40",
  "CEE9A53E3E463EF1F459635736738962",
  "ECC1E7F6C6C73BF6",
];
const WITH_FILE_DATA = { uid: "04958CAA5C5E80", counter: 8, fileData: hex("x".repeat(16)) };
const PLAIN = { uid: "041E3C8A2D6B80", counter: 6 };

test.each([
  ["e=EF963FF7828658A599F3041510671E88&c=94EED9EE65337086", { uid: "04DE5F1EACC040", counter: 61 }],
  [`picc_data=${PICC}&enc=${ENC}&cmac=${MAC}`, WITH_FILE_DATA],
  [`cmac=${MAC}&enc=${ENC}&picc_data=${PICC}`, WITH_FILE_DATA],
  ["uid=041E3C8A2D6B80&ctr=000006&cmac=4B00064004B0B3D3", PLAIN],
  ["uid=041E3C8A2D6B80x000006x4B00064004B0B3D3", PLAIN],
])("the published example %s verifies", (query, tap) => {
  expect(verifyLink(`https://example.com/?${query}`, FACTORY)).toEqual({ ...tap, setUpAt: 0 });
});

test("the session key of AN12196's plain example signs its link", () => {
  const mac = hex(shortMac(bytes("3A3E8110E05311F7A3FCF0D969BF2B48")));
  const url = `https://example.com/?uid=04C767F2066180&ctr=000001&c=${mac}`;
  expect(verifyTap(url, { fileReadKey: "5ACE7E50AB65D5D51FD5BF5A16B8205B" }).counter).toBe(1);
});

test.each([
  ["the UID alone", `uid=${UID}&cmac=${macOf(UID)}`, 0],
  ["the UID alone, encrypted", `picc_data=${piccData(`87${UID}aabbcc`)}&cmac=${macOf(UID)}`, 0],
  ["a counter of three bytes", `p=${piccData(`c7${UID}030201`)}&c=${macOf(`${UID}030201`)}`, 0x010203],
  ["a plain counter of three bytes", `uid=${UID}&ctr=010203&c=${macOf(`${UID}030201`)}`, 0x010203],
  ["a MAC over the whole link", `uid=${UID}&sku=7&c=${macOf(UID, `example.com/?uid=${UID}&sku=7&c=`)}`, 0],
])("a link with %s verifies under keys that are given one by one", (_layout, query, counter) => {
  expect(verifyTap(`https://example.com/?${query}`, keys)).toEqual({ uid: UID, counter, setUpAt: 0 });
});

test("a function may return each tag's key", () => {
  const fileKeys = { [UID]: fileReadKey };
  expect(verifyTap(`?uid=${UID}&c=${macOf(UID)}`, { fileReadKey: (uid) => fileKeys[uid] }).uid).toBe(UID);
});

test.each([
  [`picc_data=${PICC}&enc=${ENC.replace("C", "D")}&cmac=${MAC}`],
  [`picc_data=${PICC}&cmac=${MAC}`],
  [`e=EF963FF7828658A599F3041510671E88&enc=${ENC}&c=94EED9EE65337086`],
  ["uid=041E3C8A2D6B80&ctr=000007&cmac=4B00064004B0B3D3"],
  ["uid=041E3C8A2D6B80&cmac=4B00064004B0B3D3"],
])("the changed link %s is forged", (query) => {
  expect(() => verifyLink(`https://example.com/?${query}`, FACTORY)).toThrow(throws("TAP_FORGED"));
});

test.each([
  [`picc_data=${"A".repeat(48)}&cmac=${MAC}`, keys, /LRP/],
  [`picc_data=${piccData("47010000")}&cmac=${macOf("010000")}`, keys, /holds no UID/],
  [`uid=${UID}&n=000001&cmac=${macOf(`${UID}010000`)}`, keys, /does not know/],
  [`ctr=000001&cmac=${MAC}`, keys, /no signed link that pushtap knows/],
  [`picc_data=${PICC}&cmac=${MAC}`, { fileReadKey }, /no meta read key/],
])("the layout %s is not called forged", (query, given, reason) => {
  expect(() => verifyTap(`https://example.com/?${query}`, given)).toThrow(throws("INVALID_TAP", reason));
});

test.each([
  {},
  { metaReadKey },
  { fileReadKey: "0".repeat(32) },
  { sunKey: metaReadKey, previousSunKeys: ["0".repeat(32)] },
])("the keys %j are refused", (given) =>
  expect(() => verifyTap(`?uid=${UID}&c=${MAC}`, given)).toThrow(throws("INVALID_SETTING")),
);

test("any query is refused with a code", () => {
  const value = fc.oneof(fc.constantFrom(PICC, MAC, UID, "000001", "0".repeat(11), "\ud800"), fc.string());
  const name = fc.constantFrom("picc_data", "e", "uid", "ctr", "enc", "c", "setup", "x");
  const refusesAll = fc.property(fc.array(fc.tuple(name, value), { maxLength: 5 }), (pairs) => {
    const url = `https://a.io/?${pairs.map((pair) => pair.join("=")).join("&")}`;
    expect(() => verifyLink(url, FACTORY)).toThrow(
      throws(expect.stringMatching(/^(INVALID_TAP|TAP_FORGED)$/)),
    );
  });
  fc.assert(refusesAll, { seed: 24, numRuns: 300 });
});

test.each([
  ["genuine", "uid=041E3C8A2D6B80&ctr=000006&cmac=4B00064004B0B3D3", PLAIN.uid],
  ["copied", "uid=041E3C8A2D6B80&ctr=000006&cmac=4B00064004B0B3D3", UID],
  ["forged", "uid=041E3C8A2D6B80&ctr=000007&cmac=4B00064004B0B3D3", PLAIN.uid],
  ["unchecked", `picc_data=${"A".repeat(48)}&cmac=${MAC}`, UID],
  ["unsigned", `uid=${UID}`, UID],
])("a tag on the reader is judged %s", (verdict, query, tagId) => {
  const records = [{ type: "uri", uri: `https://example.com/?${query}` }];
  expect(judgeTap({ records, tagId }, FACTORY).verdict).toBe(verdict);
});
