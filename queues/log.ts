import pino, { type Logger } from "pino";
import { z } from "zod";
import { parseInput } from "../src/parseInput.js";
import type { Environment } from "../src/settings/environment.js";

export type Log = Logger;

const settingsSchema = z.object({
  PUSHTAP_LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
});

/** JSON lines on stderr. */
export function createLog(environment: Environment): Log {
  const level = parseInput(settingsSchema, environment, "INVALID_SETTING").PUSHTAP_LOG_LEVEL;
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
}
