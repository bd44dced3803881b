import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { explainOutage } from "../queues/redis/outages.js";
import { InputError, messageOf, PushtapError } from "../src/errors.js";

export const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

/** Any other `InputError` is a 400. Any other `PushtapError` is a 502: something behind the API refused. */
const STATUS_OF: Record<string, number> = {
  UNAUTHORIZED: 401,
  READ_ONLY_KEY: 403,
  TAP_FORGED: 403,
  NOT_FOUND: 404,
  SEND_NOT_FOUND: 404,
  DEVICE_NOT_FOUND: 404,
  IDEMPOTENCY_CONFLICT: 409,
  OLDER_WORKER: 409,
  SEND_NOT_DONE: 409,
  TAP_REPLAYED: 409,
  BODY_TOO_LARGE: 413,
  RATE_LIMITED: 429,
  REGISTRY_FULL: 429,
  INTERNAL: 500,
  REDIS_UNAVAILABLE: 503,
};

function explain(error: FastifyError, request: FastifyRequest): PushtapError {
  if (error instanceof PushtapError) return error;
  if (error.code === "FST_ERR_CTP_BODY_TOO_LARGE") {
    return new InputError(
      "BODY_TOO_LARGE",
      `This route takes a body of at most ${request.routeOptions.bodyLimit} bytes.`,
    );
  }
  if (error.code === "FST_ERR_BAD_URL")
    return new InputError("BAD_REQUEST", "The path is not validly percent-encoded.");
  if ((error.statusCode ?? 500) < 500) return new InputError("BAD_REQUEST", error.message);
  // The outage itself is logged once, by the store's monitor.
  const outage = explainOutage(error, "Idempotency-Key");
  if (outage instanceof PushtapError) return outage;
  request.log.error({ message: messageOf(error), stack: error.stack }, "request failed");
  return new PushtapError("INTERNAL", "The server failed. Its log has the cause.");
}

export function explainError(
  error: FastifyError,
  request: FastifyRequest,
): { status: number; code: string; message: string } {
  const known = explain(error, request);
  const { code, message } = known;
  return { status: STATUS_OF[code] ?? (known instanceof InputError ? 400 : 502), code, message };
}

export function replyWithError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const { status, ...problem } = explainError(error, request);
  if (status === 503) reply.header("retry-after", "1");
  reply.status(status).send({ error: problem });
}

export function explainErrors(app: FastifyInstance): void {
  app.setErrorHandler(replyWithError);
  app.setNotFoundHandler(async () => {
    throw new InputError("NOT_FOUND", "There is no such route. /openapi.json lists them.");
  });
}
