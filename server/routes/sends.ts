import { z } from "zod";
import { readHistory } from "../../queues/history.js";
import { listSends } from "../../queues/sends/list.js";
import { cancelSend, getSend, retrySend } from "../../queues/sends/manage.js";
import { detailsOf } from "../../queues/sends/record.js";
import { FAILURE_CURSOR, pageFailures } from "../../queues/sends/results.js";
import { shownSend } from "../../queues/sends/shown.js";
import { submitSend } from "../../queues/sends/submit.js";
import { countOpen } from "../../queues/users/opened.js";
import { openerSchema } from "../../queues/users/requests.js";
import { withdrawUser } from "../../queues/users/withdraw.js";
import { prepareParsed } from "../../src/fcm/message/prepare.js";
import { previewSend } from "../../src/fcm/message/preview.js";
import { requestSchema, userSchema } from "../../src/fcm/request/request.js";
import { MAX_SEND_BYTES } from "../../src/fcm/request/sendJson.js";
import type { Api, ApiContext } from "../api.js";
import { nextCursor, pageSize } from "../shapes.js";
import {
  acknowledgementSchema,
  detailsSchema,
  failuresSchema,
  historySchema,
  listQuery,
  previewSchema,
  shownSchema,
  summarySchema,
} from "./sendShapes.js";

const TAKES_SEND = { bodyLimit: MAX_SEND_BYTES, config: { takesSend: true } };

export function sendRoutes(app: Api, { store, guard }: ApiContext): void {
  const params = z.object({ id: z.string() });

  app.post(
    "/v1/sends",
    {
      ...TAKES_SEND,
      schema: {
        summary: "Queue a send",
        headers: z.looseObject({ "idempotency-key": z.string().optional() }),
        body: requestSchema,
        response: { 202: acknowledgementSchema },
      },
    },
    async ({ body, headers }, reply) => {
      const send = guard(prepareParsed(body));
      const summary = await submitSend(store, send, {
        idempotencyKey: headers["idempotency-key"] || undefined,
      });
      reply.status(202).header("location", `/v1/sends/${summary.id}`);
      if (summary.replayed) reply.header("idempotent-replayed", "true");
      return { ...summary, warnings: send.warnings.length > 0 ? send.warnings : undefined };
    },
  );

  app.post(
    "/v1/previews",
    {
      ...TAKES_SEND,
      config: { ...TAKES_SEND.config, changesNothing: true },
      schema: {
        summary: "Check a send and show its FCM request, without sending",
        body: requestSchema,
        response: { 200: previewSchema },
      },
    },
    ({ body }) => previewSend(guard(prepareParsed(body))),
  );

  app.get(
    "/v1/sends",
    {
      schema: {
        summary: "List sends: the running ones, then the finished, then the scheduled",
        querystring: listQuery,
        response: { 200: z.object({ sends: z.array(detailsSchema), next: nextCursor }) },
      },
    },
    async ({ query }) => {
      const { sends, next } = await listSends(store, query);
      return { sends: sends.map(detailsOf), next };
    },
  );

  app.get(
    "/v1/history",
    {
      schema: {
        summary:
          "Count the queued messages that ended in each minute of the last hour, or ten minutes of the last day",
        querystring: z.strictObject({ span: z.enum(["hour", "day"]).default("hour") }),
        response: { 200: historySchema },
      },
    },
    ({ query }) => readHistory(store, query.span),
  );

  app.get(
    "/v1/sends/:id",
    { schema: { summary: "Show a send's summary and message", params, response: { 200: shownSchema } } },
    async (request) => shownSend(await getSend(store, request.params.id)),
  );

  app.get(
    "/v1/sends/:id/failures",
    {
      schema: {
        summary: "List a send's dead and failed recipients, and their causes",
        params,
        querystring: z.object({
          limit: pageSize,
          cursor: z.string().regex(FAILURE_CURSOR, "expected a page's `next`").optional(),
        }),
        response: { 200: failuresSchema },
      },
    },
    async ({ params: { id }, query }) =>
      pageFailures(store, await getSend(store, id), query.limit, query.cursor),
  );

  app.delete(
    "/v1/sends/:id",
    {
      schema: {
        summary: "Cancel a send, or take one user out of it",
        params,
        // A mistyped parameter would cancel the send for everyone.
        querystring: z.strictObject({ user: userSchema.optional() }),
        response: { 200: summarySchema },
      },
    },
    ({ params: { id }, query: { user } }) =>
      user === undefined ? cancelSend(store, id) : withdrawUser(store, id, user),
  );

  app.post(
    "/v1/sends/:id/opened",
    {
      schema: {
        summary: "Count that a user or a device opened the message. Each counts once",
        params,
        body: openerSchema,
        response: { 200: summarySchema },
      },
    },
    (request) => countOpen(store, request.params.id, request.body),
  );

  app.post(
    "/v1/sends/:id/retry",
    {
      schema: {
        summary: "Queue a finished send's failed recipients again",
        params,
        response: { 202: summarySchema },
      },
    },
    async (request, reply) => reply.status(202).send(await retrySend(store, request.params.id)),
  );
}
