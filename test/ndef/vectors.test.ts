import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { decodeMessage, encodeMessage, NdefError } from "../../src/ndef/index.js";
import { outsideData } from "../support/outsideData.js";

const hexOf = (record, name) => record[`${name}Hex`] ?? Buffer.from(record[name] ?? "").toString("hex");
const readVectors = (context) => JSON.parse(readFileSync(outsideData(context, "ndef-vectors.json"), "utf8"));

/** What a decoded record must contain to agree with the source's statement of it. */
function expectedFields(stated) {
  if (stated.tnf === 0) return { type: "empty" };
  if ("uri" in stated) return { type: "uri", uri: stated.uri };
  if ("text" in stated) return { type: "text", text: stated.text, languageCode: stated.language };
  if ("packageName" in stated) return { type: "aar", packageName: stated.packageName };
  if ("ssid" in stated) {
    const security = { 1: "OPEN", 32: "WPA2" }[stated.authCode];
    return { type: "wifi", ssid: stated.ssid, password: stated.password, security };
  }
  if (/vcard/i.test(stated.type)) return { type: "vcard" };
  if (!stated.smartPoster) return undefined;
  const { titles, icons, ...rest } = stated.smartPoster;
  return {
    type: "smartPoster",
    ...rest,
    titles: titles.map(({ language, text }) => ({ languageCode: language, text })),
    ...(icons && { extra: icons.map(({ mimeType }) => ({ mimeType })) }),
  };
}

function expectRecord(record, stated, id) {
  expect(record.error, id).toBeUndefined();
  expect(hexOf(record, "id"), id).toBe(stated.idHex ?? "");
  if (stated.formattedName) {
    expect([record.vcard.firstName, record.vcard.lastName].join(" ").trim(), id).toBe(stated.formattedName);
  }
  const fields = expectedFields(stated);
  if (fields) return expect(record, id).toMatchObject(fields);
  expect([record.tnf ?? 2, record.mimeType ?? record.recordType, hexOf(record, "data")], id).toEqual([
    stated.tnf,
    stated.type,
    stated.payloadHex,
  ]);
}

function expectAgreement({ id, hex, valid, errorLayer, records }) {
  const bytes = Buffer.from(hex, "hex");
  if (errorLayer === "framing") return expect(() => decodeMessage(bytes), id).toThrow(NdefError);
  const decoded = decodeMessage(bytes);
  if (!valid) {
    expect(decoded[0].error, id).toBeTruthy();
    return expect(Buffer.from(encodeMessage(decoded)).toString("hex"), id).toBe(hex);
  }
  expect(decoded, id).toHaveLength(records.length);
  for (const [index, stated] of records.entries()) expectRecord(decoded[index], stated, id);
  expect(decodeMessage(encodeMessage(JSON.parse(JSON.stringify(decoded)))), id).toEqual(decoded);
}

test("agrees with every undisputed vector", (context) => {
  const undisputed = readVectors(context).filter((vector) => !vector.disputed);
  expect(undisputed).toHaveLength(156);
  for (const vector of undisputed) expectAgreement(vector);
});

test("sides with Android on the disputed vectors, but reads no bytes as no records", (context) => {
  const disputed = readVectors(context).filter(({ disputed, hex }) => disputed && hex !== "");
  expect(disputed).toHaveLength(19);
  for (const vector of disputed) {
    if (!vector.disputed.startsWith("Android (CTS) accepts")) expectAgreement(vector);
    else expect(decodeMessage(Buffer.from(vector.hex, "hex"))).toMatchObject([{ recordType: "" }]);
  }
});
