import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openStation, replayTrace } from "../../nfc.js";
import { bytes } from "../../simulators/nfc/chip.js";
import { SimulatedHub } from "../../simulators/nfc/simulatedReader.js";
import { CardError } from "../../src/nfc/readers/readerHub.js";
import { selfTest } from "../../src/nfc/selftest.js";
import { Station } from "../../src/nfc/station.js";
import { scratchFolder } from "../support/scratch.js";
import { CHIPS, READERS } from "./support/models.js";
import { failure, hex, isWrite, link, setUp, unchangedBy } from "./support/setup.js";

/** Does `work` on a new simulated tag, and returns its result and trace. */
async function traced(chip, work) {
  const folder = scratchFolder();
  const trace = join(folder, "trace.jsonl");
  const station = await openStation({ sim: join(folder, "tag.json"), chip, trace });
  const result = await work(station);
  await station.close();
  return { result, trace, text: readFileSync(trace, "utf8") };
}

describe("a trace", () => {
  test.each(["ntag213", "desfire", "icode-slix", "classic1k"])(
    "of a %s replays to the same result",
    async (chip) => {
      const work = async (station) => [await station.write(link(), { format: true }), await station.read()];
      const { result, trace } = await traced(chip, work);
      expect(await work(replayTrace(trace))).toEqual(result);
      await expect(replayTrace(trace).write(link("other"), { format: true })).rejects.toMatchObject(
        failure("INVALID_TRACE", /line \d+/),
      );
    },
  );

  test("replays a tag that left", async () => {
    const trace = join(scratchFolder(), "trace.jsonl");
    const { reader } = setUp("ntag215");
    reader.once("apdu", () => reader.remove());
    const error = await new Station(new SimulatedHub([reader]), trace).read().catch((thrown) => thrown);
    await expect(replayTrace(trace).read()).rejects.toMatchObject({
      code: "READ_ERROR",
      message: error.message,
    });
  });

  test("holds no tag password, and replays with any", async () => {
    const work = (tagPassword) => async (station) => {
      await station.write(link(), { protect: "read", tagPassword });
      return station.read({ tagPassword });
    };
    const { result, trace, text } = await traced("ntag213", work("1a2b3c4d"));
    expect(text).not.toContain("1a2b3c4d");
    expect(await work("another")(replayTrace(trace))).toEqual(result);
  });

  test("holds no key, not even encrypted", async () => {
    const { text } = await traced("ntag424", (station) => station.write(link(), { sunKey: "f".repeat(32) }));
    expect(text.match(/"90c4[^"]*/g)).toEqual(Array(5).fill(`"90c4000029${"xx".repeat(42)}`));
  });

  test.each([0, 1, 2, 3])("holds no Wi-Fi password, wherever the record lies: %i", async (shift) => {
    const records = [
      { type: "text", text: "x".repeat(shift) },
      { type: "wifi", ssid: "Net", password: "q".repeat(20) },
    ];
    const { text } = await traced("ntag215", async (station) => [
      await station.write(records),
      await station.read(),
    ]);
    expect(text).not.toContain("717171");
  });

  test("holds no password that another tool left behind a shorter message", async () => {
    const trace = join(scratchFolder(), "trace.jsonl");
    const { station, chip, reader } = setUp("ntag215");
    await station.write([{ type: "wifi", ssid: "Net", password: "q".repeat(20) }]);
    chip.memory.set(bytes(`0320 d1011c5504 ${"61".repeat(27)} fe`), 16);
    await selfTest(new Station(new SimulatedHub([reader]), trace), {});
    expect(readFileSync(trace, "utf8")).not.toContain("717171");
  });

  test("replaces no other file, and no other file is replayed", async () => {
    const folder = scratchFolder();
    const trace = join(folder, "notes.txt");
    writeFileSync(trace, "notes");
    await expect(openStation({ sim: join(folder, "tag.json"), trace })).rejects.toMatchObject(
      failure("INVALID_TRACE"),
    );
    expect(() => replayTrace(trace)).toThrow(/not a trace/);
    expect(readFileSync(trace, "utf8")).toBe("notes");
  });
});

describe("the self-test", () => {
  const findingsOn = async (station) => (await selfTest(station, {})).findings;
  const failed = (findings) =>
    findings.filter(({ result }) => result === "failed").map(({ assumption }) => assumption);

  test.each(CHIPS)("leaves a %s byte for byte as it was, on every reader", async (model) => {
    for (const reader of READERS.filter((name) => !(model.startsWith("icode") && name === "acr122u"))) {
      const { station, chip } = setUp(model, reader);
      await station.write(link("mine"), { format: true });
      const before = hex(chip.memory);
      const findings = await findingsOn(station);
      expect([failed(findings), hex(chip.memory)]).toEqual([[], before]);
      if (model === "ntag215" && reader !== "generic")
        expect(findings.map(({ result }) => result)).toEqual(Array(11).fill("held"));
    }
  });

  test("keeps the message through a reset, and names it if the tag leaves", async () => {
    const { station, reader } = setUp("ntag215");
    const written = await station.write(link("mine"));
    const atSecondWrite = (disturb) => {
      let writes = 0;
      reader.intercept = (apdu, proceed) => (isWrite(apdu) && ++writes === 2 ? disturb() : proceed());
    };
    atSecondWrite(() => {
      throw new CardError("reset");
    });
    await findingsOn(station);
    expect((await station.read()).hex).toBe(written.hex);
    atSecondWrite(() => {
      throw new CardError("removed");
    });
    await expect(findingsOn(station)).rejects.toMatchObject(failure("WRITE_ERROR", new RegExp(written.hex)));
  });

  test("restores a mirror", async () => {
    const { station, chip } = setUp("ntag213");
    await station.write(link("{counter}"), { mirror: "counter" });
    const before = hex(chip.memory);
    expect([failed(await findingsOn(station)), hex(chip.memory)]).toEqual([[], before]);
  });

  test.each([
    [
      "a reset that wakes no chip",
      (reader) => Object.assign(reader.card, { reset: async () => {} }),
      /reset alone/,
    ],
    [
      "a short FAST_READ",
      (reader) =>
        Object.assign(reader, {
          intercept: (apdu, proceed) => (/d4423a/.test(hex(apdu)) ? bytes("d543079000") : proceed()),
        }),
      /FAST_READ/,
    ],
  ])("finds %s", async (_what, impair, assumption) => {
    const { station, reader } = setUp("ntag215", "acr122u");
    impair(reader);
    expect(failed(await findingsOn(station))).toEqual([expect.stringMatching(assumption)]);
  });

  test("refuses a blank tag, since formatting is for good", async () => {
    const { station, chip } = setUp("ultralight");
    await unchangedBy(chip, findingsOn(station), failure("NOT_SUPPORTED", /spare/));
  });
});
