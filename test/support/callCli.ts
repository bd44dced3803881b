import { onTestFinished } from "vitest";
import { Output } from "../../cli/output.js";
import { runCommand } from "../../cli/program.js";
import { cleanEnvironment } from "./cli.js";

/**
 * As `runCli`, but in this process, for a table of calls. The command must need no folder, input or signal of its own,
 * and its settings must name the Redis and the emulator that it uses.
 */
export async function callCli(args, { env = {} } = {}) {
  const seen = { stdout: "", stderr: "" };
  const stream = (name) => ({ write: (text) => (seen[name] += text) });
  const output = new Output(args.includes("--json"), { stdout: stream("stdout"), stderr: stream("stderr") });
  for (const signal of ["SIGINT", "SIGTERM"]) {
    const before = process.listeners(signal);
    onTestFinished(() => {
      for (const added of process.listeners(signal)) if (!before.includes(added)) process.off(signal, added);
    });
  }
  const code = await runCommand(args, output, cleanEnvironment(env));
  return { code, ...seen, json: () => JSON.parse(seen.stdout) };
}
