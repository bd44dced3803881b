import { join } from "node:path";
import { z } from "zod";
import { DEFAULT_PROJECT, type Emulator, projectId } from "../../simulators/fcm/emulator.js";
import { ensureDataFolder } from "../../src/settings/privateFolder.js";
import { wholeNumber } from "../../src/settings/schemas.js";
import { type CommandModule, collect, parseFlags } from "../command.js";
import { interruption, whenAborted } from "../interruption.js";
import type { Output } from "../output.js";
import { describeArrival } from "./arrivals.js";
import { assignment, DEFAULT_PORT, exportLines, startKeptEmulator } from "./keptEmulator.js";

const MAX_LINES_A_SECOND = 20;

const emulatorFlags = z.object({
  port: wholeNumber(0, 65_535).optional(),
  host: z.string().min(1).optional(),
  project: z.array(projectId).default([DEFAULT_PROJECT]),
  credentialsFile: z.string().min(1).optional(),
});

function printSettings(url: string, keyFiles: Record<string, string>, first: string, output: Output): void {
  const settings = { FCM_ENDPOINT: url, FIREBASE_CREDENTIALS: keyFiles[first] ?? "" };
  const others = Object.entries(keyFiles)
    .filter(([project]) => project !== first)
    .map(([project, path]) => `# ${project}: ${assignment("FIREBASE_CREDENTIALS", path)}`);
  const lines = exportLines(settings);
  const where = lines[0]?.startsWith("export") ? "a shell or .env" : "PowerShell";
  output.note(`Simulated FCM is listening; nothing reaches a phone. Paste this into ${where}:`);
  output.result({ ...settings, projects: keyFiles, simulated: true }, [...lines, ...others].join("\n"));
  output.note(`Messages appear at ${url}/inbox. Ctrl-C stops the emulator.`);
}

/** Polls the inbox, so that a bulk send prints only a few lines and is not slowed down. */
function showArrivals({ inbox }: Emulator, output: Output): void {
  let after = 0;
  setInterval(() => {
    const entries = inbox.list({ after, limit: MAX_LINES_A_SECOND });
    for (const entry of entries) output.note(describeArrival(entry));
    const unshown = inbox.lastId - after - entries.length;
    if (unshown > 0) output.note(`… and ${unshown} more`);
    after = inbox.lastId;
  }, 1000).unref();
}

const command: CommandModule = {
  declare(program) {
    program
      .option("--port <number>", `port to listen on; 0 picks a free one (default: ${DEFAULT_PORT})`)
      .option("--host <address>", "address to listen on (default: 127.0.0.1)")
      .option(
        "--project <id>",
        `Firebase project to serve, repeatable (default: ${DEFAULT_PROJECT})`,
        collect,
      )
      .option("--credentials-file <path>", "where to keep the service account (default: in the data folder)");
  },
  examples: ["fcm:emulator", "fcm:emulator --port 0 --json", "fcm:emulator --project shop --project chat"],

  async run({ flags, environment, output }) {
    const { port, host, project: projects, credentialsFile } = parseFlags(emulatorFlags, flags);
    const [first = DEFAULT_PROJECT] = projects;
    const keyFile = credentialsFile ?? join(ensureDataFolder(environment), "emulator", `${first}.json`);
    const stop = interruption();
    const { emulator, keyFiles } = await startKeptEmulator({ port, host, projects, keyFile }, output);
    try {
      printSettings(emulator.url, keyFiles, first, output);
      if (process.stderr.isTTY) showArrivals(emulator, output);
      await whenAborted(stop);
    } finally {
      await emulator.close();
    }
    return 0;
  },
};

export default command;
