import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { packagePath } from "../../src/packagePath.js";

type SqlValue = string | number | boolean | null;
export type SqlBindings = readonly SqlValue[] | Readonly<Record<string, SqlValue>>;
/** An integer that JavaScript would round is text. */
export type SqlRow = Record<string, string | number | null>;

const answerSchema = z.union([
  z.object({ rows: z.array(z.record(z.string(), z.union([z.string(), z.number(), z.null()]))) }),
  z.object({ error: z.string() }),
]);

/** Runs one statement on an SQLite file, and resolves with its rows. PHP does it, because Node 20 has no SQLite. */
export async function queryDatabase(
  { php, path, isReadOnly = false }: { php: string; path: string; isReadOnly?: boolean },
  sql: string,
  bindings: SqlBindings,
): Promise<SqlRow[]> {
  const args = ["-ddisplay_errors=stderr", packagePath("harness/host/queryDatabase.php")];
  const running = promisify(execFile)(php, args, { maxBuffer: 2 ** 28, timeout: 60_000, windowsHide: true });
  running.child.stdin?.on("error", () => {}).end(JSON.stringify({ path, isReadOnly, sql, bindings }));
  const answer = answerSchema.parse(JSON.parse((await running).stdout));
  if ("rows" in answer) return answer.rows;
  throw new InputError("QUERY_FAILED", `The phone's database refused "${sql}": ${answer.error}`);
}
