#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { codeOf, InputError, messageOf, PushtapError } from "../src/errors.js";
import { packageVersion } from "../src/packagePath.js";
import { loadEnvironment } from "../src/settings/environment.js";
import { eventCommands } from "./events/commands.js";
import { labCommands } from "./lab/commands.js";
import { keepHeapLean } from "./leanHeap.js";
import { nfcCommands } from "./nfc/commands.js";
import { Output } from "./output.js";
import { pushCommands } from "./push/commands.js";
import { systemCommands } from "./system/commands.js";

const GROUPS = {
  "Push:": pushCommands,
  "NFC:": nfcCommands,
  "Lab:": labCommands,
  "Events:": eventCommands,
  "Getting started:": systemCommands,
};

async function run(argv: string[], output: Output): Promise<number> {
  const program = new Command("pushtap")
    .description("Push sender, NFC station and device lab for NativePHP Mobile apps.")
    .version(packageVersion())
    .option("--json", "print JSON on stdout")
    .enablePositionalOptions()
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  const wanted = argv.find((word) => word !== "help" && word !== "--json");
  let exitCode = 0;

  for (const [group, entries] of Object.entries(GROUPS)) {
    for (const { name, summary, load } of entries) {
      const command = program.command(name).description(summary).helpGroup(group);
      if (name !== wanted) continue;
      const { default: module } = await load();
      module.declare(command);
      command
        .option("--json", "print JSON on stdout")
        .addHelpText("after", `\nExamples:\n${module.examples.map((line) => `  pushtap ${line}`).join("\n")}`)
        .action(async () => {
          const environment = loadEnvironment();
          exitCode = await module.run({ args: command.args, flags: command.opts(), environment, output });
        });
    }
  }

  try {
    await program.parseAsync(wanted === undefined ? ["--help"] : argv, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return 0;
    const problem = error.message.replace(/^error: /, "").replace("\n", " ");
    const sentence = /[.?)]$/.test(problem) ? problem : `${problem}.`;
    const isKnown = program.commands.some((command) => command.name() === wanted);
    throw new InputError("USAGE", `${sentence} See "pushtap ${isKnown ? `${wanted} ` : ""}--help".`);
  }
  return exitCode;
}

const argv = process.argv.slice(2);
const output = new Output(argv.includes("--json"));

function report(error: unknown): number {
  if (error instanceof PushtapError) output.failure(error.code, error.message, error.remedy);
  else output.failure("UNEXPECTED", messageOf(error));
  if (process.env.PUSHTAP_DEBUG) console.error(error);
  return error instanceof InputError ? 2 : 1;
}

// A reader such as `head` may leave before the output ends.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : 1));
// Ctrl-C also ends the reader of a pipe, and the command must still finish its reports.
process.stderr.on("error", () => {});
process.on("uncaughtException", (error) => process.exit(report(error)));
keepHeapLean();
process.exitCode = await run(argv, output).catch(report);
output.endProgress();
