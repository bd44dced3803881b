import { dirname, join } from "node:path";
import { createChip } from "../../../simulators/nfc/chips.js";
import { decodeMessage } from "../../../src/ndef/index.js";
import { runBatch } from "../../../src/nfc/batch/batch.js";
import { planBatch } from "../../../src/nfc/batch/plan.js";
import { scratchFolder } from "../../support/scratch.js";
import { streamOf } from "../../tables/files.js";
import { isWrite, setUp } from "./setup.js";

export const planOf = (csv, options) => planBatch(streamOf(csv), options);
export const recordsOf = async (csv) => (await planOf(csv)).rows.map(({ message }) => decodeMessage(message));
export const urls = (...paths) => `url\n${paths.map((path) => `https://a.io/${path}\n`).join("")}`;
export const tags = (count) => Array.from({ length: count }, () => createChip("ntag213"));
export const contentOf = async (chip) => (await setUp(chip).station.read()).content;
export const newLog = () => join(scratchFolder(), "batch.jsonl");

/**
 * Answers each prompt with the next visit, a chip or `{ chip, intercept }`, and stops when they run out.
 * `options.lying` is on the reader before the batch begins.
 */
export async function run(csv, log, visits, options = {}) {
  const { station, reader } = setUp(options.lying, "acr122u");
  const [events, left, stop] = [[], [...visits], new AbortController()];
  const onEvent = (event) => {
    if (event.event !== "prompt")
      return events.push([event.event, event.reason ?? event.row, event.code].filter(Boolean).join(" "));
    if (options.lying && events.length === 0) return;
    const visit = left.shift();
    if (!visit) return stop.abort();
    reader.intercept = (apdu, proceed) =>
      visit.intercept ? visit.intercept(apdu, proceed, reader) : proceed();
    reader.present(visit.chip ?? visit);
  };
  const summary = await runBatch(station, await planOf(csv, options), {
    log,
    dataFolder: join(dirname(log), "data"),
    signal: stop.signal,
    onEvent,
    ...options,
  });
  return { summary, events, signals: reader.firmware.signals };
}

/** A visit that ends after the first APDU that `isLast` picks. */
export const pulled = (chip, isLast) => ({
  chip,
  intercept(apdu, proceed, reader) {
    const answer = proceed();
    if (isLast(apdu)) reader.remove();
    return answer;
  },
});
export const isCommit = (apdu) => isWrite(apdu) && apdu[3] === 5 && apdu[7] !== 0;
