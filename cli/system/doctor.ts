import { z } from "zod";
import { messageOf } from "../../src/errors.js";
import { packageVersion } from "../../src/packagePath.js";
import { type CommandModule, parseFlags } from "../command.js";
import { columns } from "../output.js";
import { checkAdb } from "./doctor/adb.js";
import { checkAppium } from "./doctor/appium.js";
import type { Check, Finding, Machine } from "./doctor/check.js";
import { checkClock } from "./doctor/clock.js";
import { checkCredentials } from "./doctor/credentials.js";
import { checkNode } from "./doctor/node.js";
import { checkPcsc } from "./doctor/pcsc.js";
import { checkRedis } from "./doctor/redis.js";
import { checkSettings } from "./doctor/settings.js";
import { checkVirtualPhone } from "./doctor/virtualPhone.js";

const CHECKS: Record<string, Check> = {
  node: checkNode,
  settings: checkSettings,
  credentials: checkCredentials,
  clock: checkClock,
  redis: checkRedis,
  pcsc: checkPcsc,
  appium: checkAppium,
  adb: checkAdb,
  "virtual phone": checkVirtualPhone,
};

/** Runs all checks at once. A check that throws becomes a failed finding, and the others still run. */
async function examine(machine: Machine): Promise<Finding[]> {
  const findings = Object.entries(CHECKS).map(([name, check]) =>
    check(machine).catch((error: unknown): Finding[] => [
      { name, status: "failed", message: messageOf(error) },
    ]),
  );
  return (await Promise.all(findings)).flat();
}

function rowsOf({ status, name, message, fix }: Finding): string[][] {
  return [[status, name, message], ...(fix ? [["", "", `Fix: ${fix}`]] : [])];
}

export default {
  declare(command) {
    command.option("--app <dir>", "the Laravel app to boot and check (default: app.path, else this folder)");
  },
  examples: ["doctor", "doctor --app ../shop", "doctor --json"],

  async run({ flags, environment, output }) {
    const { platform, versions } = process;
    const checks = await examine({
      environment,
      platform,
      nodeVersion: versions.node,
      folder: process.cwd(),
      ...parseFlags(z.object({ app: z.string().min(1).optional() }), flags),
    });
    const version = packageVersion();
    const failed = checks.filter(({ status }) => status === "failed").length;
    const verdict =
      failed > 0
        ? `${failed} of ${checks.length} checks failed.`
        : "Nothing is broken. A warning matters only if you use that part.";
    output.result(
      { ok: failed === 0, version, checks },
      `pushtap ${version} on ${platform}\n\n${columns(checks.flatMap(rowsOf))}\n\n${verdict}`,
    );
    return failed > 0 ? 1 : 0;
  },
} satisfies CommandModule;
