import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { Lab } from "../harness/lab/lab.js";
import type { Store } from "../queues/store.js";
import type { SimulatedReader } from "../simulators/nfc/simulatedReader.js";
import type { FcmSettings } from "../src/fcm/account/settings.js";
import type { EventGuard } from "../src/fcm/message/eventGuard.js";
import type { Station } from "../src/nfc/station.js";
import type { Environment } from "../src/settings/environment.js";
import type { ServerSettings } from "./settings.js";

/** Fastify, with routes typed by their zod schemas. */
export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export interface ServedStation {
  station: Station;
  /** Part of the name of the reader to use where a request names none. */
  reader?: string;
  /** Posts a webhook for each tag that comes to a reader. */
  kiosk?: boolean;
  /** The station's reader, if it is simulated. Requests may then put tags on it. */
  simulatedReader?: SimulatedReader;
}

/** What a service may offer besides push. Whoever opened the station and the lab closes them. */
export interface Extras {
  nfc?: ServedStation;
  lab?: Lab;
  /** Holds a lab run's junit.xml and index.html. The default is the folder of the last `lab:run`. */
  reportFolder?: string;
  /** Shown above every page of the console. */
  label?: string;
  /** For the server of a virtual phone, where its app is. That has no queue, so the console shows only the phone and the inbox. */
  phoneOrigin?: string;
}

/** What the console and its inbox need. */
export type ConsoleContext = Extras & { fcm: Pick<FcmSettings, "endpoint"> };

/** What the routes work with. */
export interface ApiContext extends Extras {
  environment: Environment;
  store: Store;
  apiKey: string;
  settings: ServerSettings;
  fcm: FcmSettings;
  guard: EventGuard;
}
