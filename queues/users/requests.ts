import { z } from "zod";
import { phpObject } from "../../src/fcm/request/phpShapes.js";
import { tokenSchema, userSchema } from "../../src/fcm/request/request.js";
import { wholeNumber } from "../../src/settings/schemas.js";

export const recordQuerySchema = z.strictObject({
  limit: wholeNumber(1, 1_000).default(100).describe("How many sends to list"),
  cursor: z
    .string()
    .regex(/^(\d{1,15}-[\w-]{1,100})?$/, "expected a page's `next`")
    .optional(),
});
export type RecordQuery = z.output<typeof recordQuerySchema>;

export const openerSchema = phpObject({ user: userSchema.optional(), token: tokenSchema.optional() }).refine(
  ({ user, token }) => (user === undefined) !== (token === undefined),
  "give exactly one of user, token",
);
export type Opener = z.output<typeof openerSchema>;
