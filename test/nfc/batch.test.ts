import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";

import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { runBatch } from "../../src/nfc/batch/batch.js";
import { inlineRows, workbook } from "../tables/files.js";
import { contentOf, isCommit, newLog, planOf, pulled, recordsOf, run, tags, urls } from "./support/batch.js";
import { failure, isWrite, setUp } from "./support/setup.js";

describe("rows", () => {
  test("columns make records, whatever their case and order", async () => {
    const csv = [
      "Package,URL,Text,Lang,SSID,Password,Company,MIME type,Data,Record",
      "com.example.app,https://a.io,Salut,fr,,,,,,",
      ",,,,Guests,00012345,,,,",
      ",,,,,,Example,,,",
      ',,,,,,,a/b,007,"{""type"":""empty""}"',
    ].join("\n");
    expect(await recordsOf(csv)).toEqual([
      [
        { type: "uri", uri: "https://a.io" },
        { type: "text", text: "Salut", languageCode: "fr" },
        { type: "aar", packageName: "com.example.app" },
      ],
      [{ type: "wifi", ssid: "Guests", password: "00012345", security: "WPA2" }],
      [{ type: "vcard", vcard: { organization: "Example" } }],
      [{ type: "mime", mimeType: "a/b", data: "007" }, { type: "empty" }],
    ]);
  });

  test("leading zeros survive in a workbook, as text and as a number's format", async () => {
    const formatted = '<row><c t="inlineStr"><is><t>B</t></is></c><c s="1"><v>4242</v></c></row>';
    const rows = inlineRows(["SSID", "Password"], ["A", "00123456"]) + formatted;
    const records = await recordsOf(workbook([{ rows }], { formats: ["00000000"] }));
    expect(records.map(([{ password }]) => password)).toEqual(["00123456", "00004242"]);
  });

  test("a title without a contact is not dropped silently", async () => {
    expect((await planOf("title,url\nMenu,https://a.io\n")).warnings.join()).toMatch(/title is not written/);
  });

  test("a type cell picks among the filled columns", async () => {
    expect(await recordsOf("type,url,company\nURL,https://a.io,Example\n")).toEqual([
      [{ type: "uri", uri: "https://a.io" }],
    ]);
  });

  test("every bad row is named, without its password", async () => {
    const error = await planOf("ssid,password,url\nA,short1,\nB,longenough,\n,,a.io\nC,1.23457E+11,\n").catch(
      (thrown) => thrown,
    );
    expect(error).toMatchObject(
      failure("INVALID_ROWS", /3 of 4 rows.*Row 2: .*Row 4: .*Row 5: A spreadsheet has rounded/s),
    );
    expect(error.message).not.toContain("short1");
  });

  test.each(["ssid\nCafe\u0301", "ssid\nMy\u00a0Net", "text\nHi\u001b[0m"])(
    "hidden characters in %j are warned of",
    async (csv) => {
      expect((await planOf(csv)).warnings.join()).toMatch(/Row 2: The \w+ holds/);
    },
  );

  test("a column of whole names is told where to go", async () => {
    const { warnings } = await planOf("Name,Phone\nSam Roe,+15550100\n");
    expect(warnings[0]).toMatch(/"Name" is not written.*"first name".*"label"/);
  });

  test.each([
    ["first name,phone,mobile\nSam,,+15550100", { phone: "+15550100" }],
    ["email,work email\n,sam@example.com", { email: "sam@example.com" }],
    ["first name,url,website\nSam,,https://a.io", { url: "https://a.io" }],
  ])("an empty cell leaves its place to another column of its kind: %j", async (csv, vcard) => {
    expect(await recordsOf(csv)).toMatchObject([[{ vcard }]]);
  });

  test.each([
    [urls(1, 2, 1), {}, ["Rows 2, 4 have the same link."]],
    [urls("{uid}", "{uid}"), { template: true }, []],
    [urls(1, 1), { sun: true }, []],
    [urls("{uid}"), {}, [expect.stringContaining("{uid} is written as it is")]],
  ])("rows %j with %j are warned of as %j", async (csv, options, warnings) => {
    expect((await planOf(csv, options)).warnings).toEqual(warnings);
  });

  test("the apostrophe that guards a phone number is left out", async () => {
    const [[{ vcard }]] = await recordsOf("first name,phone\nSam,'+15550100\n");
    expect(vcard.phone).toBe("+15550100");
  });

  test("a misspelt column and the open network that follows from it are both warned of", async () => {
    const { warnings } = await planOf("ssid,pasword\nA,12345678\n");
    expect(warnings.join("\n")).toMatch(/Did you mean "password".*Row 2: There is no password/s);
  });

  test.each([
    ['ssid,password\nA," 12345678"\nB,12345678\n', " 12345678"],
    ["ssid, password\nA, 12345678\nB, 12345678\n", "12345678"],
  ])("a space around a password counts unless it is layout: %j", async (csv, password) => {
    expect((await recordsOf(csv))[0][0].password).toBe(password);
    expect((await planOf(csv)).warnings.join()).toMatch(/starts or ends with a space/);
  });
});

test("each row goes to one tag; unfit and repeated tags cost no row", async () => {
  const [first, second] = tags(2);
  const visits = [first, first, createChip("bank-card"), createChip("ultralight"), second];
  const { summary, events, signals } = await run(urls(1, 2), newLog(), visits);
  expect(events).toEqual([
    "written 2",
    "repeated 2",
    "failed 3 NOT_SUPPORTED",
    "failed 3 NOT_SUPPORTED",
    "written 3",
  ]);
  expect(signals).toEqual(["green", "red", "red", "red", "green"]);
  expect(summary).toMatchObject({ total: 2, written: 2, pending: 0, simulated: true });
  expect([await contentOf(first), await contentOf(second)]).toEqual(["https://a.io/1", "https://a.io/2"]);
});

test("a batch of Classic tags warns of iPhones once", async () => {
  const { events } = await run(urls(1, 2), newLog(), [createChip("classic1k"), createChip("classic1k")], {
    format: true,
  });
  expect(events).toEqual(["written 2", "warning", "written 3"]);
});

test("a tag pulled before its message shows frees the row; one pulled after keeps it", async () => {
  const [early, late, third, spare] = tags(4);
  const visits = [pulled(early, isWrite), pulled(late, isCommit), third, spare, late];
  const { events, summary } = await run(urls("first", "second"), newLog(), visits);
  expect(events).toEqual([
    "failed 2 WRITE_ERROR",
    "failed 2 WRITE_ERROR",
    "written 3",
    "failed 2 WRITE_FAILED",
    "written 2",
  ]);
  expect(await Promise.all([early, late, spare].map(contentOf))).toEqual(["", "https://a.io/first", ""]);
  expect(summary.pending).toBe(0);
});

test("a row whose tag is lost goes to another only when it is released", async () => {
  const [log, [lost, spare]] = [newLog(), tags(2)];
  const { summary } = await run(urls(1), log, [pulled(lost, isCommit)]);
  expect(summary).toMatchObject({ pending: 1, unconfirmed: [{ row: 2 }], stopped: { code: "CANCELLED" } });
  expect((await run(urls(1), log, [spare], { release: [2] })).events).toEqual(["written 2"]);
  await expect(run(urls(1), log, [], { release: [2] })).rejects.toThrow(/not unconfirmed/);
});

test("a faulty tag that provably lacks the message gives its row back", async () => {
  const [faulty, good] = tags(2);
  const deaf = { chip: faulty, intercept: (apdu, proceed) => (isWrite(apdu) ? bytes("9000") : proceed()) };
  expect((await run(urls(1), newLog(), [deaf, good])).events).toEqual(["failed 2 WRITE_FAILED", "written 2"]);
});

test("however tags are pulled and runs restarted, no row is on two tags and every logged row is on its tag", async () => {
  const visit = fc.record({ tag: fc.nat(4), apdus: fc.integer({ min: 1, max: 14 }) });
  const property = fc.asyncProperty(
    fc.array(fc.array(visit, { maxLength: 6 }), { maxLength: 3 }),
    async (runs) => {
      const [log, chips] = [newLog(), tags(5)];
      for (const visits of [[], ...runs]) {
        await run(
          urls(2, 3, 4),
          log,
          visits.map(({ tag, apdus }) => pulled(chips[tag], () => --apdus === 0)),
        );
      }
      const contents = await Promise.all(chips.map(contentOf));
      expect(contents.filter(Boolean)).toEqual([...new Set(contents.filter(Boolean))]);
      const entries = readFileSync(log, "utf8")
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line));
      for (const { row, uid } of entries.filter(({ result }) => result === "written")) {
        expect(contents[chips.findIndex((chip) => chip.uid.equals(bytes(uid)))]).toBe(`https://a.io/${row}`);
      }
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 15 });
});

test("a tag pulled at any point of mirroring, protecting and locking keeps its row, and is finished", async () => {
  const options = { mirror: "both", protect: "write", tagPassword: "open sesame", lock: true };
  const csv = urls("{uid}x{counter}");
  for (let last = 1, isDone = false; !isDone; last++) {
    const [log, [chip]] = [newLog(), tags(1)];
    let count = 0;
    isDone = (await run(csv, log, [pulled(chip, () => ++count === last)], options)).summary.pending === 0;
    const { summary } = await run(csv, log, [chip], options);
    expect(summary).toMatchObject({ written: 1, alreadyWritten: Number(isDone), tags: [{ row: 2 }] });
    expect(await setUp(chip).station.read()).toMatchObject({
      content: expect.stringContaining(`${summary.tags[0].tagId}x0000`),
      protection: "write",
    });
    expect([chip.memory.toString("hex", 10, 16), chip.memory[42 * 4]]).toEqual(["ffffe110120f", 0x50]);
    expect(readFileSync(log, "utf8")).not.toContain("sesame");
  }
});

describe("the log", () => {
  test("it has row, UID and result, and no password", async () => {
    const [log, [chip]] = [newLog(), tags(1)];
    await run("ssid,password\nGuests,00secret\n", log, [chip]);
    const text = readFileSync(log, "utf8");
    expect(JSON.parse(text.trim().split("\n").at(-1))).toMatchObject({
      row: 2,
      uid: chip.uid.toString("hex").toUpperCase(),
      result: "written",
      label: "Guests",
    });
    expect(text).not.toMatch(/secret|736563726574/);
  });

  test("a line cut short by a crash is dropped", async () => {
    const [log, chips] = [newLog(), tags(3)];
    await run(urls("ü", 2, 3), log, [chips[0]]);
    appendFileSync(log, '{"row":3,"uid":"04');
    expect((await run(urls("ü", 2, 3), log, [chips[1]])).events).toEqual(["written 3"]);
    expect((await run(urls("ü", 2, 3), log, chips)).events).toEqual([
      "repeated 2",
      "repeated 3",
      "written 4",
    ]);
  });

  test("a change to a written row is refused; a change to the others is taken, with a warning", async () => {
    const log = newLog();
    await run(urls(1, 2), log, tags(1));
    await expect(run(urls(2, 1), log, tags(1))).rejects.toMatchObject(failure("BATCH_CHANGED", /Row 2/));
    expect((await run(urls(1, "mended", 3), log, tags(2))).events).toEqual([
      "warning",
      "written 3",
      "written 4",
    ]);
  });

  test("a batch goes on only with the steps that its tags had", async () => {
    const log = newLog();
    await run(urls(1, 2), log, [], { protect: "write", tagPassword: "x" });
    await run(urls(1, 2), log, tags(1), { lock: true });
    await expect(run(urls(1, 2), log, tags(1))).rejects.toMatchObject(
      failure("BATCH_CHANGED", /with the lock, but this run has no/),
    );
    expect((await run(urls(1, 2), log, tags(1), { lock: true })).events).toEqual(["written 3"]);
  });

  test.each([
    ["url\nhttps://a.io/1", /not a batch log/],
    ['{"format":"pushtap-nfc-batch","version":2}\n', /Upgrade/],
    ['{"format":"pushtap-nfc-batch","version":1,"simulated":false,"salt":"","check":""}\n', /real tags/],
    ['{"format":"pushtap-nfc-batch","version":1,"simulated":true,"salt":"","check":""}\n?\n', /line 2/],
  ])("%j is refused and left alone", async (text, reason) => {
    const log = newLog();
    writeFileSync(log, text);
    await expect(run(urls(1), log, tags(1))).rejects.toMatchObject(failure("INVALID_BATCH_LOG", reason));
    expect(readFileSync(log, "utf8")).toBe(text);
  });

  test("two runs cannot share it", async () => {
    const [log, stop] = [newLog(), new AbortController()];
    const events = [];
    const first = runBatch(setUp(undefined).station, await planOf(urls(1)), {
      log,
      timeoutMs: 0,
      signal: stop.signal,
      onEvent: (event) => events.push(event),
    });
    await expect.poll(() => events).toHaveLength(1);
    // The clock stands still, so that the lock cannot go stale, and the wait for it passes quickly.
    const wait = setTimeout;
    vi.setSystemTime(statSync(`${log}.lock`).mtime);
    vi.stubGlobal("setTimeout", (work, ms) => wait(work, ms < 1_000 ? 1 : ms));
    onTestFinished(() => void vi.unstubAllGlobals().useRealTimers());
    await expect(run(urls(1), log, tags(1))).rejects.toMatchObject(failure("BATCH_RUNNING"));
    stop.abort();
    await first;
  });
});
