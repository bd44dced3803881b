import { z } from "zod";
import { REMOVAL_REASONS } from "../../queues/devices/device.js";
import { forgetUser } from "../../queues/users/forget.js";
import { readUser } from "../../queues/users/record.js";
import { recordQuerySchema } from "../../queues/users/requests.js";
import { USER_OUTCOMES } from "../../queues/users/shapes.js";
import { userSchema } from "../../src/fcm/request/request.js";
import type { Api, ApiContext } from "../api.js";
import { deviceSchema, nextCursor, problemSchema } from "../shapes.js";
import { detailsSchema } from "./sendShapes.js";

const project = z.string();
const outcomeSchema = problemSchema.partial().extend({ outcome: z.enum(USER_OUTCOMES) });

const recordSchema = z.object({
  id: z.string(),
  devices: z.array(deviceSchema.extend({ project })),
  removedDevices: z.array(
    deviceSchema
      .pick({ token: true, platform: true, registeredAt: true })
      .extend({ project, reason: z.enum(REMOVAL_REASONS), removedAt: z.iso.datetime() }),
  ),
  topics: z.array(z.object({ project, name: z.string() })),
  sends: z.array(
    detailsSchema
      .pick({ id: true, project: true, to: true, title: true, event: true, kind: true, dueAt: true })
      .extend({
        ...outcomeSchema.shape,
        inferred: z
          .boolean()
          .describe("The outcome is worked out from the user's devices and the send's progress"),
        missed: z.array(outcomeSchema.extend({ token: z.string() })),
        openedAt: z.iso.datetime().optional(),
      }),
  ),
  next: nextCursor,
});

export function userRoutes(app: Api, { store }: ApiContext): void {
  const params = z.object({ id: userSchema });

  app.get(
    "/v1/users/:id",
    {
      schema: {
        summary: "Show a user's devices, topics and sends, in every project",
        params,
        querystring: recordQuerySchema,
        response: { 200: recordSchema },
      },
    },
    (request) => readUser(store, request.params.id, request.query),
  );

  app.delete(
    "/v1/users/:id",
    {
      schema: {
        summary: "Forget a user: their devices, topics, waiting messages and personal text, in every project",
        params,
        querystring: z.strictObject({}),
        response: { 200: z.object({ devices: z.int(), topics: z.int(), sends: z.int() }) },
      },
    },
    (request) => forgetUser(store, request.params.id),
  );
}
