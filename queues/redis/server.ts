import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { messageOf, PushtapError } from "../../src/errors.js";
import { dataFolder, type Environment } from "../../src/settings/environment.js";
import { ensureDataFolder } from "../../src/settings/privateFolder.js";
import { keys } from "../keys.js";
import { type Address, redisAddress } from "./address.js";
import { isCluster, Topology } from "./cluster.js";
import { type OutagePolicy, RedisClient } from "./connection.js";
import { readInfo, requireUsable } from "./inspection.js";
import { causeOf } from "./outages.js";
import { holdPrivateRedis } from "./privateRedis.js";

export { isRedisOutage } from "./outages.js";

const START_POLICY = { failAfterMs: 30_000 };
const LOADING_POLL_MS = 500;
const MAX_REDIRECTS = 5;

/** The Redis of the settings: the one at `PUSHTAP_REDIS_URL`, or else the private one. */
export interface RedisServer {
  /** Its address, without the password. */
  name: string;
  /** Where the data lives, in words that follow "in". */
  place: string;
  /** With `forService`, a Redis that could not run the queue is refused. A full one is not: the service drains it. */
  connect(policy: OutagePolicy, forService?: boolean): Promise<RedisClient>;
  /** Closes every client, and releases the private Redis. */
  close(): Promise<void>;
}

/** Fails at the first error, where ioredis would go on trying. */
async function open(client: RedisClient): Promise<void> {
  const failed = once(client, "error").then(([error]: Error[]) => {
    throw new Error(messageOf(error).replace(/^All sentinels.*Last error/, "no sentinel names the primary"));
  });
  await Promise.race([failed, client.connect()]);
  const isLoading = (error: unknown): boolean => messageOf(error).startsWith("LOADING");
  while (await client.ping().then(() => false, isLoading)) await delay(LOADING_POLL_MS);
  // Where the URL's database does not exist, ioredis would carry on in database 0.
  if (client.options.db) await client.select(client.options.db);
}

/** Runs a command, and runs it again on the node that a MOVED reply names. */
async function followingRedirects<Reply>(client: RedisClient, command: () => Promise<Reply>): Promise<Reply> {
  for (let redirects = 0; ; redirects++) {
    try {
      return await command();
    } catch (error) {
      if (redirects === MAX_REDIRECTS || !client.topology?.redirect(error)) throw error;
      await once(client, "ready");
    }
  }
}

async function joinCluster(client: RedisClient): Promise<void> {
  const topology = new Topology({ host: client.options.host ?? "", port: client.options.port ?? 0 });
  client.joinCluster(topology);
  const hasFormat = (): Promise<number> => followingRedirects(client, () => client.exists(keys.format));
  const shards = await topology.discover(client);
  if ((await hasFormat()) || shards !== 1) return;
  topology.tagsKeys = false;
  topology.tagsKeys = !(await hasFormat());
}

async function connect(first: RedisClient, policy: OutagePolicy, forService: boolean): Promise<RedisClient> {
  await open(first);
  if (await isCluster(first)) await joinCluster(first);
  if (forService) await requireUsable(first);
  if (policy !== "wait") return first;
  // The checks ran on a connection that fails. On one that waits, an unusable Redis would hang the start.
  const waiting = first.sibling(policy);
  await open(waiting);
  first.disconnect();
  return waiting;
}

async function explainRefusal(client: RedisClient, name: string, error: unknown): Promise<PushtapError> {
  const info = /unknown command/.test(causeOf(error)) ? await readInfo(client) : {};
  // Valkey has renamed the field.
  const isSentinel = (info.redis_mode ?? info.server_mode) === "sentinel";
  const advice = isSentinel
    ? `It is a sentinel, so write PUSHTAP_REDIS_URL as redis+sentinel://${name}/NAME.`
    : "Check that it runs and takes writes, and check PUSHTAP_REDIS_URL.";
  return new PushtapError("REDIS_UNAVAILABLE", `Cannot use Redis at ${name}: ${causeOf(error)}. ${advice}`);
}

export async function reachRedis(environment: Environment): Promise<RedisServer> {
  const given = redisAddress(environment);
  const ownRedis = given ? undefined : await holdPrivateRedis(ensureDataFolder(environment));
  const path = ownRedis?.socketPath ?? "";
  const address: Address = given ?? { name: path, options: { path } };
  const clients: RedisClient[] = [];
  return {
    name: address.name,
    place: given
      ? `Redis at ${address.name}, database ${address.options.db ?? Number(new URL(address.url ?? "").pathname.slice(1))}`
      : `the private Redis in ${dataFolder(environment)}`,
    async connect(policy, forService = policy === "wait") {
      const client = new RedisClient(address, policy === "wait" ? START_POLICY : policy);
      clients.push(client);
      try {
        return await connect(client, policy, forService);
      } catch (error) {
        const refusal = await explainRefusal(client, address.name, error);
        client.close();
        throw refusal;
      }
    },
    async close() {
      for (const client of clients) client.close();
      await ownRedis?.release();
    },
  };
}
