import { z } from "zod";
import { startService } from "../../server/service.js";
import { wholeNumber } from "../../src/settings/schemas.js";
import { type CommandModule, parseFlags } from "../command.js";
import { interruption, whenAborted } from "../interruption.js";

const flagsSchema = z.object({
  host: z.string().min(1),
  port: wholeNumber(0, 65_535),
  worker: z.boolean(),
  events: z.string().optional(),
});

const command: CommandModule = {
  declare: (program) =>
    program
      .option("--host <address>", "address to listen on", "127.0.0.1")
      .option("--port <number>", "port to listen on; 0 picks a free one", "8080")
      .option("--no-worker", "leave the sending to separate workers")
      .option("--events <file>", 'check events against the output of "events:list --json"'),
  examples: ["serve", "serve --host 0.0.0.0 --port 8080 --no-worker"],

  async run({ flags, environment, output }) {
    const { events = environment.PUSHTAP_EVENTS, ...options } = parseFlags(flagsSchema, flags);
    const stop = interruption();
    const service = await startService({ ...environment, PUSHTAP_EVENTS: events }, options);
    const { url, apiKeyFile } = service;
    const whereIsKey = apiKeyFile ? `The API key is in ${apiKeyFile}.` : "The API key is PUSHTAP_API_KEY.";
    output.result({ url, apiKeyFile }, `Listening on ${url}\n${whereIsKey}`);
    await whenAborted(stop);
    await service.close();
    return 0;
  },
};

export default command;
