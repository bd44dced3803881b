import fc from "fast-check";
import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { decodeMessage } from "../../src/ndef/index.js";
import { composeMessage } from "../../src/nfc/composeMessage.js";
import { CHIPS, READERS } from "./support/models.js";
import { phoneReads } from "./support/phone.js";
import { pulls } from "./support/pulls.js";
import { failure, hex, link, setUp, unchangedBy } from "./support/setup.js";

const uidOf = (chip) => hex(chip.uid).toUpperCase();
const tapped = (chip) => decodeMessage(bytes(phoneReads(chip)))[0]?.uri.replace("https://example.com/", "");
const filled = (record, cells = {}) =>
  composeMessage([record], { template: true }, { headings: Object.keys(cells), cell: (name) => cells[name] })
    .records[0];

test.each(CHIPS)("{uid} is filled in on a %s, and only in a template", async (model) => {
  const { station, chip } = setUp(model);
  await station.write(link("{uid}"), { format: true });
  expect(tapped(chip)).toBe("{uid}");
  await station.write(link("{uid}"), { template: true });
  expect(tapped(chip)).toBe(uidOf(chip));
});

test.each([
  [
    { type: "uri", uri: "https://a.io/{a}?b={a}" },
    "x/y &é#",
    { uri: "https://a.io/x%2Fy%20%26%C3%A9%23?b=x%2Fy%20%26%C3%A9%23" },
  ],
  [{ type: "uri", uri: "{a}?t=1" }, "https://a.io/x", { uri: "https://a.io/x?t=1" }],
  [{ type: "uri", uri: "tel:{a}" }, "+15550100", { uri: "tel:+15550100" }],
  [{ type: "text", text: "{a} {{a}}" }, "{uid}$&", { text: "{uid}$& {a}" }],
  [
    { type: "mime", mimeType: "application/json", data: '{"a":{"b":"{a}"},"c":{"d":1}}' },
    'x"',
    { data: '{"a":{"b":"x\\""},"c":{"d":1}}' },
  ],
  ...[
    ["null", "null"],
    ["[1,2]", "[1,2]"],
    ["007", '"007"'],
    ['1,"admin":true', '"1,\\"admin\\":true"'],
  ].map(([a, json]) => [
    { type: "mime", mimeType: "application/json", data: '{"a":{a}}' },
    a,
    { data: `{"a":${json}}` },
  ]),
  [{ type: "wifi", ssid: "{a}", password: "pass{word}" }, "Net", { ssid: "Net", password: "pass{word}" }],
])("%j with the cell %j", (record, a, expected) => {
  expect(filled(record, { a })).toMatchObject(expected);
});

test.each([
  [{ type: "uri", uri: "https://a.io/p/{a}/show" }, "..", /out of its path/],
  [{ type: "vcard", vcard: { firstName: "Sam", url: "https://{a}/other.example" } }, "", /another host/],
])("%j refuses the cell %j", (record, a, reason) => {
  expect(() => filled(record, { a })).toThrow(expect.objectContaining(failure("INVALID_TEMPLATE", reason)));
});

test("any cell comes back whole from a link's query", () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1, unit: "grapheme" }), (a) => {
      const { uri } = filled({ type: "uri", uri: "https://a.io/?a={a}&b=1" }, { a });
      expect([...new URL(uri).searchParams]).toEqual([
        ["a", a],
        ["b", "1"],
      ]);
    }),
    { seed: 16 },
  );
});

test.each([
  [link("{udi}"), { template: true }, /Did you mean \{uid\}/],
  [link("{counter}"), { template: true }, /needs a mirror/],
  [link("x"), { mirror: "uid" }, /needs \{uid\}/],
  [link("{uid}/{counter}"), { mirror: "both" }, /needs \{uid\}x\{counter\}/],
  [link("{counter}{counter}"), { mirror: "counter" }, /only once/],
  [[{ type: "text", text: "{uid}", encoding: "UTF-16" }], { mirror: "uid" }, /cannot mirror/],
])("%j with %j is refused", (records, variation, reason) => {
  expect(() => composeMessage(records, variation)).toThrow(
    expect.objectContaining(failure("INVALID_TEMPLATE", reason)),
  );
});

test("the settings of a mirror are those of the data sheet", async () => {
  const { station, chip } = setUp("ntag213");
  await station.write(link("?m={uid}x{counter}"), { mirror: "both" });
  // The placeholder starts at byte 43: page 0A, byte 3.
  expect(hex(chip.memory.subarray(41 * 4, 42 * 4 + 1))).toBe("f4000aff10");
  expect(chip.memory.toString("latin1", 43, 64)).toBe("00000000000000x000000");
});

test("each tap shows the UID and a higher counter, wherever the placeholder lies", async () => {
  const given = fc.record({
    model: fc.constantFrom("ntag213", "ntag215", "ntag216"),
    reader: fc.constantFrom(...READERS),
    writes: fc.array(fc.tuple(fc.constantFrom("uid", "counter", "both", undefined), fc.nat(40)), {
      minLength: 1,
      maxLength: 3,
    }),
  });
  const property = fc.asyncProperty(given, async ({ model, reader, writes }) => {
    const { station, chip } = setUp(model, reader);
    for (const [mirror, padding] of writes) {
      const path = `${"a".repeat(padding)}/${mirror === "counter" || mirror === "both" ? "{uid}x{counter}" : "{uid}"}/z`;
      await station.write(link(path), { mirror, template: true });
      const taps = [tapped(chip), tapped(chip)];
      const counter = chip.hidden.readUIntBE(0, 3);
      const shown = (count) =>
        path
          .replace("{uid}", uidOf(chip))
          .replace("{counter}", count.toString(16).toUpperCase().padStart(6, "0"));
      expect(taps).toEqual([shown(counter - 1), shown(counter)]);
    }
  });
  await fc.assert(property, { seed: 16, numRuns: 40 });
});

test.each([
  ["ultralight-ev1", "uid"],
  ["ntag212", "counter"],
  ["ntag424", "uid"],
])("a %s cannot mirror its %s", async (model, mirror) => {
  const { station, chip } = setUp(model);
  await unchangedBy(
    chip,
    station.write(link(`{${mirror}}`), { mirror, format: true }),
    failure("NOT_SUPPORTED"),
  );
});

test("an NTAG212 mirrors its UID", async () => {
  const { station, chip } = setUp("ntag212");
  await station.write(link("{uid}"), { mirror: "uid" });
  expect([tapped(chip), chip.memory.includes(uidOf(chip))]).toEqual([uidOf(chip), false]);
});

test("a tag pulled while its mirror moves shows the old link, none or the new, and never the zeros", async () => {
  const { station, chip: original } = setUp("ntag213");
  await station.write(link("{uid}"), { mirror: "uid" });
  const seen = new Set();
  for await (const { chip } of pulls(original, "acr122u", (other) =>
    other.write(link("new/{uid}"), { mirror: "uid" }),
  )) {
    seen.add(tapped(chip));
  }
  expect([...seen]).toEqual([uidOf(original), undefined, `new/${uidOf(original)}`]);
});
