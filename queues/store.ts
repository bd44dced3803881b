import { z } from "zod";
import { InputError } from "../src/errors.js";
import { Projects } from "../src/fcm/account/projects.js";
import { fcmSettings } from "../src/fcm/account/settings.js";
import { TopicClient } from "../src/fcm/topics/client.js";
import { parseInput } from "../src/parseInput.js";
import type { Environment } from "../src/settings/environment.js";
import { Deployment } from "./deployment.js";
import { DeviceRegistry } from "./devices/registry.js";
import { Jobs } from "./jobs.js";
import { FORMAT_VERSION, keys } from "./keys.js";
import type { Log } from "./log.js";
import { sharedRateLimiter } from "./rateLimit.js";
import type { OutagePolicy, RedisClient } from "./redis/connection.js";
import { startWarnings } from "./redis/inspection.js";
import { monitorRedis } from "./redis/monitor.js";
import { explainOutage } from "./redis/outages.js";
import { luaScript } from "./redis/script.js";
import { reachRedis } from "./redis/server.js";

const settingsSchema = z.object({
  PUSHTAP_KEEP_HOURS: z.coerce.number("expected a number of hours").positive().max(87_600).default(168),
});

/** One connection to everything that pushtap keeps in Redis. */
export interface Store {
  redis: RedisClient;
  /** What a service should log about Redis and the settings at its start. */
  warnings: string[];
  /** Where the data lives, in words that follow "in". */
  place: string;
  deployment: Deployment;
  jobs: Jobs;
  projects: Projects;
  /** How long a finished send is kept. */
  keepMs: number;
  devices(project: string): DeviceRegistry;
  /** Throws if this process has no key for the project. */
  topicClient(project: string): TopicClient;
  close(): Promise<void>;
}

const setOnce = luaScript("setOnce", { evenWhenFull: true });

async function checkFormat(redis: RedisClient, name: string): Promise<void> {
  const version = await redis.get(keys.format);
  if (version === null) await setOnce(redis, "format", FORMAT_VERSION);
  else if (version !== String(FORMAT_VERSION)) {
    throw new InputError(
      "NEWER_FORMAT",
      `Redis at ${name} holds pushtap data of format ${version}, and this release reads format ${FORMAT_VERSION}. Upgrade pushtap.`,
    );
  }
}

export async function openStore(
  environment: Environment,
  policy: OutagePolicy = { failAfterMs: 30_000 },
  forService = policy === "wait",
): Promise<Store> {
  const keepHours = parseInput(settingsSchema, environment, "INVALID_SETTING").PUSHTAP_KEEP_HOURS;
  const server = await reachRedis(environment);
  try {
    const redis = await server.connect(policy, forService);
    await checkFormat(redis, server.name);
    const projects = new Projects(environment);
    const deployment = new Deployment(redis, server.place, projects, environment);
    await (forService ? deployment.claim() : deployment.check());
    const jobs = new Jobs(redis, projects.names);
    await Promise.all(Object.values(jobs.queues).map((queue) => queue.waitUntilReady()));
    const topicClients = new Map<string, TopicClient>();
    const topicClient = (project: string): TopicClient => {
      const account = projects.account(project);
      const limiter = sharedRateLimiter(redis, `${account.projectId}:topics`);
      const client = topicClients.get(project) ?? new TopicClient(account, fcmSettings(environment), limiter);
      topicClients.set(project, client);
      return client;
    };
    return {
      redis,
      warnings: forService ? [...projects.warnings, ...(await startWarnings(redis, environment))] : [],
      place: server.place,
      deployment,
      jobs,
      projects,
      keepMs: Math.ceil(keepHours * 3_600_000),
      devices: (project) => new DeviceRegistry(redis, project, () => topicClient(project)),
      topicClient,
      async close() {
        for (const client of topicClients.values()) client.close();
        await jobs.close();
        await server.close();
      },
    };
  } catch (error) {
    await server.close();
    throw explainOutage(error);
  }
}

/** The store of the HTTP API. A caller is told within 2 s if Redis does not answer, and outages are logged. */
export async function openApiStore(environment: Environment, log: Log): Promise<Store> {
  const store = await openStore(environment, { failAfterMs: 2_000 }, true);
  monitorRedis(store, log);
  store.deployment.watch(log);
  return store;
}

/** Opens the store, runs `work` and closes the store again. */
export async function withStore<Result>(
  environment: Environment,
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  const store = await openStore(environment);
  try {
    return await work(store);
  } catch (error) {
    throw explainOutage(error);
  } finally {
    await store.close();
  }
}
