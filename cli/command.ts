import type { Command } from "commander";
import type { z } from "zod";
import { parseInput } from "../src/parseInput.js";
import type { Environment } from "../src/settings/environment.js";
import type { Output } from "./output.js";

export interface Invocation {
  args: string[];
  /** As commander parsed them; validate them with `parseFlags`. */
  flags: Record<string, unknown>;
  environment: Environment;
  output: Output;
}

/** The default export of a command's file. */
export interface CommandModule {
  /** Declares arguments and flags. `--json` is added to every command. */
  declare(command: Command): void;
  /** Shown by `--help`, each after `pushtap `. */
  examples: readonly string[];
  /** Resolves with the exit code. A thrown `InputError` exits 2, any other error 1. */
  run(invocation: Invocation): Promise<number>;
}

/** A line of `pushtap --help`. The module loads only when its command is used. */
export interface CommandEntry {
  name: string;
  summary: string;
  load(): Promise<{ default: CommandModule }>;
}

export function flagName(property: PropertyKey): string {
  return `--${String(property).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function parseFlags<Schema extends z.ZodType>(schema: Schema, flags: unknown): z.output<Schema> {
  return parseInput(schema, flags, "INVALID_FLAGS", ([flag]) => (flag === undefined ? "" : flagName(flag)));
}

/** Gathers the values of a repeatable flag. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
