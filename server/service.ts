import { type AddressInfo, isIPv6 } from "node:net";
import { keys } from "../queues/keys.js";
import { createLog } from "../queues/log.js";
import { openApiStore, type Store } from "../queues/store.js";
import { type RunningWorker, runWorker } from "../queues/worker/worker.js";
import { DEFAULT_PROJECT } from "../src/fcm/account/projects.js";
import { fcmSettings } from "../src/fcm/account/settings.js";
import { eventGuardOf } from "../src/fcm/message/eventGuard.js";
import { listenError } from "../src/listenError.js";
import type { Environment } from "../src/settings/environment.js";
import type { Extras } from "./api.js";
import { loadApiKey } from "./apiKey.js";
import { buildApp } from "./app.js";
import { serverSettings } from "./settings.js";

export interface ServiceOptions extends Extras {
  host: string;
  port: number;
  worker: boolean;
}

export interface Service {
  url: string;
  /** Opens the console without asking for the key, so it is as secret as the key. */
  consoleUrl: string;
  /** Where the API key is kept, unless it comes from the settings. */
  apiKeyFile: string | undefined;
  data: { place: string; isNew: boolean };
  /** Resolves with the reason if another deployment takes the Redis over. The service must then be closed. */
  displaced: Promise<Error>;
  close(): Promise<void>;
}

async function isEmpty({ redis, projects }: Store): Promise<boolean> {
  const registries = [DEFAULT_PROJECT, ...projects.names].map(keys.devices);
  // A cluster without hash tags takes one key in each command.
  const found = await Promise.all([keys.recentSends, ...registries].map((key) => redis.exists(key)));
  return !found.includes(1);
}

/** Starts the HTTP API and the console, and a worker beside them if asked. */
export async function startService(
  environment: Environment,
  { host, port, worker, ...extras }: ServiceOptions,
): Promise<Service> {
  const log = createLog(environment);
  const settings = serverSettings(environment);
  const fcm = fcmSettings(environment);
  const guard = await eventGuardOf(environment);
  const { key: apiKey, file: apiKeyFile } = loadApiKey(environment);

  const started: { close(): PromiseLike<unknown> }[] = [];
  let ownWorker: RunningWorker | undefined;
  const close = async (): Promise<void> => {
    // The worker stops at once, however long the last requests take.
    const drained = ownWorker?.close();
    for (const part of started.splice(0).reverse()) await part.close();
    await drained;
  };
  try {
    if (worker) ownWorker = await runWorker(environment, log);
    const store = await openApiStore(environment, log);
    started.push(store);
    if (store.projects.names.length > 0) store.projects.loadAll();
    const data = { place: store.place, isNew: await isEmpty(store) };
    const app = await buildApp({ ...extras, environment, store, apiKey, settings, fcm, guard }, log);
    started.push(app);
    await app.ready();
    await app.listen({ host, port }).catch((error: unknown) => {
      throw listenError(host, port, error);
    });
    const url = `http://${isIPv6(host) ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
    return {
      url,
      consoleUrl: `${url}/#key=${encodeURIComponent(apiKey)}`,
      apiKeyFile,
      data,
      displaced: store.deployment.displaced,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
