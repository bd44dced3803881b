import type { IncomingHttpHeaders } from "node:http";
import swagger from "@fastify/swagger";
import Fastify, { type FastifyBaseLogger, LogController } from "fastify";
import { jsonSchemaTransform, type ZodTypeProvider } from "fastify-type-provider-zod";
import type { z } from "zod";
import { packageVersion } from "../src/packagePath.js";
import { parseInput } from "../src/parseInput.js";
import type { Api, ApiContext } from "./api.js";
import { type ApiKeys, requireApiKey } from "./apiKey.js";
import { acceptAnyBody, MAX_BODY_BYTES } from "./bodies/parser.js";
import { errorSchema, explainErrors, replyWithError } from "./errors.js";
import { closePromptly } from "./promptClose.js";
import { consoleRoutes } from "./routes/console.js";
import { deviceRoutes } from "./routes/devices.js";
import { eventRoutes } from "./routes/events.js";
import { healthRoutes } from "./routes/health.js";
import { inboxRoutes } from "./routes/inbox.js";
import { labRoutes } from "./routes/lab.js";
import { metricsRoute } from "./routes/metrics.js";
import { pageRoutes } from "./routes/pages.js";
import { pushTokenRoute } from "./routes/pushToken.js";
import { sendRoutes } from "./routes/sends.js";
import { stationRoutes } from "./routes/station.js";
import { tapRoutes } from "./routes/taps.js";
import { topicRoutes } from "./routes/topics.js";
import { userRoutes } from "./routes/users.js";

const ROUTE_GROUPS = [
  metricsRoute,
  healthRoutes,
  pushTokenRoute,
  deviceRoutes,
  sendRoutes,
  userRoutes,
  topicRoutes,
  eventRoutes,
  inboxRoutes,
  stationRoutes,
  tapRoutes,
  labRoutes,
  pageRoutes,
  consoleRoutes,
];
const QUIET_ROUTES = new Set(["/healthz", "/readyz", "/metrics"]);

/** The console polls several times a second, which would flood the log. */
function isConsoleRead(route = "", headers: IncomingHttpHeaders): boolean {
  return headers["x-pushtap-console"] !== undefined || /^\/(console|pages)\//.test(route);
}

/** Logs a route's pattern, never its path: a path may hold a whole token. */
function logRequests(app: Api): void {
  app.addHook(
    "onResponse",
    ({ log, method, headers, routeOptions: { url: route } }, { statusCode, elapsedTime }, done) => {
      const isQuiet =
        QUIET_ROUTES.has(route ?? "") ||
        (statusCode < 400 && method === "GET" && isConsoleRead(route, headers));
      const level = isQuiet ? "debug" : "info";
      // Sends that were stored together are answered together, so their lines can share one write.
      if (!process.stderr.writableCorked) {
        process.stderr.cork();
        process.nextTick(() => process.stderr.uncork());
      }
      log[level]({ method, route, status: statusCode, ms: Math.round(elapsedTime) }, "request");
      done();
    },
  );
}

function validateWithZod(app: Api): void {
  app.setValidatorCompiler<z.ZodType>(({ schema }) => (input: unknown) => {
    try {
      return { value: parseInput(schema, input ?? {}, "INVALID_REQUEST") };
    } catch (error) {
      return { error: error as Error };
    }
  });
  // Response schemas type the handlers and describe the API; replies are our own data and need no check.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
}

async function describeRoutes(app: Api): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "pushtap", version: packageVersion() },
      components: { securitySchemes: { apiKey: { type: "http", scheme: "bearer" } } },
      security: [{ apiKey: [] }],
    },
    transform(document) {
      const { schema = {}, route } = document;
      const response = { ...(schema.response as object | undefined), default: errorSchema };
      const security = route.config?.open ? { security: [] } : {};
      return jsonSchemaTransform({ ...document, schema: { ...schema, ...security, response } });
    },
  });
  app.get("/openapi.json", { config: { open: true }, schema: { summary: "This description" } }, async () =>
    app.swagger(),
  );
}

/** A server with the key check, body parsing and error replies, and no routes but its description. */
export async function createApi(
  { trustProxy, ...keys }: ApiKeys & { trustProxy?: string[] },
  log: FastifyBaseLogger,
): Promise<Api> {
  const app: Api = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: 60_000,
    trustProxy: trustProxy ?? false,
    routerOptions: { maxParamLength: 8_192, ignoreTrailingSlash: true },
    frameworkErrors: replyWithError,
  }).withTypeProvider<ZodTypeProvider>();

  validateWithZod(app);
  acceptAnyBody(app);
  explainErrors(app);
  logRequests(app);
  closePromptly(app);
  requireApiKey(app, keys);
  await describeRoutes(app);
  return app;
}

/** The HTTP API, not yet listening. */
export async function buildApp(context: ApiContext, log: FastifyBaseLogger): Promise<Api> {
  const { apiKey, settings } = context;
  const app = await createApi(
    {
      apiKey,
      previousKeys: settings.PUSHTAP_PREVIOUS_API_KEYS,
      readKey: settings.PUSHTAP_READ_KEY,
      trustProxy: settings.PUSHTAP_TRUST_PROXY,
    },
    log,
  );
  for (const addRoutes of ROUTE_GROUPS) await addRoutes(app, context);
  return app;
}
