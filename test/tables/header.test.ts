import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { openNamedTable } from "../../src/tables/header.js";
import { collect, streamOf } from "./files.js";

const COLUMNS = { url: ["link"], password: ["wifi key"] };
const open = (content, warnings = []) =>
  openNamedTable(streamOf(content), COLUMNS, { onWarning: (text) => warnings.push(text) });

test("finds the header under a title, and leaves out repeats and the footer", async () => {
  const warnings = [];
  const table = await open(
    "Link\n\n;Room;LINK *;Wi-Fi_Key\n;1;a; 007 \n;Room;LINK *;Wi-Fi_Key\n;2;;\n;3;b\n;Total;2",
    warnings,
  );
  expect(table).toMatchObject({
    headings: { url: "LINK *", password: "Wi-Fi_Key" },
    otherHeadings: ["Room"],
  });
  expect(await collect(table)).toMatchObject([
    { number: 4, values: { url: "a", password: "007" }, untrimmed: { url: "a", password: " 007 " } },
    { number: 7, values: { url: "b", password: "" }, untrimmed: { url: "b", password: "" } },
  ]);
  expect(warnings).toEqual([expect.stringMatching(/Row 8 .* footer/)]);
});

test("under a lone heading, separators and footer words are values", async () => {
  const rows = await collect(open("url\ngeo:1,2\nTotal\ngeo:3,4"));
  expect(rows.map(({ values }) => values.url)).toEqual(["geo:1,2", "Total", "geo:3,4"]);
});

test("a spare cell and a formula's error are problems", async () => {
  const rows = await collect(open("url,password\ngeo:1,2,x\n#REF!,x\na,x,,"));
  expect(rows.map(({ problem }) => problem)).toEqual([
    expect.stringContaining("more cells"),
    expect.stringContaining("#REF!"),
    undefined,
  ]);
});

test.each([
  ["windows-1252", "Café für 5 €"],
  ["windows-1251", "Добро пожаловать в нашу гостиницу"],
  ["shift_jis", "ようこそ、私たちのホテルへ。どうぞごゆっくり"],
])("guesses %s, and says so", async (encoding, text) => {
  const warnings = [];
  const [row] = await collect(open(iconv.encode(`url,password\na,${text}\nb,${text}\n`, encoding), warnings));
  expect(row.values.password).toBe(text);
  expect(warnings).toEqual([expect.stringMatching(/row 2.*CSV UTF-8/)]);
});

test("a guess that touches no used cell is not worth a warning", async () => {
  const warnings = [];
  expect(await collect(open(iconv.encode("url,name\na,Zoë", "latin1"), warnings))).toHaveLength(1);
  expect(warnings).toEqual([]);
});

test.each([
  ["\n", "no rows"],
  ["pasword,x\n1,2", 'Did you mean "password"'],
  ["url,URL\na,b", '1 "url", 2 "URL"'],
])("refuses %j", async (content, message) => {
  await expect(open(content)).rejects.toThrow(message);
});
