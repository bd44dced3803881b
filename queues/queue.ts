import type { EventName } from "../src/events/types.js";
import { type SenderOptions, withOptions } from "../src/fcm/account/settings.js";
import type { SendOptions } from "../src/fcm/delivery/sender.js";
import { eventGuardOf } from "../src/fcm/message/eventGuard.js";
import { prepareMany } from "../src/fcm/message/prepare.js";
import { announceWarnings } from "../src/fcm/message/warnings.js";
import type { ManyRequest } from "../src/fcm/request/types.js";
import { type Environment, loadEnvironment } from "../src/settings/environment.js";
import type { Devices } from "./devices/deviceClient.js";
import { explainOutage } from "./redis/outages.js";
import type { SendSummary } from "./sends/record.js";
import type { Users } from "./users/userClient.js";
import type { WorkerEmitter } from "./worker/events.js";

export interface QueueOptions {
  /** Overrides `PUSHTAP_REDIS_URL` and `REDIS_URL`. Without one, the private Redis in the data folder is used. */
  redisUrl?: string;
  /** Overrides `PUSHTAP_DATA_DIR`. */
  dataDir?: string;
}

export interface QueueSendOptions extends Pick<SendOptions, "onWarning"> {
  /** A second send with this key queues nothing, and returns the first one's summary marked `replayed`. */
  idempotencyKey?: string;
}

export interface PushQueue {
  /** Resolves once the whole send is stored. A worker does the sending. */
  send<Name extends EventName>(request: ManyRequest<Name>, options?: QueueSendOptions): Promise<SendSummary>;
  status(id: string): Promise<SendSummary>;
  /** Resolves when the send is done or cancelled, or with its state so far when `signal` aborts. */
  wait(id: string, options?: { signal?: AbortSignal }): Promise<SendSummary>;
  cancel(id: string): Promise<SendSummary>;
  /** Queues a finished send's failed recipients again. */
  retry(id: string): Promise<SendSummary>;
  readonly devices: Devices;
  readonly users: Users;
  close(): Promise<void>;
}

/** Emits the `WorkerEvents`. */
export interface PushWorker extends WorkerEmitter {
  /** Finishes and counts the requests in flight, and leaves all other work in the queue. */
  close(): Promise<void>;
}

function environmentOf({ redisUrl, dataDir }: QueueOptions): Environment {
  const environment = loadEnvironment();
  // The `dataDir` option selects the private Redis in that folder, even if the settings name another.
  const folder = dataDir !== undefined && {
    PUSHTAP_DATA_DIR: dataDir,
    PUSHTAP_REDIS_URL: undefined,
    REDIS_URL: undefined,
  };
  return { ...environment, ...folder, ...(redisUrl !== undefined && { PUSHTAP_REDIS_URL: redisUrl }) };
}

function rethrowOutage(error: unknown): never {
  throw explainOutage(error);
}

/** Connects to Redis. BullMQ is imported here, so a program that only sends directly never loads it. */
export async function openQueue(options: QueueOptions = {}): Promise<PushQueue> {
  const environment = environmentOf(options);
  const [
    guard,
    { openStore },
    { submitSend },
    { cancelSend, getSend, retrySend, waitForSend },
    { devicesIn },
    { usersIn },
  ] = await Promise.all([
    eventGuardOf(environment),
    import("./store.js"),
    import("./sends/submit.js"),
    import("./sends/manage.js"),
    import("./devices/deviceClient.js"),
    import("./users/userClient.js"),
  ]);
  const store = await openStore(environment);
  return {
    async send(request, sendOptions = {}) {
      const send = guard(prepareMany(request));
      announceWarnings(send, sendOptions);
      return submitSend(store, send, { idempotencyKey: sendOptions.idempotencyKey }).catch(rethrowOutage);
    },
    status: async (id) => (await getSend(store, id).catch(rethrowOutage)).summary,
    wait: async (id, { signal } = {}) =>
      (await waitForSend(store, id, { signal }).catch(rethrowOutage)).summary,
    cancel: (id) => cancelSend(store, id).catch(rethrowOutage),
    retry: (id) => retrySend(store, id).catch(rethrowOutage),
    devices: devicesIn(store),
    users: usersIn(store),
    close: store.close,
  };
}

/** Runs a worker in this process. It logs warnings and errors to stderr as JSON. */
export async function startWorker(options: QueueOptions & SenderOptions = {}): Promise<PushWorker> {
  const [{ runWorker }, { createLog }] = await Promise.all([
    import("./worker/worker.js"),
    import("./log.js"),
  ]);
  const environment = withOptions(environmentOf(options), options);
  const { events, close } = await runWorker(
    environment,
    createLog({ PUSHTAP_LOG_LEVEL: "warn", ...environment }),
  );
  return Object.assign(events, { close });
}
