import { isUtf8 } from "node:buffer";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { LargeData } from "../../queues/largeData.js";
import { checkJson } from "../../src/exactJson.js";
import { checkSendJson, SMALL_SEND_BYTES } from "../../src/fcm/request/sendJson.js";
import { checkForm, notUtf8 } from "./form.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** The body is a send request. */
    takesSend?: boolean;
  }
}

export const MAX_BODY_BYTES = 1024 * 1024;
const SNIFFED_BYTES = 1_024;

/** Refuses a body that is past a limit, and otherwise returns the function that parses it. */
function checkBody({ headers, routeOptions }: FastifyRequest, body: Buffer): () => unknown {
  if (!isUtf8(body)) throw notUtf8();
  const type = headers["content-type"] ?? "";
  const start = body.toString("utf8", 0, SNIFFED_BYTES).trimStart();
  if (!start && body.length <= SNIFFED_BYTES) return () => undefined;
  if (/^multipart\/form-data/i.test(type)) return checkForm(body, type);
  if (!/json/i.test(type) && /^[\w%[\]]+(=|$)/.test(start) && body.includes("=")) return checkForm(body);
  return routeOptions.config.takesSend ? checkSendJson(body) : checkJson(body);
}

/**
 * Recognises JSON under any content type: `fetch` labels it as plain text, and `curl -d` as a form. Large bodies
 * take turns, and wait as bytes outside the heap until the earlier ones have been answered.
 */
export function acceptAnyBody(app: FastifyInstance): void {
  const turns = new LargeData();
  const endTurn = new WeakMap<FastifyRequest, () => void>();
  const takeTurn = (request: FastifyRequest, bytes: number): Promise<void> =>
    new Promise((begin) =>
      turns.read(
        bytes,
        () =>
          new Promise<void>((end) => {
            endTurn.set(request, end);
            begin();
          }),
      ),
    );

  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, async (request: FastifyRequest, body: Buffer) => {
    const parse = checkBody(request, body);
    if (body.length > SMALL_SEND_BYTES && request.routeOptions.config.takesSend)
      await takeTurn(request, body.length);
    return parse();
  });
  // Unlike onResponse, this hook also runs if the caller has hung up.
  app.addHook("onSend", (request, _reply, _payload, done) => {
    endTurn.get(request)?.();
    done();
  });
}
