import { z } from "zod";
import { parseInput } from "../src/parseInput.js";
import type { Environment } from "../src/settings/environment.js";
import { wholeNumber } from "../src/settings/schemas.js";

const commaList = z.string().transform((list) => list.split(",").flatMap((entry) => entry.trim() || []));

const settingsSchema = z.object({
  PUSHTAP_PREVIOUS_API_KEYS: commaList.optional(),
  PUSHTAP_READ_KEY: z.string().trim().optional(),
  // A mobile carrier puts many phones behind one address.
  PUSHTAP_REGISTRATIONS_PER_MINUTE: wholeNumber(1).default(600),
  PUSHTAP_MAX_UNCLAIMED_DEVICES: wholeNumber(0).default(500_000),
  PUSHTAP_TAP_WINDOW: wholeNumber(0, 100).default(0),
  PUSHTAP_TRUST_PROXY: commaList
    .pipe(
      z.array(
        z.union([z.enum(["loopback", "uniquelocal"]), z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], {
          error: 'expected the proxy\'s address or range, "loopback" or "uniquelocal"',
        }),
      ),
    )
    .optional(),
});

export type ServerSettings = z.output<typeof settingsSchema>;

export function serverSettings(environment: Environment): ServerSettings {
  return parseInput(settingsSchema, environment, "INVALID_SETTING");
}
