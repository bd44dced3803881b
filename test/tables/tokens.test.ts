import { PassThrough } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { openTokenTable } from "../../src/tables/tokens.js";
import { collect, streamOf, token } from "./files.js";

const [A, B, C] = [1, 2, 3].map(token);
const read = (content, options) => collect(openTokenTable(streamOf(content), { onWarning() {}, ...options }));
const tokensOf = async (content, options) => (await read(content, options)).map(({ token }) => token);

test.each([
  ["a plain list", `${A}\n\n${B}`],
  ["one line", `${A}, ${B}`],
  ["a list from code", `'${A}',\n"${B}",\n`],
  ["a list with a title and comments", `Beta testers, March\n\n${A}\n# Sam's\n${B}\nTotal: 2`],
  ["an unknown heading", `Gerät\n${A}\n${B}`],
  ["joined exports", `token\n${A}\n\ufefftoken\n${B}`],
  ["a title that is a heading", `Push tokens\nid,handle\n1,${A}\n2,${B}`],
  ["no header", `1,Sam,${A}\n2,Al,\n3,Jo,${B}`],
  ["Laravel's users", `id,remember_token,api_token,fcm_token\n1,x,y,${A}\n2,x,y,NULL\n3,x,y,\\N\n4,x,y,${B}`],
  ["a session token beside it", `token,push\nabc,${A}\ndef,${B}`],
  ["an older token beside it", `old_token,Device Token\n${C},${A}\n${C},${B}`],
  ["a total under it", `name;token\nTotal;${A}\n;${B}\nTotal;2`],
  ["mysql", `+---+\n| token |\n+---+\n| ${A} |\n| ${B} |\n+---+\n2 rows in set (0.00 sec)`],
  ["psql", `  token\n-------\n ${A}\n ${B}\n(2 rows)\n`],
  ["invisible characters", `\u200b${A.replace(":", ":\u200b")}\u00a0\n"${B}\n"`],
  ["two stray quotes around rows", `token,name\n${A},"Sam\n${B},Al"`],
  ["many users without one", `id,handle\n${`1,\n`.repeat(3000)}2,${A}\n3,${B}`],
])("finds real tokens in %s", async (_, content) => {
  expect(await tokensOf(content)).toEqual([A, B]);
});

test.each([
  ["one\ntwo", undefined],
  ["Tokens\none\ntwo", undefined],
  ["My test list\n\nregistration_id\none\ntwo", undefined],
  ["My test list\none\ntwo", undefined],
  ["id,remember_token,push_token\n1,x,one\n2,y,two", undefined],
  ["token,fcm_token\nx,one\ny,two", undefined],
  ["id,android_token\n1,one\n2,two", undefined],
  ["Title\nid,Handle No.\n1,one\n2,two", "handle_no"],
  ["handle\none\ntwo", "handle"],
  ["id,handle\n1,one\n2,two", 2],
  ["1,one\n2,two", "2"],
  ["1,one\n2,two", "B"],
])("finds made-up tokens in %j", async (content, column) => {
  expect(await tokensOf(content, { column })).toEqual(["one", "two"]);
});

test("passes malformed, repeated and unreadable rows on with their numbers", async () => {
  expect(
    await read(`name,token\nSam,not a token\n\nAl,${A}\nJo,${A}\nBo,"${B}\nRoe, Sam,${C}\nMo,${B}`),
  ).toEqual([
    { row: 2, token: "not a token" },
    { row: 4, token: A },
    { row: 5, token: A },
    { row: 6, token: "", problem: expect.stringContaining("quote") },
    { row: 7, token: "", problem: expect.stringContaining("column 3, not 2") },
    { row: 8, token: B },
  ]);
});

test("a bad first token is no header, and a guessed header is told of", async () => {
  const warnings = [];
  const options = { onWarning: (text) => warnings.push(text) };
  expect(await tokensOf(`bad-1\n${A}`, options)).toEqual(["bad-1", A]);
  expect(await tokensOf(`handle\n${A}`, options)).toEqual([A]);
  expect(warnings).toEqual([expect.stringMatching(/Row 1 .*"handle"/)]);
});

test("tells of tokens in a column that is not read", async () => {
  const warnings = [];
  await read(`token,old_token\n${A},\n,${B}\n,${C}`, { onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringMatching(/Row 3 .* column 2/)]);
});

test("a list's bad line is passed on whole, and a word above its header is told of", async () => {
  const warnings = [];
  const options = { onWarning: (text) => warnings.push(text) };
  expect(await tokensOf(`first\ntoken\n${A}\nfoo,bar\n${B}`, options)).toEqual([A, "foo,bar", B]);
  expect(warnings).toEqual([expect.stringMatching(/Row 1 .*"first"/)]);
});

test("a token behind the last column is reported", async () => {
  expect(await read(`id,token\n1,${A}\n2,${B},3,${C}`)).toMatchObject([
    { token: A },
    { token: B },
    { row: 3, problem: expect.stringContaining("second token") },
  ]);
});

test("a header alone gives no tokens", async () => {
  expect(await read("id,token\n")).toEqual([]);
});

test.each([
  [`ios_token,android_token\n${A},${B}`, undefined, /1 "ios_token", 2 "android_token"/],
  [`fcm_token,old_token\n,${B}`, undefined, /1 "fcm_token", 2 "old_token"/],
  ["id,remember_token,api_token\n1,x,y", undefined, /No token column.*2 "remember_token"/],
  [`id token\n1 ${A}`, undefined, /share a cell .* row 2/],
  ["email\nsam@example.com", undefined, /No token column/],
  ["id,token\n1,x", "tokn", /Did you mean "token"/],
  ["id,token\n1,x", 3, /No column "3"/],
  ["\n\n", undefined, /no rows/],
])("refuses %j", async (content, column, message) => {
  await expect(read(content, { column })).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("reads a device's details", async () => {
  const devices = `id,user_id,token,OS,updated_at,last_seen_at\n1,007,${A},ios,x,2026-01-01\n2,NULL,${B},,,`;
  expect(await read(devices, { devices: true })).toEqual([
    { row: 2, token: A, user: "007", platform: "ios", lastSeen: "2026-01-01" },
    { row: 3, token: B },
  ]);
  expect(await read(`id,token\n1,${A}`, { devices: true })).toEqual([{ row: 2, token: A }]);
  expect(await read(`id,remember_token,fcm_token\n1,x,${A}`, { devices: true })).toMatchObject([
    { user: "1" },
  ]);
  expect(await read(`mail,token\na@b,${A}`, { devices: { user: "mail" } })).toMatchObject([{ user: "a@b" }]);
  await expect(read(devices, { devices: { user: "mail" } })).rejects.toThrow('No column "mail"');
});

test.each([
  ["", (value) => value],
  ["Our devices\nid;token\n", (value) => `1;${value}`],
])("a slow stream flows, and closing ends the wait", async (start, line) => {
  const input = new PassThrough();
  const opening = openTokenTable(input);
  const seen = [];
  const reading = (async () => {
    for await (const batch of await opening) seen.push(...batch.map(({ token }) => token));
  })();
  input.write(`${start}${line("tok-1")}\n`);
  await expect.poll(() => seen).toEqual(["tok-1"]);
  input.write(`${line("tok-2")}\n${line("half")}`);
  await expect.poll(() => seen).toEqual(["tok-1", "tok-2"]);
  (await opening).close();
  await reading;
  expect(seen).toHaveLength(2);
});

test("whatever the other cells hold, no row with a token vanishes", async () => {
  const junk = fc.string({ unit: fc.constantFrom("a", " ", '"', ",", ";", "\\"), maxLength: 4 });
  const check = async (rows) => {
    const lines = rows.map(([before, after], n) => `${before},${token(n)},${after}`);
    const found = await read(["name,token,note", ...Array(20).fill(`x,${A},y`), ...lines].join("\n"));
    expect(found.slice(20).map(({ row }) => row)).toEqual(rows.map((_, n) => n + 22));
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.tuple(junk, junk)), check), {
    seed: 5,
    numRuns: Number(process.env.PUSHTAP_TEST_RUNS ?? 300),
  });
});
