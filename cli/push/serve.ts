import { z } from "zod";
import { redisSetting } from "../../queues/redis/address.js";
import { kioskTarget } from "../../queues/worker/tapWebhooks.js";
import type { ServedStation } from "../../server/api.js";
import { type Service, startService } from "../../server/service.js";
import { InputError } from "../../src/errors.js";
import { Projects } from "../../src/fcm/account/projects.js";
import { eventCheckNotice } from "../../src/fcm/message/eventGuard.js";
import type { Environment } from "../../src/settings/environment.js";
import { wholeNumber } from "../../src/settings/schemas.js";
import { type CommandModule, parseFlags } from "../command.js";
import { interruption, whenAborted } from "../interruption.js";

const flagsSchema = z.object({
  host: z.string().min(1),
  port: wholeNumber(0, 65_535),
  worker: z.boolean(),
  events: z.string().optional(),
  station: z.boolean().optional(),
  kiosk: z.boolean().optional(),
  reader: z.string().min(1).optional(),
  sim: z.string().min(1, "must name a file").optional(),
  chip: z.string().optional(),
  lab: z.string().min(1).optional(),
  report: z.string().min(1).optional(),
});

async function openNfc(
  { station, kiosk, reader, sim, chip }: z.output<typeof flagsSchema>,
  environment: Environment,
  stop: AbortSignal,
): Promise<ServedStation | undefined> {
  if (chip !== undefined && !sim) throw new InputError("INVALID_FLAGS", "--chip goes with --sim FILE.");
  if (sim) {
    const { FileReader } = await import("../../simulators/nfc/fileReader.js");
    const { simulatedStation } = await import("../../simulators/nfc/simulatedReader.js");
    const simulatedReader = new FileReader();
    simulatedReader.presentFile(sim, chip);
    simulatedReader.follow(sim, stop);
    return { station: simulatedStation(simulatedReader), reader, kiosk, simulatedReader };
  }
  if (!station && !kiosk && !reader) return undefined;
  const { openStation } = await import("../../src/nfc/station.js");
  const env = { ...process.env, PCSCLITE_CSOCK_NAME: environment.PCSCLITE_CSOCK_NAME };
  return { station: await openStation({ env }), reader, kiosk };
}

function offerNoWorker(error: unknown): never {
  if (!(error instanceof InputError && error.code === "NO_CREDENTIALS")) throw error;
  throw new InputError(error.code, `${error.message} To serve only tags and taps, add --no-worker.`);
}

function describeData({ place, isNew }: Service["data"], environment: Environment): string {
  if (!isNew) return `The data is in ${place}.`;
  const followsFolder = redisSetting(environment) === undefined && environment.PUSHTAP_DATA_DIR === undefined;
  const advice = followsFolder
    ? " If each deploy is a new folder, set PUSHTAP_REDIS_URL and PUSHTAP_API_KEY."
    : "";
  return `The data is in ${place}. It is new: it holds no device and no send.${advice}`;
}

const command: CommandModule = {
  declare: (program) =>
    program
      .option("--host <address>", "address to listen on", "127.0.0.1")
      .option("--port <number>", "port to listen on; 0 picks a free one", "8080")
      .option("--no-worker", "leave the sending to separate workers")
      .option("--events <file>", 'check events against the output of "events:list --json"')
      .option("--station", "serve this computer's NFC readers")
      .option("--kiosk", "also post a tag.read webhook for each tap on them")
      .option("--reader <name>", "serve the reader whose name contains this")
      .option("--sim <file>", "serve a simulated reader, with a tag kept in this file")
      .option("--chip <name>", "the chip of a new simulated tag (default: ntag215)")
      .option("--lab <file>", "show the phones and leases of this lab file")
      .option("--report <folder>", "show the lab report in this folder (default: that of the last lab:run)"),
  examples: ["serve", "serve --host 0.0.0.0 --port 8080 --no-worker", "serve --station --lab lab.yaml"],

  async run({ flags: given, environment, output }) {
    const flags = parseFlags(flagsSchema, given);
    const { host, port, events, report: reportFolder } = flags;
    const settings =
      events === undefined ? environment : { ...environment, PUSHTAP_APP: undefined, PUSHTAP_EVENTS: events };
    if (flags.kiosk) kioskTarget(environment);
    const isForTapsOnly = flags.kiosk && flags.worker && new Projects(environment).names.length === 0;
    if (isForTapsOnly)
      output.note("FIREBASE_CREDENTIALS is not set, so this kiosk runs no worker and sends no push.");
    const worker = flags.worker && !isForTapsOnly;
    const stop = interruption();
    const lab = flags.lab
      ? (await import("../../harness/lab/openLab.js")).openLab(flags.lab, environment)
      : undefined;
    const nfc = await openNfc(flags, environment, stop);
    try {
      const problem = nfc?.station.status().problem;
      if (problem) output.warn(`${problem.message} ${problem.fix}`);
      const options = { host, port, worker, nfc, lab, reportFolder };
      const service = await startService(settings, options).catch(offerNoWorker);
      const { url, apiKeyFile, data } = service;
      const whereIsKey = apiKeyFile ? `The API key is in ${apiKeyFile}.` : "The API key is PUSHTAP_API_KEY.";
      const text = `Listening on ${url}\n${describeData(data, environment)}\n${whereIsKey}\nOpen that address in a browser for the console.\n${eventCheckNotice(settings)}`;
      output.result(
        { url, apiKeyFile, data, checksEvents: Boolean(settings.PUSHTAP_APP ?? settings.PUSHTAP_EVENTS) },
        text,
      );
      const refusal = await Promise.race([whenAborted(stop), service.displaced]);
      await service.close();
      if (refusal instanceof Error) throw refusal;
      return 0;
    } finally {
      await Promise.all([nfc?.station.close(), lab?.close()]);
    }
  },
};

export default command;
