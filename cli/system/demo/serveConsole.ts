import { join } from "node:path";
import type { Lab } from "../../../harness/lab/lab.js";
import { importDevices } from "../../../queues/devices/importTable.js";
import { startService } from "../../../server/service.js";
import { messageOf } from "../../../src/errors.js";
import { dataFolder } from "../../../src/settings/environment.js";
import { openTokenTable } from "../../../src/tables/tokens.js";
import { whenAborted } from "../../interruption.js";
import { openBrowser } from "../../openBrowser.js";
import type { Output } from "../../output.js";
import { withRegistry } from "../../push/registry.js";
import { whyNoLab } from "./labPackages.js";
import { pushStep } from "./pushStep.js";
import { type DemoSetup, RECIPIENTS_FILE } from "./setup.js";

const LABEL = "Demo: FCM, the reader, the tags and the phones are all simulated.";

/** Fills the console's pages. */
async function addExamples(setup: DemoSetup, output: Output): Promise<void> {
  await setup.station.write([{ type: "uri", uri: "https://example.com/orders/42" }]);
  for await (const line of pushStep.run(setup)) output.note(line);
  const table = await openTokenTable(RECIPIENTS_FILE, { devices: true });
  const warn = (row: number, problem: string): void => output.warn(`Row ${row}: ${problem}`);
  await withRegistry(setup.environment, undefined, (registry) =>
    importDevices(registry, table, { onBadRow: warn, onNote: warn, onProgress: () => {} }),
  );
}

async function openLab({ emulator }: DemoSetup, output: Output): Promise<Lab | undefined> {
  const leftOut = whyNoLab();
  if (!leftOut)
    return (await import("../../../harness/simulated/simulatedLab.js")).openSimulatedLab({ emulator });
  output.note(leftOut);
  return undefined;
}

/** A short run, so that the Lab page has leases to show, and then a report. */
async function runSomeSuites(lab: Lab, { environment }: DemoSetup, signal: AbortSignal): Promise<void> {
  const { runLab } = await import("../../../harness/run/runLab.js");
  const { makeReportFolder, writeReports } = await import("../../../harness/report/reportFiles.js");
  const folder = join(dataFolder(environment), "lab-report");
  makeReportFolder(folder, environment);
  writeReports(await runLab(lab, { filter: "killed", signal }), folder, environment);
}

export async function serveConsole(
  setup: DemoSetup,
  port: number,
  stop: AbortSignal,
  output: Output,
): Promise<void> {
  await addExamples(setup, output);
  const lab = await openLab(setup, output);
  try {
    const nfc = { station: setup.station, simulatedReader: setup.reader };
    const service = await startService(setup.environment, {
      host: "127.0.0.1",
      port,
      worker: true,
      nfc,
      lab,
      label: LABEL,
    });
    const { url, consoleUrl } = service;
    output.result(
      { url, consoleUrl, simulated: true },
      `\nThe console is at ${consoleUrl}\n${LABEL} Ctrl-C ends it.`,
    );
    openBrowser(consoleUrl);
    if (lab)
      await runSomeSuites(lab, setup, stop).catch(
        (error: unknown) => stop.aborted || output.warn(messageOf(error)),
      );
    await whenAborted(stop);
    await service.close();
  } finally {
    await lab?.close();
  }
}
