import { z } from "zod";
import { findRedisServer } from "../../queues/redis/privateRedis.js";
import { InputError } from "../../src/errors.js";
import { wholeNumber } from "../../src/settings/schemas.js";
import { type CommandModule, parseFlags } from "../command.js";
import { INTERRUPTED, interruption } from "../interruption.js";
import type { Output } from "../output.js";
import { type DemoSetup, startSetup } from "./demo/setup.js";
import { STEPS } from "./demo/steps.js";

const flagsSchema = z.object({ serve: z.boolean().default(false), port: wholeNumber(0, 65_535).optional() });

const NEXT = `Next:
  pushtap lab:phone     runs your own Laravel app on a virtual phone; it needs PHP and Chromium
  pushtap demo --serve  opens the console; it needs redis-server
  pushtap doctor        checks this machine and the settings`;

/** The demo never uses the Redis of the settings, so naming one would not help. */
const NO_CONSOLE =
  "The demo's console needs redis-server on PATH, from apt or Homebrew. On Windows, run it in WSL. The rest of the demo runs without --serve.";

async function runSteps(setup: DemoSetup, stop: AbortSignal, output: Output): Promise<number> {
  const show = (text: string): void => (output.json ? output.note(text) : output.result(undefined, text));
  const scenes: { title: string; lines: string[] }[] = [];
  show("Everything here is simulated: FCM, the reader, the tag and the phone. Nothing leaves this machine.");
  for (const { title, run } of STEPS) {
    if (stop.aborted) return INTERRUPTED;
    const lines: string[] = [];
    scenes.push({ title, lines });
    show(`\n${scenes.length}. ${title}`);
    for await (const line of run(setup)) {
      lines.push(line);
      show(`   ${line}`);
    }
  }
  output.result({ simulated: true, scenes }, `\n${NEXT}`);
  return 0;
}

const command: CommandModule = {
  declare: (program) =>
    program
      .option("--serve", "open the web console on the simulated set-up")
      .option("--port <number>", "the console's port; implies --serve (default: a free one)"),
  examples: ["demo", "demo --serve"],

  async run({ flags, output }) {
    const { serve, port } = parseFlags(flagsSchema, flags);
    const isServing = serve || port !== undefined;
    if (isServing && !findRedisServer()) throw new InputError("REDIS_MISSING", NO_CONSOLE);
    const stop = interruption();
    const setup = await startSetup();
    try {
      if (!isServing) return await runSteps(setup, stop, output);
      await (await import("./demo/serveConsole.js")).serveConsole(setup, port ?? 0, stop, output);
      return 0;
    } finally {
      await setup.close();
    }
  },
};

export default command;
