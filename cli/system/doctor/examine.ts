import { messageOf } from "../../../src/errors.js";
import { checkAdb } from "./adb.js";
import { checkAppium } from "./appium.js";
import type { Check, Finding, Machine } from "./check.js";
import { checkClock } from "./clock.js";
import { checkCredentials } from "./credentials.js";
import { checkNode } from "./node.js";
import { checkPcsc } from "./pcsc.js";
import { checkRedis } from "./redis.js";
import { checkSettings } from "./settings.js";

const CHECKS: Record<string, Check> = {
  node: checkNode,
  settings: checkSettings,
  credentials: checkCredentials,
  clock: checkClock,
  redis: checkRedis,
  pcsc: checkPcsc,
  appium: checkAppium,
  adb: checkAdb,
};

/** Runs all checks at once. One that breaks is a finding, and costs the others nothing. */
export async function examine(machine: Machine): Promise<Finding[]> {
  const findings = Object.entries(CHECKS).map(([name, check]) =>
    check(machine).catch((error: unknown): Finding[] => [
      { name, status: "failed", message: messageOf(error) },
    ]),
  );
  return (await Promise.all(findings)).flat();
}
