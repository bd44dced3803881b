import type { CommandModule } from "../command.js";
import { columns } from "../output.js";
import type { Finding } from "./doctor/check.js";
import { examine } from "./doctor/examine.js";

function rowsOf({ status, name, message, fix }: Finding): string[][] {
  return [[status, name, message], ...(fix ? [["", "", `Fix: ${fix}`]] : [])];
}

const command: CommandModule = {
  declare: () => {},
  examples: ["doctor", "doctor --json"],

  async run({ environment, output }) {
    const { platform, versions } = process;
    const checks = await examine({
      environment,
      platform,
      nodeVersion: versions.node,
      folder: process.cwd(),
    });
    const failed = checks.filter(({ status }) => status === "failed").length;
    const verdict =
      failed > 0
        ? `${failed} of ${checks.length} checks failed.`
        : "Nothing is broken. A warning matters only if you use that part.";
    output.result({ ok: failed === 0, checks }, `${columns(checks.flatMap(rowsOf))}\n\n${verdict}`);
    return failed > 0 ? 1 : 0;
  },
};

export default command;
