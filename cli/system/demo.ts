import { z } from "zod";
import { wholeNumber } from "../../src/settings/schemas.js";
import { type CommandModule, parseFlags } from "../command.js";
import { INTERRUPTED, interruption } from "../interruption.js";
import type { Output } from "../output.js";
import { SCENES } from "./demo/scenes.js";
import { type DemoStage, setStage } from "./demo/stage.js";

const flagsSchema = z.object({ serve: z.boolean().default(false), port: wholeNumber(0, 65_535).optional() });

const NEXT =
  'Next: "pushtap demo --serve" opens the console, and "pushtap doctor" checks this machine for the real thing.';

async function playScenes(stage: DemoStage, stop: AbortSignal, output: Output): Promise<number> {
  const show = (text: string): void => (output.json ? output.note(text) : output.result(undefined, text));
  const scenes: { title: string; lines: string[] }[] = [];
  show("Everything here is simulated: FCM, the reader, the tag and the phone. Nothing leaves this machine.");
  for (const { title, play } of SCENES) {
    if (stop.aborted) return INTERRUPTED;
    const lines: string[] = [];
    scenes.push({ title, lines });
    show(`\n${scenes.length}. ${title}`);
    for await (const line of play(stage)) {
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
    const stop = interruption();
    const stage = await setStage();
    try {
      if (!serve && port === undefined) return await playScenes(stage, stop, output);
      await (await import("./demo/serveConsole.js")).serveConsole(stage, port ?? 0, stop, output);
      return 0;
    } finally {
      await stage.close();
    }
  },
};

export default command;
