import { readFile } from "node:fs/promises";
import { join } from "node:path";
import send from "@fastify/send";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { markup } from "../../src/markup.js";
import type { Api, ApiContext } from "../api.js";
import { explainError, replyWithError } from "../errors.js";
import { HTML } from "../pages/files.js";
import { pageHeaders } from "../pages/headers.js";
import { Passes } from "../pages/passes.js";
import type { QueueBoard } from "../pages/queueBoard.js";

const BOARD_HEADERS = pageHeaders([
  "script-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'self'",
]);
/**
 * The sandbox lets no script run, whatever the file holds. The report keeps its origin, since the browser
 * would otherwise leave the pass's cookie out of a video's request and of a reload.
 */
const REPORT_HEADERS = {
  ...pageHeaders([
    "style-src 'unsafe-inline'",
    "img-src 'self' data:",
    "media-src 'self'",
    "sandbox allow-same-origin allow-downloads",
  ]),
  "cache-control": "no-store",
};
/** The videos, screenshots and traces that a report links to. Nothing else in its folder is served. */
const EVIDENCE = /^(recordings|screenshots|traces)\/[\w.-]+\.(mp4|webm|png|zip)$/;

const passSchema = z.object({
  queues: z.string().describe("The path of Bull Board"),
  labReport: z.string().describe("The path of the latest lab run's HTML report"),
  expiresAt: z.iso.datetime(),
});
export type PagePass = z.output<typeof passSchema>;

const passParams = z.object({ pass: z.string(), "*": z.string().default("") });
type PassRequest = FastifyRequest<{ Params: z.output<typeof passParams> }>;

/** A person who opens a page reads the refusal, so it is a page too. */
function replyWithPage(error: FastifyError, request: FastifyRequest, reply: FastifyReply): unknown {
  if (!request.headers.accept?.includes("text/html")) return replyWithError(error, request, reply);
  const { status, message } = explainError(error, request);
  const page = markup`<!doctype html><html lang="en"><meta name="color-scheme" content="light dark">
<title>pushtap</title><p>${message}</p><p><a href="/">Open the console</a></p></html>`;
  return reply.status(status).headers(pageHeaders([])).type(HTML).send(page.text);
}

/** Whole pages behind the API key: Bull Board and the lab's report. Each loads when it is first asked for. */
export function pageRoutes(app: Api, context: ApiContext): void {
  const passes = new Passes(context.apiKey);
  let board: Promise<QueueBoard> | undefined;
  const withPass = {
    config: { open: true },
    schema: { hide: true, params: passParams, querystring: z.record(z.string(), z.unknown()) },
    onRequest: async ({ params, headers }: PassRequest): Promise<void> =>
      passes.require(params.pass, headers),
    errorHandler: replyWithPage,
  };
  const reportFolder = async (): Promise<string | undefined> =>
    (await import("../labReport.js")).reportFolderOf(context);

  app.post(
    "/v1/passes",
    {
      config: { changesNothing: true },
      schema: {
        summary: "Let this browser open Bull Board and the lab's report for an hour, by path and cookie",
        response: { 200: passSchema },
      },
    },
    async (request, reply) => {
      const { path, cookie, expiresAt } = passes.issue(request.protocol === "https");
      reply.header("set-cookie", cookie);
      return { queues: `${path}queues/`, labReport: `${path}lab-report`, expiresAt };
    },
  );

  for (const route of ["/pages/:pass/queues", "/pages/:pass/queues/*"]) {
    app.get(route, withPass, async ({ params, query }, reply) => {
      board ??= import("../pages/queueBoard.js").then(
        (module) => new module.QueueBoard(Object.values(context.store.jobs.queues)),
      );
      reply.headers({ ...BOARD_HEADERS, "cache-control": "no-store" });
      const basePath = `/pages/${params.pass}/queues/`;
      return (await board).answer({ basePath, path: params["*"], query }, reply);
    });
  }

  app.get("/pages/:pass/lab-report", withPass, async (_request, reply) => {
    const folder = await reportFolder();
    const html = folder && (await readFile(join(folder, "index.html")).catch(() => undefined));
    if (!html) throw new InputError("NOT_FOUND", 'There is no report. "pushtap lab:run" writes one.');
    return reply.headers(REPORT_HEADERS).type(HTML).send(html);
  });

  app.get("/pages/:pass/*", withPass, async ({ raw, params: { "*": path } }, reply) => {
    const root = EVIDENCE.test(path) && (await reportFolder());
    // A browser asks for a video in ranges.
    const file = root ? await send(raw, path, { root, cacheControl: false }) : undefined;
    if (file?.type !== "file") throw new InputError("NOT_FOUND", "The report has no such file.");
    return reply
      .status(file.statusCode)
      .headers({ ...file.headers, ...REPORT_HEADERS })
      .send(file.stream);
  });
}
