import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replayTrace, verifyTap } from "../../nfc.js";
import { loadChip } from "../../simulators/nfc/chipFile.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { runBatch } from "../../src/nfc/batch/batch.js";
import { planBatch } from "../../src/nfc/batch/plan.js";
import { packagePath } from "../../src/packagePath.js";
import { scratchFolder } from "../support/scratch.js";
import { contentOf, run } from "./support/batch.js";
import { link, setUp } from "./support/setup.js";

/** A copy of the files that releases wrote: 730c76c those in the folder of that name, and 3b992da the others. */
function released() {
  const folder = scratchFolder();
  cpSync(packagePath("test/nfc/released"), folder, { recursive: true });
  return (name) => join(folder, name);
}

test.each(["ntag213", "ntag424"])("a simulated %s saved by 3b992da is read and written", async (model) => {
  const { station } = setUp(loadChip(released()(`${model}.json`)));
  expect((await station.read()).records).toEqual(link("kept"));
  await station.write(link("new"));
  expect((await station.read()).records).toEqual(link("new"));
});

test("a batch that 3b992da began is resumed", async () => {
  const path = released();
  const { station, reader } = setUp(undefined);
  const tags = [loadChip(path("batch-tag.json")), createChip("ntag213")];
  const events = [];
  const summary = await runBatch(station, await planBatch(path("links.csv")), {
    log: path("links.csv.simulated.log.jsonl"),
    onEvent: ({ event, row }) =>
      event === "prompt" ? reader.present(tags.shift()) : events.push([event, row]),
  });
  expect(events).toEqual([
    ["repeated", 2],
    ["written", 3],
  ]);
  expect(summary).toMatchObject({ written: 2, pending: 0 });
});

const sunKey = "000102030405060708090a0b0c0d0e0f";

test.each([
  ["signed", "ntag424", { sun: true, sunKey }],
  ["contacts", "ntag213", { protect: "write", tagPassword: "sesame" }],
])(
  "the batch of %s that 730c76c began is resumed, and its export is replaced",
  async (name, model, options) => {
    const path = (ending) => released()(`730c76c/${name}${ending}`);
    const [csv, exported] = [readFileSync(path(".csv"), "utf8"), path(".export.csv")];
    const { summary } = await run(csv, path(".log.jsonl"), [createChip(model)], {
      ...options,
      export: exported,
    });
    expect(summary).toMatchObject({ written: 2, alreadyWritten: 1 });
    expect(readFileSync(exported, "utf8")).toMatch(/^row,uid,label,link.*\n2,.*\n3,/);
  },
);

test("a tag that 730c76c set up verifies, and moves to a new key", async () => {
  const { station, chip } = setUp(loadChip(released()("730c76c/signed.json")));
  expect(verifyTap(await contentOf(chip), sunKey).counter).toBe(2);
  await station.write(link(), { sunKey: "f".repeat(32), previousSunKeys: [sunKey] });
  expect(verifyTap(await contentOf(chip), "f".repeat(32)).counter).toBe(2);
});

test("a trace that 730c76c recorded is replayed", async () => {
  const station = replayTrace(released()("730c76c/write.jsonl"));
  expect(await station.write(link("traced"), { protect: "read", tagPassword: "any" })).toMatchObject({
    chip: "NTAG215",
  });
});
