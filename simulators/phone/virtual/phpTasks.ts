import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import { packagePath } from "../../../src/packagePath.js";
import { variablesForPhp } from "./findPhp.js";
import type { PhpRuntime } from "./phpRuntime.js";

/** Migrations and seeders take longer than a request. */
const TIMEOUT_MS = 300_000;
const SHOWN_LINES = 10;

const commandSchema = z.object({ code: z.number(), output: z.string() });
const rowsSchema = z.union([
  z.object({ rows: z.array(z.record(z.string(), z.union([z.string(), z.number(), z.null()]))) }),
  z.object({ error: z.string() }),
]);

export type SqlValue = string | number | boolean | null;
export type SqlBindings = readonly SqlValue[] | Readonly<Record<string, SqlValue>>;
export type SqlRow = Record<string, string | number | null>;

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
      output += text;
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

/** Runs one statement on the SQLite file at `path`, and resolves with its rows. */
export async function queryFile(
  php: string,
  path: string,
  sql: string,
  bindings: SqlBindings = [],
): Promise<SqlRow[]> {
  const running = promisify(execFile)(
    php,
    ["-ddisplay_errors=stderr", packagePath("simulators/phone/virtual/php/query.php")],
    {
      env: variablesForPhp(process.env),
      maxBuffer: 2 ** 28,
      timeout: 60_000,
      windowsHide: true,
    },
  );
  running.child.stdin?.on("error", () => {}).end(JSON.stringify({ path, sql, bindings }));
  const answer = rowsSchema.parse(JSON.parse((await running).stdout));
  if ("rows" in answer) return answer.rows;
  throw new InputError("QUERY_FAILED", `The phone's database refused "${sql}": ${answer.error}`);
}
