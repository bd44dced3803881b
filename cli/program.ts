import { Command, CommanderError } from "commander";
import { InputError, messageOf, PushtapError } from "../src/errors.js";
import { packageVersion } from "../src/packagePath.js";
import { type Environment, loadEnvironment } from "../src/settings/environment.js";
import { eventCommands } from "./events/commands.js";
import { labCommands } from "./lab/commands.js";
import { nfcCommands } from "./nfc/commands.js";
import type { Output } from "./output.js";
import { pushCommands } from "./push/commands.js";
import { systemCommands } from "./system/commands.js";

const GROUPS = {
  "Push:": pushCommands,
  "NFC:": nfcCommands,
  "Lab:": labCommands,
  "Events:": eventCommands,
  "Getting started:": systemCommands,
};

async function run(argv: string[], output: Output, shell: Environment): Promise<number> {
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
          const environment = loadEnvironment(process.cwd(), shell);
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

/** Prints an error, and returns its exit code. */
export function report(error: unknown, output: Output): number {
  if (error instanceof PushtapError) output.failure(error.code, error.message, error.remedy);
  else output.failure("UNEXPECTED", messageOf(error));
  if (process.env.PUSHTAP_DEBUG) console.error(error);
  return error instanceof InputError ? 2 : 1;
}

/** Runs the command that `argv` names, with the shell's settings and those of `.env`. Resolves with its exit code. */
export function runCommand(argv: string[], output: Output, shell: Environment): Promise<number> {
  return run(argv, output, shell).catch((error: unknown) => report(error, output));
}
