import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { verifyTap } from "../../nfc.js";
import { bytes } from "../../simulators/nfc/chip.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { scratchFolder } from "../support/scratch.js";
import { contentOf, isCommit, newLog, planOf, pulled, run, tags, urls } from "./support/batch.js";
import { failure, hex, link, setUp } from "./support/setup.js";

const [sunKey, otherKey] = ["1".repeat(32), "2".repeat(32)];
const uidOf = (chip) => hex(chip.uid).toUpperCase();
const recordsOn = async (chip) => (await setUp(chip).station.read()).records;
const template = (uri, ...others) => ({ template: true, records: [{ type: "uri", uri }, ...others] });

async function inUse(model = "ntag213") {
  const { chip, station } = setUp(model);
  await station.write(link("in-use"));
  return chip;
}

/** Runs a new batch, and returns its export. */
async function exported(csv, chips, options = {}) {
  const log = newLog();
  await run(csv, log, chips, { ...options, export: `${log}.csv` });
  return readFileSync(`${log}.csv`, "utf8");
}

describe("a resumed batch", () => {
  const protect = (tagPassword) => ({ protect: "write", tagPassword });

  test.each([
    [
      "master key",
      "ntag424",
      { sun: true, sunKey },
      { sun: true, sunKey: otherKey, previousSunKeys: [sunKey] },
    ],
    ["tag password", "ntag213", protect("sesame"), protect("Sesame")],
  ])("needs the same %s", async (secret, model, first, other) => {
    const log = newLog();
    await run(urls(1, 2), log, [createChip(model)], first);
    await expect(run(urls(1, 2), log, [], other)).rejects.toMatchObject(
      failure("BATCH_CHANGED", new RegExp(secret)),
    );
    expect((await run(urls(1, 2), log, [createChip(model)], first)).events).toEqual(["written 3"]);
  });

  test("cannot tell a right password from a wrong one by the log alone, and says so", async () => {
    const log = newLog();
    await run(urls(1, 2), log, tags(1), protect("sesame"));
    for (const password of ["sesame", "wrong"]) {
      const { events } = await run(urls(1, 2), log, [], {
        ...protect(password),
        dataFolder: scratchFolder(),
      });
      expect(events).toEqual(["warning"]);
    }
  });
});

describe("a tag in use", () => {
  test("is left alone if it lay on the reader first, and written once it is put back", async () => {
    const lying = await inUse();
    expect((await run(urls(1), newLog(), [], { lying })).events).toEqual(["skipped present"]);
    expect(await recordsOn(lying)).toEqual(link("in-use"));
    expect((await run(urls(1), newLog(), [lying], { lying })).events).toEqual([
      "skipped present",
      "written 2",
    ]);
  });

  test("is refused by onlyEmpty, unless it holds the batch's own unconfirmed row", async () => {
    const [used, [fresh]] = [await inUse(), tags(1)];
    const { events } = await run(urls("longer"), newLog(), [used, pulled(fresh, isCommit), fresh], {
      onlyEmpty: true,
    });
    expect(events).toEqual(["failed 2 TAG_IN_USE", "failed 2 WRITE_ERROR", "written 2"]);
    expect(await recordsOn(used)).toEqual(link("in-use"));
  });
});

describe("redo", () => {
  test("gives a written row to a new tag, and the export follows", async () => {
    const [log, [spoilt, second, fresh]] = [newLog(), tags(3)];
    const options = { export: `${log}.csv` };
    await run(urls(1, 2), log, [spoilt, second], options);
    const { events } = await run(urls(1, 2), log, [spoilt, second, fresh], { ...options, redo: [2] });
    expect(events).toEqual(["skipped replaced", "repeated 3", "written 2"]);
    expect(await contentOf(fresh)).toBe("https://a.io/1");
    expect(readFileSync(options.export, "utf8").match(/04\w{12}/g)).toEqual([fresh, second].map(uidOf));
  });

  test("takes a corrected row, on its old tag too, and then guards the correction", async () => {
    const [log, [chip]] = [newLog(), tags(1)];
    await run(urls("tpyo"), log, [chip]);
    await run(urls("typo"), log, [chip], { redo: [2] });
    expect(await contentOf(chip)).toBe("https://a.io/typo");
    await expect(run(urls("tpyo"), log, [])).rejects.toMatchObject(failure("BATCH_CHANGED"));
  });

  test.each([[[2]], [[]]])("that was interrupted goes on with redo %j", async (redo) => {
    const log = newLog();
    await run(urls(1), log, tags(1));
    await run(urls(1), log, [], { redo: [2] });
    expect((await run(urls(1), log, tags(1), { redo })).events).toEqual(["written 2"]);
  });

  test("of a row that is not written frees no other row", async () => {
    const log = newLog();
    await run(urls(1, 2), log, tags(1));
    await expect(run(urls(1, 2), log, [], { redo: [2, 3] })).rejects.toThrow(/Row 3 is not a written row/);
    expect((await run(urls(1, 2), log, [])).summary.written).toBe(1);
  });
});

describe("rows that go by UID", () => {
  const matchUid = true;

  test.each([
    "04DE5F1EACC040",
    "04:de:5f:1e:ac:c0:40",
    "04 DE 5F 1E AC C0 40",
    "04-DE-5F-1E-AC-C0-40",
    "0x04de5f1eacc040",
    "4DE5F1EACC040",
    "40C0AC1E5FDE04",
    "1370400024739904",
  ])("find the tag that is spelled %s", async (uid) => {
    const chip = createChip("ntag213", bytes("04DE5F1EACC040"));
    expect((await run(`uid,url\n${uid},https://a.io`, newLog(), [chip], { matchUid })).events).toEqual([
      "written 2",
    ]);
  });

  test("take their tags in any order, and leave others alone", async () => {
    const [first, second, stranger] = [await inUse(), await inUse(), await inUse()];
    const csv = `url,Tag ID\nhttps://a.io/1,${uidOf(first)}\nhttps://a.io/2,${uidOf(second)}`;
    const { events } = await run(csv, newLog(), [stranger, second, first], { matchUid });
    expect(events).toEqual(["skipped unlisted", "written 3", "written 2"]);
    expect(await recordsOn(stranger)).toEqual(link("in-use"));
  });

  test.each([
    ["url\nhttps://a.io", /no uid column/],
    ["uid,url\n,https://a.io", /uid is empty/],
    ["uid,url\n4.12345E+12,https://a.io", /rounded/],
    ["row,uid,label,link,url\n2,04DE5F1E,,https://old.io,https://new.io", /both a link and a url/],
    ["uid,url\n04DE,https://a.io", /is no UID/],
    ["uid,url\n04DE5F1E,https://a.io/1\n1e:5f:de:04,https://a.io/2", /Rows 2, 3 name the same tag/],
  ])("are refused in %j", async (csv, reason) => {
    await expect(planOf(csv, { matchUid })).rejects.toMatchObject(failure("INVALID_ROWS", reason));
  });

  test("do not resume in order, or with a written row moved to another tag", async () => {
    const [log, chips] = [newLog(), tags(3)];
    const csv = (...named) =>
      `uid,url\n${named.map((chip, at) => `${uidOf(chip)},https://a.io/${at}\n`).join("")}`;
    await run(csv(chips[0], chips[1]), log, [chips[0]], { matchUid });
    await expect(run(csv(chips[0], chips[1]), log, [])).rejects.toMatchObject(
      failure("BATCH_CHANGED", /by UID/),
    );
    await expect(run(csv(chips[2], chips[1]), log, [], { matchUid })).rejects.toMatchObject(
      failure("BATCH_CHANGED"),
    );
  });
});

describe("an export", () => {
  test("has the link and the row's own cells after its first three columns", async () => {
    const [chip] = tags(1);
    expect(await exported("sku,name\nA 1,Mug", [chip], template("https://a.io/{sku}?t={uid}"))).toBe(
      `row,uid,label,link,sku,name\n2,${uidOf(chip)},Mug,https://a.io/A%201?t=${uidOf(chip)},A 1,Mug\n`,
    );
  });

  test.each([
    ["ssid,WiFi password,door_pin\nNet,s3cret-s3cret,s3cret", {}],
    ['record\n"{""type"":""wifi"",""ssid"":""Net"",""password"":""s3cret-s3cret""}"', {}],
    [
      "room,code\n1,s3cret-s3cret",
      template("https://a.io/{room}", { type: "wifi", ssid: "Net", password: "{code}" }),
    ],
  ])("of %j holds no secret, and so cannot turn the network into an open one", async (csv, options) => {
    const text = await exported(csv, tags(1), options);
    expect(text).not.toContain("s3cret");
    await expect(planOf(text, { matchUid: true })).rejects.toMatchObject(failure("INVALID_ROWS", /password/));
  });

  test.each([
    ["url,text,aar\nhttps://old.io/1,-5%,com.example.app", {}],
    ["link,uri\nhttps://old.io/1,https://old.io/2", {}],
    ["type,website\nurl,https://old.io/1", {}],
    ["first name,phone,link,uri\nSam,+15550100,https://old.io/sam,https://old.io/1", {}],
    ['record\n"[{""type"":""uri"",""uri"":""https://old.io/1""},{""type"":""text"",""text"":""Hi""}]"', {}],
    [
      "sku,type,email,link\n1,mug,a@example.com,x",
      template("https://old.io/{sku}/{uid}", { type: "text", text: "{type}" }),
    ],
  ])("of %j moves its tag to a new domain, and so does the next export", async (csv, options) => {
    const chip = createChip("ntag215");
    let text = await exported(csv, [chip], options);
    for (const [from, to] of [
      ["old.io", "new.io"],
      ["new.io", "last.io"],
    ]) {
      const before = JSON.stringify(await recordsOn(chip));
      text = await exported(text.replaceAll(from, to), [chip], { matchUid: true });
      expect(JSON.stringify(await recordsOn(chip))).toBe(before.replaceAll(from, to));
    }
  });

  test.each([
    ["link,(email),uid\nhttps://a.io/1,a@example.com,04DE5F1E", { matchUid: true }],
    ["row,label,link,(email)\n2,Mug,https://a.io/1,a@example.com", {}],
  ])("is still read as one when it is cut down to %j", async (csv, options) => {
    const [row] = (await planOf(csv, options)).rows;
    expect(row.recordsFor("04DE5F1E")).toEqual([{ type: "uri", uri: "https://a.io/1" }]);
  });

  test("keeps a mirror's placeholder", async () => {
    expect(await exported(urls("{uid}x{counter}"), tags(1), { mirror: "both" })).toMatch(
      /,https:\/\/a.io\/\{uid\}x\{counter\}\n$/,
    );
  });

  test("moves signing tags to a new master key", async () => {
    const chip = createChip("ntag424");
    const text = await exported(urls(1), [chip], { sun: true, sunKey });
    await exported(text, [chip], { matchUid: true, sun: true, sunKey: otherKey, previousSunKeys: [sunKey] });
    expect(verifyTap(await contentOf(chip), otherKey).uid).toBe(uidOf(chip));
  });

  test("is not written to whichever tags come", async () => {
    await expect(planOf(await exported(urls(1), tags(1)))).rejects.toMatchObject({ remedy: "matchUid" });
  });

  test("of another batch is not replaced", async () => {
    const [log, [chip]] = [newLog(), tags(1)];
    const [path, text] = [join(dirname(log), "uids.csv"), await exported(urls(1), tags(1))];
    writeFileSync(path, text);
    await expect(run(urls(1), log, [chip], { export: path })).rejects.toThrow(/export of another batch/);
    expect(readFileSync(path, "utf8")).toBe(text);
    expect(await contentOf(chip)).toBe("");
  });
});
