import { z } from "zod";
import { createLog } from "../../queues/log.js";
import { runWorker } from "../../queues/worker/worker.js";
import { serveWorkerHealth } from "../../server/workerHealth.js";
import { wholeNumber } from "../../src/settings/schemas.js";
import { type CommandModule, parseFlags } from "../command.js";
import { interruption, whenAborted } from "../interruption.js";

const flagsSchema = z.object({
  events: z.string().optional(),
  healthPort: wholeNumber(0, 65_535).optional(),
});

const command: CommandModule = {
  declare: (program) =>
    program
      .option("--events <file>", 'check events against the output of "events:list --json"')
      .option("--health-port <number>", "answer /healthz and /readyz on this loopback port"),
  examples: ["worker", "worker --events events.json --health-port 8081"],

  async run({ flags, environment, output }) {
    const { events = environment.PUSHTAP_EVENTS, healthPort } = parseFlags(flagsSchema, flags);
    const stop = interruption();
    const worker = await runWorker({ ...environment, PUSHTAP_EVENTS: events }, createLog(environment));
    try {
      const healthUrl = healthPort === undefined ? undefined : await serveWorkerHealth(worker, healthPort);
      output.result(
        { ready: true, healthUrl },
        "The worker is ready. Ctrl-C or SIGTERM drains and stops it.",
      );
      const refusal = await Promise.race([whenAborted(stop), worker.displaced]);
      if (refusal instanceof Error) throw refusal;
    } finally {
      await worker.close();
    }
    return 0;
  },
};

export default command;
