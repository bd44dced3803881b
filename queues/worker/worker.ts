import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { type Job, Worker } from "bullmq";
import { Projects } from "../../src/fcm/account/projects.js";
import { fcmSettings } from "../../src/fcm/account/settings.js";
import { eventGuardOf } from "../../src/fcm/message/eventGuard.js";
import type { Environment } from "../../src/settings/environment.js";
import { sendHeartbeat } from "../heartbeat.js";
import { projectQueueName, projectsWithQueues, QUEUE_NAMES } from "../jobs.js";
import { keys } from "../keys.js";
import type { Log } from "../log.js";
import { bullOptions } from "../redis/connection.js";
import { monitorRedis } from "../redis/monitor.js";
import { explainOutage } from "../redis/outages.js";
import { CHUNK_SIZE } from "../sends/chunks.js";
import { openStore } from "../store.js";
import { COMPLETED_JOBS_KEPT, Consumer } from "./consumer.js";
import type { WorkerEmitter } from "./events.js";
import { BULK_IN_FLIGHT, EXPRESS_IN_FLIGHT } from "./lanes.js";
import { watchLoad } from "./load.js";
import { COMPLETED_JOBS_KEPT_MS, removeOldJobs, repeat, startDueSends } from "./maintenance.js";
import { jobProcessor } from "./processor.js";
import { Runner } from "./runner.js";
import { postWebhook, relayOutbox, webhookJobSchema, webhookTarget } from "./webhooks.js";

/** A worker holds more jobs than it may have in flight, so that no lane waits for Redis. */
const SPARE_JOBS = { express: 200, bulk: 20 };
const WEBHOOKS_AT_ONCE = 8;
/** A killed worker's jobs run again within 16 s: their lock expires, and at most two stalled checks pass. */
export const RECOVERY = {
  lockDuration: 10_000,
  lockRenewTime: 2_000,
  stalledInterval: 3_000,
  maxStalledCount: 1_000_000,
};
const DRAIN_MARGIN_MS = 5_000;

export interface RunningWorker {
  events: WorkerEmitter;
  /** Whether Redis takes writes. */
  isReady(): boolean;
  /** Resolves with the reason if the worker stops because another deployment has taken its Redis over. */
  displaced: Promise<Error>;
  /** Finishes and counts the requests in flight, and leaves all other work in the queue. */
  close(): Promise<void>;
}

/** Starts a worker. Broken settings are refused before Redis is touched. */
export async function runWorker(environment: Environment, log: Log): Promise<RunningWorker> {
  const settings = fcmSettings(environment);
  const webhooks = webhookTarget(environment);
  const guard = await eventGuardOf(environment);
  new Projects(environment).loadAll();

  const store = await openStore(environment, "wait");
  const runner = new Runner(store, settings, log);
  const projects = projectsWithQueues(store.projects.names);
  const heartbeat = {
    id: randomUUID(),
    keepMs: store.keepMs,
    postsWebhooks: webhooks !== undefined,
    projects,
  };
  await sendHeartbeat(store.redis, heartbeat);
  await startDueSends(store);
  for (const name of store.projects.names)
    if (!(await store.redis.exists(keys.pause(name)))) runner.attempts.healthyProjects.add(name);

  const { isReady, canDrain, onError } = monitorRedis(store, log);

  const options = {
    ...RECOVERY,
    ...bullOptions(store.redis),
    runRetryDelay: 500,
    removeOnComplete: { age: COMPLETED_JOBS_KEPT_MS / 1000, count: COMPLETED_JOBS_KEPT },
    removeOnFail: { age: Math.ceil(store.keepMs / 1000), count: 10_000 },
  };
  const processor = jobProcessor({ store, runner, guard, log, onError });
  const load = watchLoad(RECOVERY.lockDuration);
  const consume = (name: string, slots: number, takesBatches = true): Worker =>
    new Consumer(name, processor, { ...options, slots, takesBatches, lockMs: load.lockMs });
  const consumers = [
    consume(QUEUE_NAMES.express, EXPRESS_IN_FLIGHT * store.projects.names.length + SPARE_JOBS.express),
    consume(QUEUE_NAMES.bulk, BULK_IN_FLIGHT / CHUNK_SIZE + SPARE_JOBS.bulk, false),
    ...projects.map((name) => consume(projectQueueName(name), EXPRESS_IN_FLIGHT + SPARE_JOBS.express)),
  ];
  const timers = [
    repeat(30_000, () => removeOldJobs(store), onError),
    ...store.projects.names.map((name) =>
      repeat(1_000, () => store.devices(name).topics.applyDue(), onError),
    ),
    repeat(100, () => runner.lanes.abortEnded(), onError),
    repeat(200, () => startDueSends(store), onError),
    repeat(2_000, () => sendHeartbeat(store.redis, heartbeat), onError),
    load.stop,
  ];
  if (webhooks) {
    const post = (job: Job): Promise<void> =>
      postWebhook(webhooks, webhookJobSchema.parse(job.data), settings);
    consumers.push(
      new Worker(QUEUE_NAMES.webhooks, post, { ...options, concurrency: WEBHOOKS_AT_ONCE }).on(
        "failed",
        (job, { message }) =>
          log.warn({ webhook: job?.id, attempts: job?.attemptsMade, message }, "webhook failed"),
      ),
    );
    timers.push(repeat(250, () => relayOutbox(store, settings.retryMinMs), onError));
  }
  try {
    await Promise.all(consumers.map((consumer) => consumer.on("error", onError).waitUntilReady()));
  } catch (error) {
    // BullMQ never takes a job on a connection that broke before it was ready.
    await close();
    throw explainOutage(error);
  }
  log.info({ projects: store.projects.names, endpoint: settings.endpoint }, "worker ready");

  async function close(): Promise<void> {
    for (const stop of timers) stop();
    runner.lanes.stop();
    // Without Redis nothing can be counted; the next worker takes those jobs over.
    const force = !canDrain();
    const drained = Promise.all(consumers.map((consumer) => consumer.close(force))).then(() =>
      canDrain() ? sendHeartbeat(store.redis, heartbeat, false) : undefined,
    );
    const waited = new AbortController();
    await Promise.race([drained, delay(settings.timeoutMs + DRAIN_MARGIN_MS, undefined, waited)]).catch(
      onError,
    );
    waited.abort();
    runner.close();
    await store.close();
    log.info({}, "worker stopped");
  }
  let closing: Promise<void> | undefined;
  const closeOnce = (): Promise<void> => (closing ??= close());
  const { displaced } = store.deployment;
  store.deployment.watch(log);
  void displaced.then(closeOnce);
  return { events: runner.events, isReady, displaced, close: closeOnce };
}
