import { z } from "zod";
import { recordTap } from "../../queues/taps.js";
import { InputError, PushtapError } from "../../src/errors.js";
import { parseKeyRing, sunKeysOf } from "../../src/nfc/sun/keys.js";
import { verifyLink } from "../../src/nfc/sun/verify.js";
import type { Api, ApiContext } from "../api.js";

export function tapRoutes(app: Api, { environment, store }: ApiContext): void {
  const given = sunKeysOf(environment);
  const keys = given && parseKeyRing(given);
  app.post(
    "/v1/taps/verify",
    {
      schema: {
        summary: "Check that a genuine tag signed a link, and that the link is used for the first time",
        body: z.strictObject({ url: z.string().max(8_192).describe("The link that the phone opened") }),
        response: { 200: z.object({ uid: z.string(), counter: z.int() }) },
      },
    },
    async ({ body }) => {
      if (!keys)
        throw new InputError(
          "NOT_FOUND",
          'Taps are not checked here. Start "pushtap serve" with PUSHTAP_SUN_KEY.',
        );
      const tap = verifyLink(body.url, keys);
      if (await recordTap(store.redis, tap)) return { uid: tap.uid, counter: tap.counter };
      throw new PushtapError(
        "TAP_REPLAYED",
        "This link, or a later one of the same tag, was used before. Tap the tag again.",
      );
    },
  );
}
