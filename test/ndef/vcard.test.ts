import fc from "fast-check";
import ICAL from "ical.js";
import { expect, test } from "vitest";
import { decodeMessage, encodeMessage, parseRecord } from "../../src/ndef/index.js";
import { readVcf } from "../../src/ndef/vcfFile.js";
import { decodePayload } from "./hex.js";

const card = (version, ...lines) =>
  ["BEGIN:VCARD", `VERSION:${version}`, ...lines, "END:VCARD", ""].join("\r\n");
const decode = (payload) => decodePayload(2, "text/x-vCard", payload);

function written(record) {
  const message = Buffer.from(encodeMessage([record]));
  return message.subarray(message.indexOf("BEGIN:VCARD")).toString();
}

const ANDROID = card(
  "2.1",
  "N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=4D=C3=BC=6C=6C=65=72;=5A=6F=C3=",
  "=AB;;;",
  "FN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Zo=C3=AB M=C3=BCller",
  "TEL;CELL;PREF:+15550100",
  "TEL;WORK:+15550101",
  "ORG:Tags, Inc.",
  "NOTE;ENCODING=QUOTED-PRINTABLE:one=0D=0Atwo",
  "PHOTO;ENCODING=BASE64;JPEG:AAAA",
  " BBBB",
  "",
);
const IPHONE = card(
  "3.0",
  "PRODID:-//Apple Inc.//iPhone OS 18.0//EN",
  "N:Roe;Sam;Lee;Dr.;",
  "FN:Dr. Sam Lee Roe",
  "ORG:Tags;Support",
  "item1.URL;type=pref:https\\://example.com/a,b",
  "item1.X-ABLabel:_$!<HomePage>!$_",
);

test("writes vCard 3.0", () => {
  const vcard = {
    firstName: "Sam",
    lastName: "Roe",
    phone: "+1 555",
    organization: "A; B, C\\",
    url: "https://b.io/a,b",
  };
  expect(written({ type: "vcard", vcard })).toBe(
    card("3.0", "N:Roe;Sam;;;", "FN:Sam Roe", "TEL:+1 555", "ORG:A\\; B\\, C\\\\", "URL:https://b.io/a,b"),
  );
});

test("an independent parser reads back any text, and finds no property smuggled in", () => {
  const pieces = fc.constantFrom(
    "a",
    "é",
    "😀",
    " ",
    ",",
    ";",
    ":",
    '"',
    "\\n",
    "\n",
    "\nTEL:1",
    "\nEND:VCARD",
  );
  const value = fc
    .string({ unit: pieces, minLength: 1, maxLength: 50, size: "max" })
    .map((text) => `x${text}x`);
  const contact = fc.record({
    firstName: value,
    lastName: value,
    organization: value,
    title: value,
    email: value,
  });
  const check = (vcard) => {
    const text = written({ type: "vcard", vcard });
    const [, properties] = ICAL.parse(text);
    // Version 3.0 escapes every semicolon, but this parser undoes that in structured values only.
    const plain = (content) => (typeof content === "string" ? content.replaceAll("\\;", ";") : content);
    expect(properties.map(([name, , , content]) => [name, plain(content)])).toEqual([
      ["version", "3.0"],
      ["n", [vcard.lastName, vcard.firstName, "", "", ""]],
      ["fn", `${vcard.firstName} ${vcard.lastName}`],
      ["email", vcard.email],
      ["org", vcard.organization],
      ["title", vcard.title],
    ]);
    expect(text.split("\r\n").filter((line) => Buffer.byteLength(line) > 75)).toEqual([]);
    expect(decode(text)).toEqual({ type: "vcard", vcard });
  };
  fc.assert(fc.property(contact, check), { seed: 3 });
});

test("reads Android's 2.1 and writes all of it as 3.0", () => {
  const record = decode(ANDROID);
  expect(record.vcard).toEqual({
    firstName: "Zoë",
    lastName: "Müller",
    phone: "+15550100",
    organization: "Tags, Inc.",
  });
  expect(
    ICAL.parse(written(record))[1].map(([name, parameters, , value]) => [name, parameters.type, `${value}`]),
  ).toEqual([
    ["version", undefined, "3.0"],
    ["n", undefined, "Müller,Zoë,,,"],
    ["fn", undefined, "Zoë Müller"],
    ["org", undefined, "Tags, Inc."],
    ["tel", ["CELL", "PREF"], "+15550100"],
    ["tel", "WORK", "+15550101"],
    ["note", undefined, "one\ntwo"],
    ["photo", "JPEG", "AAAABBBB"],
  ]);
});

test("an iPhone's card comes out as it went in", () => {
  const record = decode(IPHONE);
  expect(record.vcard).toEqual({
    firstName: "Sam",
    lastName: "Roe",
    organization: "Tags",
    url: "https://example.com/a,b",
  });
  expect(written(parseRecord(record))).toBe(IPHONE);
});

test("an edited field outranks the line that it came from", () => {
  const record = decode(IPHONE);
  const vcard = { ...record.vcard, lastName: "Poe", url: "https://b.io" };
  expect(decodeMessage(encodeMessage([{ ...record, vcard }]))[0].vcard).toEqual(vcard);
  expect(written({ ...record, vcard })).not.toContain("Roe");
});

test.each([
  [
    card("4.0", "FN:Sam Roe", 'TEL;VALUE=uri;TYPE="voice,cell":tel:+1-555'),
    { firstName: "Sam Roe", phone: "+1-555" },
  ],
  [
    card("3.0", "n:Roe;S", " am", "email:s@example.com").replaceAll("\r", ""),
    { firstName: "Sam", lastName: "Roe", email: "s@example.com" },
  ],
  [card("3.0", "N:;;;;", "FN:Tags", "ORG:Tags;"), { organization: "Tags" }],
  [Buffer.from(card("3.0", "N:;Zo\xc3", " \xab"), "latin1"), { firstName: "Zoë" }],
  [card("2.1", "N;CHARSET=SHIFT_JIS;QUOTED-PRINTABLE:=8E=52=93=63"), { lastName: "山田" }],
])("reads %s", (payload, vcard) => {
  expect(decode(payload).vcard).toEqual(vcard);
});

test("a card that is cut short, or several cards, keep their bytes", () => {
  const cut = IPHONE.slice(0, 90);
  expect(decode(cut)).toMatchObject({
    type: "unknown",
    data: cut,
    error: expect.stringContaining("END:VCARD"),
  });
  expect(decode(IPHONE + IPHONE)).toEqual({ type: "mime", mimeType: "text/x-vCard", data: IPHONE + IPHONE });
});

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
])("a .vcf file in %s gives a record a card, without its photo", (_, save) => {
  const { records, warnings } = readVcf(save(`${ANDROID}\r\n${IPHONE}`), "all.vcf");
  expect(records.map(({ vcard }) => vcard.firstName)).toEqual(["Zoë", "Sam"]);
  expect(JSON.stringify(records)).not.toMatch(/PHOTO|PRODID/);
  expect(warnings).toEqual([expect.stringContaining("The photo in all.vcf is left out")]);
});

test("what iOS and Outlook keep for themselves stays off the tag", () => {
  const exported = card(
    "3.0",
    "N:Roe;Sam;;;",
    "X-IMAGETYPE:PHOTO",
    "X-IMAGEHASH:q83vEjRWeJA=",
    "VND-63-SENSITIVE-CONTENT-CONFIG:YnBsaXN0MDA=",
    "X-MS-CARDPICTURE;TYPE=JPEG;ENCODING=BASE64:/9j/4AAQ",
    'X-MS-OL-DESIGN;CHARSET=utf-8:<card ver="1.0"/>',
    "X-SOCIALPROFILE:https://example.com/sam",
  );
  const { records, warnings } = readVcf(Buffer.from(exported));
  expect(records[0].extra).toEqual(["X-SOCIALPROFILE:https://example.com/sam"]);
  expect(warnings).toEqual([expect.stringContaining("The card picture in")]);
});

test("spaces at the ends of a file's lines change nothing", () => {
  expect(readVcf(Buffer.from(ANDROID.replaceAll("\r\n", " \r\n")))).toEqual(readVcf(Buffer.from(ANDROID)));
});

test("a guessed code page is told, and another file is refused", () => {
  expect(readVcf(Buffer.from(card("3.0", "FN:Zoë"), "latin1")).warnings).toEqual([
    expect.stringContaining('"Zoë"'),
  ]);
  expect(() => readVcf(Buffer.from("name,phone"), "a.csv")).toThrow(/Cannot read a.csv.*BEGIN:VCARD/);
});
