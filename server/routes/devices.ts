import { z } from "zod";
import type { DeviceRegistry } from "../../queues/devices/registry.js";
import { bindingSchema, deviceQuerySchema } from "../../queues/devices/requests.js";
import { InputError } from "../../src/errors.js";
import { tokenSchema, userSchema } from "../../src/fcm/request/request.js";
import type { Api, ApiContext } from "../api.js";
import { deviceSchema, nextCursor, projectQuery } from "../shapes.js";

export function deviceRoutes(app: Api, { store }: ApiContext): void {
  const registryOf = ({ project }: { project?: string }): DeviceRegistry =>
    store.devices(store.projects.nameOf(project));
  const oneDevice = { params: z.object({ token: tokenSchema }), querystring: projectQuery };

  app.get(
    "/v1/devices",
    {
      schema: {
        summary: "List devices, or those of one user",
        querystring: deviceQuerySchema.extend({
          search: z.string().min(1).optional().describe("A user's id or a whole token, in place of `user`"),
        }),
        response: { 200: z.object({ devices: z.array(deviceSchema), next: nextCursor }) },
      },
    },
    async ({ query: { search, ...query } }) => {
      const registry = registryOf(query);
      const device = search === undefined ? undefined : await registry.get(search);
      const page = await registry.list({ ...query, user: search ?? query.user });
      return device && page.devices.length === 0 ? { devices: [device], next: null } : page;
    },
  );

  app.get(
    "/v1/devices/:token",
    { schema: { summary: "Show a device", ...oneDevice, response: { 200: deviceSchema } } },
    async ({ params, query }) => {
      const device = await registryOf(query).get(params.token);
      if (!device) throw new InputError("DEVICE_NOT_FOUND", "No device has this token.");
      return device;
    },
  );

  app.put(
    "/v1/devices/:token",
    {
      schema: {
        summary: "Register a device and bind it to a user",
        ...oneDevice,
        body: bindingSchema,
        response: { 200: deviceSchema },
      },
    },
    ({ params: { token }, query, body }) => registryOf(query).put({ token, ...body }),
  );

  app.delete(
    "/v1/devices/:token/user",
    {
      schema: {
        summary: "Take a device from its user, as at sign-out",
        ...oneDevice,
        querystring: projectQuery.extend({
          user: userSchema.optional().describe("Another user's device is left alone"),
        }),
        response: { 200: z.object({ unbound: z.boolean() }) },
      },
    },
    async ({ params, query }) => ({ unbound: await registryOf(query).unbind(params.token, query.user) }),
  );

  app.delete(
    "/v1/devices/:token",
    {
      schema: {
        summary: "Remove a device",
        ...oneDevice,
        response: { 200: z.object({ removed: z.boolean() }) },
      },
    },
    async ({ params, query }) => ({ removed: (await registryOf(query).remove([params.token])) > 0 }),
  );
}
