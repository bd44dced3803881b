import { z } from "zod";
import { deviceLocaleSchema, devicePlatformSchema } from "../../src/fcm/request/device.js";
import { emptyListAsObject } from "../../src/fcm/request/phpShapes.js";
import { projectSchema, userSchema } from "../../src/fcm/request/request.js";
import { wholeNumber } from "../../src/settings/schemas.js";

/** A form cannot say `null`, and Laravel takes empty text to mean it. */
export function orNull<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodType<z.output<Schema> | null | undefined> {
  return z.preprocess((value) => (value === "" ? null : value), schema.nullish()).optional();
}

export const bindingSchema = z.preprocess(
  emptyListAsObject,
  z.strictObject({
    user: orNull(userSchema).describe("`null` unbinds the device; leaving it out keeps the user"),
    platform: orNull(devicePlatformSchema),
    locale: orNull(deviceLocaleSchema).describe(
      "Such as `de` or `pt_BR`. It selects one of a send's `translations`",
    ),
    kind: orNull(z.enum(["token", "fid"])).describe("`fid` if the path holds a Firebase installation ID"),
  }),
);

export const deviceQuerySchema = z.strictObject({
  project: projectSchema.optional().describe("One of several Firebase projects"),
  user: userSchema.optional(),
  cursor: z
    .string()
    .regex(/^([\w-]{16})?$/, "expected a page's `next`")
    .optional(),
  limit: wholeNumber(1, 1_000).default(100),
});
