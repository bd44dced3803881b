import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { Store } from "../queues/store.js";
import type { EventGuard } from "../src/fcm/eventGuard.js";
import type { FcmSettings } from "../src/fcm/settings.js";
import type { ServerSettings } from "./settings.js";

/** Fastify, with routes typed by their zod schemas. */
export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** What the routes work with. */
export interface ApiContext {
  store: Store;
  apiKey: string;
  settings: ServerSettings;
  fcm: FcmSettings;
  guard: EventGuard;
}
