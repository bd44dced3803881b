import rateLimit from "@fastify/rate-limit";
import { z } from "zod";
import { orNull } from "../../queues/devices/requests.js";
import { InputError, PushtapError } from "../../src/errors.js";
import type { Projects } from "../../src/fcm/account/projects.js";
import { deviceLocaleSchema, devicePlatformSchema } from "../../src/fcm/request/device.js";
import { tokenSchema } from "../../src/fcm/request/request.js";
import type { Api, ApiContext } from "../api.js";
import { projectQuery } from "../shapes.js";

const PATH = "/api/push-token";
const MAX_BODY_BYTES = 8_192;
/** FCM's tokens are under half this long. The limit bounds what a caller without the key can store. */
const MAX_TOKEN_LENGTH = 512;

const addressSchema = tokenSchema.max(MAX_TOKEN_LENGTH);

/** Any other field, `user` included, is ignored. */
const bodySchema = z
  .object({
    token: orNull(addressSchema),
    fid: orNull(addressSchema)
      .catch(undefined)
      .describe("A Firebase installation ID, used if there is no token"),
    platform: orNull(devicePlatformSchema),
    // An odd locale must not cost a phone its registration.
    locale: orNull(deviceLocaleSchema).catch(undefined),
  })
  .refine(({ token, fid }) => token ?? fid, {
    path: ["token"],
    error: "expected the device's token, or its fid",
  });

/** Refuses the default project if it has no key, since its devices could never be sent to. */
function projectOf(projects: Projects, requested: string | undefined): string {
  const name = projects.knownName(requested);
  if (projects.names.length === 0 || projects.names.includes(name)) return name;
  throw new InputError("UNKNOWN_PROJECT", `There is no default project. Post to ${PATH}?project=NAME.`);
}

/** The one route that phones call. Its answer shows nothing of a device or its user. */
export async function pushTokenRoute(api: Api, { store, settings }: ApiContext): Promise<void> {
  const maxUnclaimed = settings.PUSHTAP_MAX_UNCLAIMED_DEVICES;
  await api.register(async (app: Api) => {
    // The app's WebView is another origin.
    app.addHook("onRequest", async (_request, reply) => {
      reply.headers({ "access-control-allow-origin": "*", "access-control-allow-headers": "*" });
    });
    await app.register(rateLimit, {
      max: settings.PUSHTAP_REGISTRATIONS_PER_MINUTE,
      timeWindow: 60_000,
      errorResponseBuilder: (_request, { after, max }) =>
        new PushtapError(
          "RATE_LIMITED",
          `One address may register ${max} times a minute. Try again in ${after}.`,
        ),
    });

    app.options(PATH, { config: { open: true }, schema: { hide: true } }, (_request, reply) =>
      reply.status(204).send(),
    );
    app.post(
      PATH,
      {
        config: { open: true },
        bodyLimit: MAX_BODY_BYTES,
        schema: {
          summary: "Register a token from a phone. Never sets or clears its user",
          querystring: z.object(projectQuery.shape),
          body: bodySchema,
          response: { 200: z.object({ registered: z.literal(true) }) },
        },
      },
      async ({ body: { token, fid, ...details }, query }) => {
        const registry = store.devices(projectOf(store.projects, query.project));
        await registry.registerUnclaimed(
          { ...details, token: token ?? fid ?? "", kind: token ? "token" : "fid" },
          maxUnclaimed,
        );
        return { registered: true } as const;
      },
    );
  });
}
