import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadChip } from "../../simulators/nfc/chipFile.js";
import { loadEnvironment } from "../../src/settings/environment.js";
import { runCli, startCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { contentOf } from "./support/batch.js";

/** Runs a command line whose words hold no spaces, with `--json`. */
const pushtap = (line, cwd, env) => runCli([...line.split(" "), "--json"], { cwd, env });
const contentIn = (cwd, file) => contentOf(loadChip(join(cwd, file)));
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
  writeFileSync(join(cwd, "message"), Buffer.from(encoded.hex, "hex"));
  expect((await pushtap("nfc:decode @message", cwd)).json().records).toEqual([
    { type: "text", text: "Salut", languageCode: "fr" },
    { type: "uri", uri: "https://a.io" },
    { type: "text", text: "Hi", languageCode: "en" },
    { type: "mime", mimeType: "a/b", dataHex: "ff00" },
    { type: "vcard", vcard: { organization: "Example" } },
    { type: "wifi", ssid: "Net", password: "00123456", security: "WPA2" },
    { type: "aar", packageName: "com.example.app" },
  ]);
});

test.each([
  ["nfc:write --sim t.json", "INVALID_FLAGS"],
  ["nfc:write --url https://a.io --password 12345678 --sim t.json", "INVALID_FLAGS"],
  ["nfc:read --sim t.json --timeout soon", "INVALID_FLAGS"],
  ["nfc:lock --sim t.json", "INVALID_FLAGS"],
  ["nfc:write --url https://a.io --sun --sim t.json", "INVALID_SETTING"],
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
  expect(await contentIn(cwd, "tags/row-4.json")).toBe("three");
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
  loadChip(join(cwd, "small.json"), "ntag210");
  const copied = await pushtap(
    "nfc:copy --sim a.json --to a.json --to small.json --to b.json --count 1",
    cwd,
  );
  const events = copied.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).event);
  expect([copied.code, events]).toEqual([0, ["repeated", "failed", "written", "summary"]]);
  expect(await contentIn(cwd, "b.json")).toBe("x".repeat(60));
  const empty = await pushtap("nfc:copy --sim small.json --to b.json", cwd);
  expect(empty.json().error.code).toBe("NOT_SUPPORTED");
});

test("a simulated row is redone, and the edited export rewrites the tags", async () => {
  const cwd = scratchFolder({ "rows.csv": "url\nhttps://old.io/1\nhttps://old.io/2\n" });
  const batch = async (flags) => lastLine(await pushtap(`nfc:batch ${flags} --sim tags/`, cwd));
  const first = await batch("rows.csv");
  const redone = await batch("rows.csv --redo 2 --export uids.csv");
  expect(redone.tags.map(({ tagId }, at) => tagId === first.tags[at].tagId)).toEqual([false, true]);
  writeFileSync(
    join(cwd, "moved.csv"),
    readFileSync(join(cwd, "uids.csv"), "utf8").replaceAll("old.io", "new.io"),
  );
  expect(await batch("moved.csv --match-uid")).toMatchObject({ written: 2 });
  expect(await contentIn(cwd, "tags/row-2.json")).toBe("https://new.io/1");
  expect(await contentIn(cwd, `tags/replaced-${first.tags[0].tagId}.json`)).toBe("https://old.io/1");
});

test("a key is saved, never replaced, and kept when it is rotated, so that a watch still judges its tags", async () => {
  const cwd = scratchFolder({ ".env": Buffer.from("# Café\nAPP_NAME=Shop", "latin1") });
  await pushtap("nfc:key", cwd);
  const { PUSHTAP_SUN_KEY: first } = loadEnvironment(cwd, {});
  await pushtap("nfc:write --url https://a.io --sun --sim t.json --chip ntag424", cwd);
  expect((await pushtap("nfc:key", cwd)).json()).toEqual({ made: false });
  await pushtap("nfc:key --rotate", cwd);
  expect(loadEnvironment(cwd, {})).toEqual({
    APP_NAME: "Shop",
    PUSHTAP_SUN_KEY: expect.not.stringMatching(first),
    PUSHTAP_PREVIOUS_SUN_KEYS: first,
  });
  expect(readFileSync(join(cwd, ".env"), "latin1")).toContain("# Café\n");
  const watch = startCli(["nfc:read", "--watch", "--sim", "t.json", "--json"], { cwd });
  await watch.printed(/"time":"\d{4}-.*Z","verdict":"genuine"/);
});
