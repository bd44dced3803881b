import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDotenv } from "../../src/settings/dotenv.js";
import { loadEnvironment } from "../../src/settings/environment.js";
import { scratchFolder } from "../support/scratch.js";

const reference = (name) => `\${${name}}`;

test.each([
  ["A=plain", "plain"],
  ["export A = spaced  # comment", "spaced"],
  ["A=pass#word", "pass#word"],
  ['A="say \\"hi\\"" # comment', 'say "hi"'],
  ['A="two\nlines"', "two\nlines"],
  [`A='{"key":"a\\nb"}'`, '{"key":"a\\nb"}'],
  ['A="{"key":"unescaped"}"', '"{"key":"unescaped"}"'],
  [`B=/srv\r\nA="${reference("B")}/key.json"\r\n`, "/srv/key.json"],
  [`A=${reference("HOME")}/key.json`, "/home/app/key.json"],
  [`A='${reference("HOME")}'`, reference("HOME")],
  ["A=null", ""],
  ["#A=hidden", undefined],
])("%j sets A to %j", (text, value) => {
  expect(parseDotenv(text, { HOME: "/home/app" }).A).toBe(value);
});

test("any text survives double quotes", () => {
  const quote = (text) => `"${text.replace(/["\\$]/g, "\\$&").replaceAll("\r", "\\r")}"`;
  fc.assert(
    fc.property(fc.string({ unit: "binary-ascii" }), (text) => {
      expect(parseDotenv(`A=${quote(text)}\nB=next`, {})).toEqual({ A: text, B: "next" });
    }),
    { seed: 1 },
  );
});

test("the environment wins over .env, and an empty value counts as unset", () => {
  const folder = scratchFolder({ ".env": Buffer.from("\ufeffA=file\nB=file\nC=", "utf16le") });
  expect(loadEnvironment(folder, { A: "process" })).toEqual({ A: "process", B: "file" });
});
