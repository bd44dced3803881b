import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCli, startCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

/** Runs a command line whose words hold no spaces, with `--json`. */
const pushtap = (line, cwd, env) => runCli([...line.split(" "), "--json"], { cwd, env });
const lastLine = ({ stdout }) => JSON.parse(stdout.trim().split("\n").at(-1));

test("record flags keep their order and their details, and an app record goes last", async () => {
  const cwd = scratchFolder({
    "a.vcf": "BEGIN:VCARD\nVERSION:3.0\nORG:Example\nEND:VCARD\n",
    "a.bin": Buffer.from([0xff, 0]),
  });
  const flags =
    "--aar com.example.app --lang fr --text Salut --url https://a.io --text Hi --mime a/b --data @a.bin --vcard a.vcf --wifi Net --password 00123456";
  const encoded = (await pushtap(`nfc:encode ${flags}`, cwd)).json();
  expect(encoded).toMatchObject({ bytes: encoded.hex.length / 2, fits: expect.arrayContaining(["NTAG215"]) });
  expect(encoded.fits).not.toContain("NTAG213");
  expect((await pushtap(`nfc:decode ${encoded.hex.toUpperCase()}`)).json().records).toEqual([
    { type: "text", text: "Salut", languageCode: "fr" },
    { type: "uri", uri: "https://a.io" },
    { type: "text", text: "Hi", languageCode: "en" },
    { type: "mime", mimeType: "a/b", dataHex: "ff00" },
    { type: "vcard", vcard: { organization: "Example" } },
    { type: "wifi", ssid: "Net", password: "00123456", security: "WPA2" },
    { type: "aar", packageName: "com.example.app" },
  ]);
});

test("decode takes a file of hex or of bytes", async () => {
  const cwd = scratchFolder({
    hex: "0xD1, 01:05 5504\n612e696f\n",
    raw: Buffer.from("d101055504612e696f", "hex"),
  });
  for (const file of ["hex", "raw"]) {
    expect((await pushtap(`nfc:decode @${file}`, cwd)).json()).toEqual({
      records: [{ type: "uri", uri: "https://a.io" }],
    });
  }
});

test.each([
  ["nfc:write --sim t.json", "INVALID_FLAGS"],
  ["nfc:write --url a.io --sim t.json", "INVALID_URL"],
  ["nfc:write --url https://a.io --password 12345678 --sim t.json", "INVALID_FLAGS"],
  ["nfc:read --sim t.json --timeout soon", "INVALID_FLAGS"],
  ["nfc:read --sim t.json --chip ntag999", "UNKNOWN_CHIP"],
  ["nfc:lock --sim t.json", "INVALID_FLAGS"],
  ["nfc:protect --sim t.json", "INVALID_PARAMETERS"],
  ["nfc:write --url https://a.io --sun --sim t.json", "INVALID_SETTING"],
  ["nfc:write --url https://a.io --mirror uid --sim t.json", "INVALID_TEMPLATE"],
  ["nfc:decode d10", "INVALID_HEX"],
  ["nfc:decode d101ff", "INVALID_NDEF"],
])("%s is refused before any work", async (line, code) => {
  const cwd = scratchFolder();
  const result = await pushtap(line, cwd);
  expect([result.code, result.json().error.code, existsSync(join(cwd, "t.json"))]).toEqual([2, code, false]);
});

test("a simulated tag is written, watched, erased and locked across runs", async () => {
  const cwd = scratchFolder();
  const written = await runCli(
    ["nfc:write", "--url", "https://a.io", "--sim", "t.json", "--chip", "ntag213"],
    { cwd },
  );
  expect(written.stdout).toMatch(/Wrote 9 of 137 bytes to simulated NTAG213/);
  const watch = startCli(["nfc:read", "--watch", "--as", "ios", "--sim", "t.json", "--json"], { cwd });
  await watch.printed(/"content":"https:\/\/a.io","type":"url","tagId":""/);
  await pushtap("nfc:erase --sim t.json", cwd);
  await watch.printed(/"type":"empty"/);
  expect((await pushtap("nfc:lock --yes --sim t.json", cwd)).json().error.code).toBe("NOT_SUPPORTED");
  await pushtap("nfc:write --text Final --sim t.json", cwd);
  expect((await pushtap("nfc:lock --yes --sim t.json", cwd)).code).toBe(0);
  const refused = await pushtap("nfc:write --text Hi --sim t.json", cwd);
  expect([refused.code, refused.json().error.code]).toEqual([1, "READ_ONLY"]);
});

test("a simulated batch takes one tag from a file, and the rest from a folder", async () => {
  const cwd = scratchFolder({ "rows.csv": "text\none\ntwo\nthree\n" });
  const first = await pushtap("nfc:batch rows.csv --sim t.json", cwd);
  expect([first.code, lastLine(first)]).toMatchObject([1, { written: 1, pending: 2 }]);
  const rest = await pushtap("nfc:batch rows.csv --sim tags/", cwd);
  expect([rest.code, lastLine(rest)]).toMatchObject([0, { written: 3, simulated: true }]);
  expect((await pushtap("nfc:read --sim tags/row-4.json", cwd)).json().content).toBe("three");
  expect(existsSync(join(cwd, "rows.csv.log.jsonl"))).toBe(false);
});

test("a template batch protects and locks its tags, exports them, and says when the log has them all", async () => {
  const cwd = scratchFolder({
    "products.csv": "SKU,Name\nA 1,=Mug\nB,Cup\n",
    ".env": "PUSHTAP_TAG_PASSWORD=sesame\n",
  });
  const line =
    "nfc:batch products.csv --template --url https://a.io/{sku}?t={uid} --protect --lock --export uids.csv --sim";
  const { tags } = lastLine(await pushtap(`${line} tags/`, cwd));
  expect(readFileSync(join(cwd, "uids.csv"), "utf8")).toBe(
    `row,uid,label,link,SKU,Name\n2,${tags[0].tagId},'=Mug,https://a.io/A%201?t=${tags[0].tagId},A 1,'=Mug\n3,${tags[1].tagId},Cup,https://a.io/B?t=${tags[1].tagId},B,Cup\n`,
  );
  expect((await pushtap("nfc:read --sim tags/row-2.json", cwd)).json()).toMatchObject({
    content: `https://a.io/A%201?t=${tags[0].tagId}`,
    protection: "write",
  });
  const again = await runCli(`${line} other/`.split(" "), { cwd });
  expect([again.code, again.stdout]).toEqual([0, expect.stringMatching(/has them all already/)]);
  const clobbering = await pushtap(`${line} other/ --export .env`, cwd);
  expect([clobbering.code, readFileSync(join(cwd, ".env"), "utf8")]).toEqual([
    2,
    "PUSHTAP_TAG_PASSWORD=sesame\n",
  ]);
});

test("a message is copied to the next tags, but not to its original or a tag that is too small", async () => {
  const cwd = scratchFolder();
  await pushtap(`nfc:write --text ${"x".repeat(60)} --sim a.json`, cwd);
  await pushtap("nfc:read --sim small.json --chip ntag210", cwd);
  const copied = await pushtap(
    "nfc:copy --sim a.json --to a.json --to small.json --to b.json --count 1",
    cwd,
  );
  const events = copied.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).event);
  expect([copied.code, events]).toEqual([0, ["repeated", "failed", "written", "summary"]]);
  expect((await pushtap("nfc:read --sim b.json", cwd)).json().content).toBe("x".repeat(60));
  const empty = await pushtap("nfc:copy --sim small.json --to b.json", cwd);
  expect(empty.json().error.code).toBe("NOT_SUPPORTED");
});
