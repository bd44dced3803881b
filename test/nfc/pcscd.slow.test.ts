import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { replayTrace } from "../../nfc.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { diagnosePcsc } from "../../src/nfc/readers/pcsc/diagnose.js";
import { openStation } from "../../src/nfc/station.js";
import { packagePath } from "../../src/packagePath.js";
import { runCli, startCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { privatePcscd } from "./support/pcscd.js";
import { failure, hex, isWrite, link, messageOfSize, setUp } from "./support/setup.js";

const SIX_KINDS = [
  { type: "uri", uri: "https://example.com/a?b=c" },
  { type: "text", text: "Grüße", languageCode: "de" },
  { type: "vcard", vcard: { organization: "Example, Inc.", phone: "+15550100" } },
  { type: "mime", mimeType: "application/json", data: '{"id":1}' },
  { type: "wifi", ssid: "Guests", password: "00123456", security: "WPA2" },
  { type: "aar", packageName: "com.example.app" },
];

const lines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const helperOf = ({ pid }) => Number(readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8"));

function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

async function stationOn({ env }) {
  const station = await openStation({ env });
  onTestFinished(() => station.close());
  return station;
}

test("all six record kinds go through pcscd and come back equal", async () => {
  const { env, present } = await privatePcscd(["acr122u"]).start();
  const chip = createChip("ntag215");
  present("acr122u", chip);
  const written = await runCli(["nfc:write", "--record", JSON.stringify(SIX_KINDS), "--json"], { env });
  expect(written.json()).toMatchObject({ chip: "NTAG215", verified: true, simulated: false });
  const read = await runCli(["nfc:read", "--json"], { env });
  expect(read.json().records).toEqual(SIX_KINDS);
  expect(read.json().tagId).toBe(hex(chip.uid).toUpperCase());
});

test("every family is written, on three readers at once", async () => {
  const { env, present } = await privatePcscd(["acr122u", "acr1252", "generic"]).start();
  const { station, chip: classic } = setUp("classic1k");
  await station.write(link("old"), { format: true });
  const jobs = [
    ["acr122u", "ACR122U", classic, "x".repeat(60)],
    ["acr1252", "ACR1252", createChip("icode-slix"), "Type 5"],
    ["generic", "Plain", createChip("ultralight"), "Type 2"],
  ];

  await Promise.all(
    jobs.map(async ([model, name, chip, text]) => {
      present(model, chip);
      const result = await runCli(["nfc:write", "--text", text, "--format", "--reader", name], { env });
      expect(result.code, result.stderr).toBe(0);
      expect((await setUp(chip).station.read()).content).toBe(text);
    }),
  );
  const { readers } = (await runCli(["nfc:readers", "--json"], { env })).json();
  expect(
    readers
      .filter(({ card }) => card === "tag")
      .map(({ dialect }) => dialect)
      .sort(),
  ).toEqual(["acr122u", "acr1252", "standard"]);
});

test.each(["acr122u", "acr1252"])(
  "passwords, mirrors, the lock, a trace and the self-test work through pcscd on an %s",
  async (model) => {
    const service = await privatePcscd([model]).start();
    const [station, cwd, chip] = [await stationOn(service), scratchFolder(), createChip("ntag213")];
    const pushtap = async (line) =>
      (await runCli([...line.split(" "), "--json"], { env: service.env, cwd })).json();
    service.present(model, chip);
    const { findings } = await pushtap("nfc:selftest");
    expect(findings.map(({ result }) => result)).toEqual(Array(11).fill("held"));
    await station.write(link("{uid}x{counter}"), { mirror: "both" });
    expect(await pushtap("nfc:protect --reads --tag-password sesame")).toMatchObject({ protection: "read" });
    await expect(station.read()).rejects.toMatchObject(failure("READ_ERROR", /password/));
    const read = await pushtap("nfc:read --tag-password sesame --trace read.jsonl");
    expect(read.content).toMatch(new RegExp(`/${read.tagId}x0000[\\dA-F]{2}$`));
    expect((await replayTrace(join(cwd, "read.jsonl")).read({ tagPassword: "any" })).content).toBe(
      read.content,
    );
    expect(await pushtap("nfc:unprotect --tag-password sesame")).toMatchObject({ unprotected: true });
    await station.write(link("{uid}"), { template: true, lock: true });
    expect(await station.read()).toMatchObject({ records: link(read.tagId), tagInfo: { isWritable: false } });
  },
);

test("a signing tag is set up, verified and undone through pcscd, and then copied to", async () => {
  const service = await privatePcscd(["acr122u"]).start();
  const [station, chip] = [await stationOn(service), createChip("ntag424")];
  const env = { ...service.env, PUSHTAP_SUN_KEY: "f".repeat(32) };
  const signing = service.present("acr122u", chip);
  expect((await runCli(["nfc:write", "--url", "https://a.io", "--sun"], { env })).code).toBe(0);
  const { content, tagId } = await station.read();
  expect((await runCli(["nfc:verify", content, "--json"], { env })).json()).toEqual({
    uid: tagId,
    counter: 2,
  });
  const forged = await runCli(["nfc:verify", content.replace(/setup=./, "setup=f"), "--json"], { env });
  expect([forged.code, forged.json().error.code]).toEqual([1, "TAP_FORGED"]);
  await station.erase({ sunKey: env.PUSHTAP_SUN_KEY });
  await station.write(link("original"));

  const copying = startCli(["nfc:copy", "--count", "1", "--timeout", "0"], { env });
  await copying.printed(/hold the next one/);
  signing.remove();
  await expect.poll(() => station.readers.present()).toEqual([]);
  const copy = createChip("ntag213");
  service.present("acr122u", copy);
  expect((await copying.finished).code).toBe(0);
  expect((await setUp(copy).station.read()).records).toEqual(link("original"));
});

test("a watch outlasts a bank card, a reader plugged in late, a restarted service and a dead helper", async () => {
  const service = await privatePcscd(["generic", "acr1252"], { usb: "acr1252" }).start();
  const watch = startCli(["nfc:read", "--watch", "--json"], { env: service.env });
  const seen = () => lines(watch.seen.stdout).map((line) => line.chip ?? line.error.code);
  service.present("generic", createChip("bank-card"));
  await expect.poll(seen).toEqual(["NOT_SUPPORTED"]);

  service.plug();
  await watch.printed(/Watching .*ACR1252/);
  service.present("acr1252", createChip("ntag424"));
  await expect.poll(seen).toContain("NTAG 424 DNA");

  await service.stop();
  await watch.printed(/No PC\/SC service/);
  await service.start();
  service.present("generic", createChip("ntag216"));
  await expect.poll(seen).toContain("NTAG216");

  process.kill(helperOf(watch.child), "SIGKILL");
  await expect.poll(() => seen().slice(-2)).toEqual(["NTAG216", "NTAG216"]);
  const helper = helperOf(watch.child);
  watch.child.kill("SIGINT");
  expect((await watch.finished).code).toBe(0);
  expect(isRunning(helper)).toBe(false);
});

test("the only reader is plugged in and out under a waiting station, again and again", async () => {
  const service = await privatePcscd(["acr122u"], { usb: "acr122u" }).start();
  const station = await stationOn(service);
  for (const path of ["first", "second"]) {
    await expect.poll(() => station.status()).toMatchObject({ readers: [], problem: { reason: "noReader" } });
    service.plug();
    await expect.poll(() => station.status().readers).not.toEqual([]);
    const chip = createChip("ntag213");
    service.present("acr122u", chip);
    await station.write(link(path));
    expect((await setUp(chip).station.read()).records).toEqual(link(path));
    service.unplug();
  }
});

test("two programs take turns at a tag, and neither waits for ever", async () => {
  const service = await privatePcscd(["acr122u"]).start();
  const [station, other] = await Promise.all([stationOn(service), stationOn(service)]);
  const tag = service.present("acr122u", createChip("desfire"));
  await other.readers.waitFor({});
  let reading;
  tag.intercept = (apdu, proceed) => {
    if (isWrite(apdu)) reading ??= other.read().catch(() => other.read());
    return proceed();
  };
  await station.write(messageOfSize(200));
  expect((await reading).hex).toBe(hex(messageOfSize(200)));

  const [{ card }] = other.readers.present();
  await card.transmit(Buffer.from("ffca000000", "hex"));
  await expect(station.erase()).rejects.toMatchObject(failure("READER_BUSY"));
  await card.release();
  await station.erase();
});

test("a tag that is pulled during a write is no success", async () => {
  const service = await privatePcscd(["acr122u"]).start();
  const [station, chip] = [await stationOn(service), createChip("desfire")];
  const tag = service.present("acr122u", chip);
  tag.intercept = (apdu, proceed) => (isWrite(apdu) && apdu[3] > 0 ? void tag.remove() : proceed());
  await expect(station.write(messageOfSize(300, "y"))).rejects.toMatchObject(failure("WRITE_ERROR"));
  expect((await setUp(chip).station.read()).hex).toBe("");
});

test("a batch that is killed resumes, and leaves a tag of its own alone", async () => {
  const { env, present } = await privatePcscd(["acr122u"]).start();
  const cwd = scratchFolder({ "tags.csv": "url\nhttps://a.io/1\nhttps://a.io/2\n" });
  const chips = [createChip("ntag213"), createChip("ntag213")];
  const first = present("acr122u", chips[0]);
  const killed = startCli(["nfc:batch", "tags.csv"], { env, cwd });
  await killed.printed(/a tag for row 3/);
  const helper = helperOf(killed.child);
  killed.child.kill("SIGKILL");
  await expect.poll(() => isRunning(helper)).toBe(false);

  const observer = await stationOn({ env });
  const resumed = startCli(["nfc:batch", "tags.csv", "--json"], { env, cwd });
  await resumed.printed(/already has row 2/);
  first.remove();
  await expect.poll(() => observer.readers.present()).toEqual([]);
  present("acr122u", chips[1]);
  const { code, stdout } = await resumed.finished;
  expect([code, lines(stdout).map(({ event }) => event)]).toEqual([0, ["repeated", "written", "summary"]]);
  expect(first.firmware.signals).toEqual(["green", "red"]);
  for (const [index, chip] of chips.entries())
    expect((await setUp(chip).station.read()).content).toBe(`https://a.io/${index + 1}`);
});

test("without a service, and then without a reader, a command ends with the fix", async () => {
  const service = privatePcscd([]);
  const { env } = service;
  const noService = await runCli(["nfc:read", "--watch", "--json"], { env });
  expect([noService.code, noService.json().error]).toEqual([1, failure("NFC_NOT_SUPPORTED", /start pcscd/)]);
  expect((await diagnosePcsc({ env })).problems[0].reason).toBe("noService");
  await service.start();
  const noReader = await runCli(["nfc:write", "--url", "https://a.io", "--timeout", "0", "--json"], { env });
  expect([noReader.code, noReader.json().error]).toEqual([1, failure("NFC_NOT_SUPPORTED", /plug/i)]);
});

test("without the native module, the diagnosis says how to install it", async () => {
  const folder = scratchFolder({ "package.json": '{"type":"module"}' });
  cpSync(packagePath("dist/src"), join(folder, "dist/src"), { recursive: true });
  const copy = await import(join(folder, "dist/src/nfc/readers/pcsc/diagnose.js"));
  const { problems } = await copy.diagnosePcsc({ env: privatePcscd([]).env });
  expect(problems[0]).toMatchObject({
    reason: "noModule",
    fix: expect.stringContaining("npm install nfc-pcsc"),
  });
});

test("a helper that is stuck in native code does not outlive a killed parent", async () => {
  const { env } = privatePcscd([]);
  let isStuck = false;
  const silent = createServer((socket) => socket.on("error", () => {}).on("data", () => (isStuck = true)));
  await once(silent.listen(env.PCSCLITE_CSOCK_NAME), "listening");
  onTestFinished(() => void silent.close());
  const { child } = startCli(["nfc:read"], { env });
  await expect.poll(() => isStuck).toBe(true);
  const helper = helperOf(child);
  expect(isRunning(helper)).toBe(true);
  child.kill("SIGKILL");
  await expect.poll(() => isRunning(helper)).toBe(false);
});
