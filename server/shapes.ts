import { z } from "zod";
import { PLATFORMS } from "../src/fcm/request/device.js";
import { projectSchema } from "../src/fcm/request/request.js";
import { wholeNumber } from "../src/settings/schemas.js";

/** Unknown parameters are refused, since a mistyped one would select the default project or every user. */
export const projectQuery = z.strictObject({
  project: projectSchema.optional().describe("One of several Firebase projects"),
});

export const pageSize = wholeNumber(1, 1_000).default(100);
export const nextCursor = z.string().nullable().describe("Pass it as `cursor` to get the next page");
export const problemSchema = z.object({ code: z.string(), message: z.string() });

export const deviceSchema = z.object({
  token: z.string(),
  kind: z.enum(["token", "fid"]).describe("`fid` if `token` is a Firebase installation ID"),
  user: z.string().nullable(),
  platform: z.enum(PLATFORMS).nullable(),
  locale: z.string().nullable(),
  registeredAt: z.iso.datetime(),
  lastSeenAt: z.iso.datetime(),
});
