import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import type { PhpRuntime } from "./phpRuntime.js";

/** Migrations and seeders take longer than a request. */
const TIMEOUT_MS = 300_000;
const SHOWN_LINES = 10;
const KEPT_CHARS = 10_000;

const commandSchema = z.object({ code: z.number(), output: z.string() });

/** Runs a task that somebody waits for. What goes wrong in it is the caller's to report, and stays out of the journal. */
export async function runForCaller(
  runtime: PhpRuntime,
  task: Parameters<PhpRuntime["runTask"]>[0],
  options: { signal?: AbortSignal; timeoutMs?: number } = { timeoutMs: TIMEOUT_MS },
): Promise<{ result: unknown; thrown?: string; cause: string }> {
  let [output, thrown] = ["", undefined as string | undefined];
  const { finished } = await runtime.runTask(task, {
    ...options,
    onOutput(text) {
      if (output.length < KEPT_CHARS) output += text;
    },
    onException(told) {
      const { kind, class: name, message, file, line } = runtime.exceptionOf(told);
      thrown ??= `${kind ? "" : `${name}: `}${message}${file && ` (${file}:${line})`}`;
    },
  });
  const printed = runtime.inUsersFolder(output).trim().split("\n").slice(0, SHOWN_LINES).join("\n");
  return { result: finished?.result, thrown, cause: thrown ?? (printed || "PHP ended without a word.") };
}

/** Resolves with the output of an Artisan command, and rejects if it fails. */
export async function runArtisan(
  runtime: PhpRuntime,
  args: readonly string[],
  signal: AbortSignal,
): Promise<string> {
  const name = `artisan ${args[0] ?? ""}`.trim();
  const timeoutMs = Math.max(runtime.timeoutMs, 60_000);
  const { result, thrown, cause } = await runForCaller(runtime, ["artisan", `the command ${name}`, ...args], {
    signal,
    timeoutMs,
  });
  const command = commandSchema.safeParse(result).data;
  const output = runtime.inUsersFolder(command?.output ?? "");
  if (command?.code === 0 && !thrown) return output;
  const problem =
    command && !thrown ? `ended with exit code ${command.code}:\n${output.trim()}` : `failed: ${cause}`;
  throw new InputError("COMMAND_FAILED", `${name} ${problem}`);
}
