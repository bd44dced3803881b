import { onTestFinished } from "vitest";
import { writeReports } from "../../harness/report/reportFiles.js";
import { startService } from "../../server/service.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { SimulatedReader, simulatedStation } from "../../simulators/nfc/simulatedReader.js";
import { API_KEY, apiClient, startQueue } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";

/** Markup, quotes, a right-to-left override and a word too long for any line. */
export const HOSTILE = `<img src=x onerror=alert(1)></script>"'&amp;\u202e${"W".repeat(90)}`;

/** The service in this process, with a simulated station unless `nfc` says otherwise. */
export async function startConsole({ settings = {}, ...options } = {}) {
  const own = { PUSHTAP_API_KEY: API_KEY, PUSHTAP_LOG_LEVEL: "silent", PUSHTAP_DATA_DIR: scratchFolder() };
  const queue = await startQueue({ ...own, ...settings });
  const reader = new SimulatedReader();
  const station = simulatedStation(reader);
  onTestFinished(() => station.close());
  const nfc = { station, simulatedReader: reader };
  const service = await startService(queue.env, {
    host: "127.0.0.1",
    port: 0,
    worker: true,
    nfc,
    ...options,
  });
  onTestFinished(() => service.close());
  const present = (model = "ntag215") => reader.present(createChip(model));
  return { ...queue, ...service, api: apiClient(service.url), reader, station, present };
}

/** Writes a lab run's reports as `lab:run` does. Each test is `[name, status, reason, attempts]`. */
export function writeRun(tests, folder, environment) {
  const results = tests.map(([name, status, reason, attempts = []]) => ({
    file: "push.test.ts",
    name,
    status,
    reason,
    durationMs: 5,
    attempts,
  }));
  const phones = [{ name: "pixel", platform: "android", udid: "A1", tests: results }];
  const run = { simulated: true, startedAt: "2027-01-05T09:00:00.000Z", durationMs: 1_500, phones };
  writeReports({ ...run, eventProblems: [], unseenEvents: [] }, folder, environment);
}
