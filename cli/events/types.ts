import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { findLaravelApp } from "../../src/events/findLaravelApp.js";
import { listEvents } from "../../src/events/listEvents.js";
import { readIfPresent } from "../../src/events/sourceTree.js";
import { eventTypesSource, TYPES_HEADER } from "../../src/events/typeScript.js";
import { fileError } from "../../src/userFiles.js";
import { type CommandModule, parseFlags } from "../command.js";

const flagsSchema = z.object({ app: z.string().min(1).optional(), out: z.string().min(1).optional() });

function save(path: string, types: string): void {
  const earlier = readIfPresent(path);
  if (earlier?.trim() && !earlier.includes(TYPES_HEADER)) {
    throw new InputError(
      "FILE_EXISTS",
      `${path} was not written by this command. Name another file, or delete it.`,
    );
  }
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${types}\n`);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

export default {
  declare(command): void {
    command
      .option("--app <dir>", "a Laravel app (default: the one that the working folder is in)")
      .option("--out <file>", "write to this file instead of stdout");
  },
  examples: ["events:types --app ../shop --out src/nativeEvents.d.ts"],
  async run({ flags, output }): Promise<number> {
    const { app = findLaravelApp(), out } = parseFlags(flagsSchema, flags);
    if (app === undefined) {
      throw new InputError("NO_APP", "The working folder is not in a Laravel app. Name one with --app.");
    }
    const { events, warnings } = listEvents(app);
    for (const warning of warnings) output.warn(warning);
    const types = eventTypesSource(events);
    if (out !== undefined) save(out, types);
    const saved = `Wrote ${out}. Include it in your tsconfig.json.`;
    output.result({ types, file: out }, out === undefined ? types : saved);
    return 0;
  },
} satisfies CommandModule;
