import { z } from "zod";
import { recordTap } from "../../queues/taps.js";
import { InputError, PushtapError } from "../../src/errors.js";
import { parseKeyRing, sunKeysOf } from "../../src/nfc/sun/keys.js";
import { verifyLink } from "../../src/nfc/sun/verify.js";
import type { Api, ApiContext } from "../api.js";

export function tapRoutes(app: Api, { environment, settings, store }: ApiContext): void {
  const given = sunKeysOf(environment);
  const keys = given && parseKeyRing(given);
  app.post(
    "/v1/taps/verify",
    {
      schema: {
        summary: "Check that a genuine tag signed a link, and that the link is used for the first time",
        body: z.strictObject({ url: z.string().max(8_192).describe("The link that the phone opened") }),
        response: {
          200: z.object({
            uid: z.string(),
            counter: z.int().describe("0 if the link has none"),
            fileData: z.string().optional().describe("The decrypted file data, in hex"),
            reusable: z
              .literal(true)
              .optional()
              .describe("The link has no counter, so a replay cannot be seen"),
          }),
        },
      },
    },
    async ({ body }) => {
      if (!keys)
        throw new InputError(
          "NOT_FOUND",
          'Taps are not checked here. Start "pushtap serve" with PUSHTAP_SUN_KEY.',
        );
      const tap = verifyLink(body.url, keys);
      const { uid, counter, fileData } = tap;
      if (counter === 0) return { uid, counter, reusable: true } as const;
      if (await recordTap(store.redis, tap, settings.PUSHTAP_TAP_WINDOW)) return { uid, counter, fileData };
      throw new PushtapError(
        "TAP_REPLAYED",
        "This link, or a later one of the same tag, was used before. Tap the tag again.",
      );
    },
  );
}
