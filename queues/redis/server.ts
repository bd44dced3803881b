import type { Redis, RedisOptions } from "ioredis";
import { z } from "zod";
import { messageOf, PushtapError } from "../../src/errors.js";
import { parseInput } from "../../src/parseInput.js";
import { dataFolder, type Environment } from "../../src/settings/environment.js";
import { BatchingRedis } from "./batchingRedis.js";
import { holdPrivateRedis } from "./privateRedis.js";

const settingsSchema = z.object({
  REDIS_URL: z.url({ protocol: /^rediss?$/, error: "expected a redis:// or rediss:// URL" }).optional(),
});

const CONNECT_TIMEOUT_MS = 5_000;

/** How a client meets an outage: a worker waits it out, while a caller is told within so many milliseconds. */
export type Patience = "wait" | { failAfterMs: number };

/** The Redis of the settings: the one at `REDIS_URL`, or else the private one. */
export interface RedisServer {
  /** Where it is, without its password. */
  name: string;
  connect(patience: Patience): Promise<Redis>;
  /** Closes every client, and lets go of the private Redis. */
  close(): Promise<void>;
}

function clientOptions(patience: Patience): Omit<RedisOptions, "replyMapping"> {
  return {
    lazyConnect: true,
    connectTimeout: CONNECT_TIMEOUT_MS,
    disconnectTimeout: 100,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    ...(patience === "wait"
      ? { maxRetriesPerRequest: null }
      : { maxRetriesPerRequest: 0, enableOfflineQueue: false, commandTimeout: patience.failAfterMs }),
  };
}

async function open(client: Redis, name: string): Promise<Redis> {
  let cause: unknown;
  // An outage shows in the commands that fail or wait; unheard, the event would be printed.
  client.on("error", (error) => {
    cause ??= error;
  });
  try {
    await client.connect();
    // Where the URL's database does not exist, ioredis would carry on in database 0.
    if (client.options.db) await client.select(client.options.db);
    return client;
  } catch (error) {
    client.disconnect();
    throw new PushtapError(
      "REDIS_UNAVAILABLE",
      `Cannot use Redis at ${name}: ${messageOf(cause ?? error).replace(/\.$/, "")}. Check that it runs, and REDIS_URL.`,
    );
  }
}

export async function reachRedis(environment: Environment): Promise<RedisServer> {
  const { REDIS_URL: url } = parseInput(settingsSchema, environment, "INVALID_SETTING");
  const ownRedis = url === undefined ? await holdPrivateRedis(dataFolder(environment)) : undefined;
  const name = ownRedis?.socketPath ?? new URL(url ?? "").host;
  const clients: Redis[] = [];
  return {
    name,
    connect(patience) {
      const options = clientOptions(patience);
      const client =
        url === undefined ? new BatchingRedis({ ...options, path: name }) : new BatchingRedis(url, options);
      clients.push(client);
      return open(client, name);
    },
    async close() {
      for (const client of clients) client.disconnect();
      await ownRedis?.release();
    },
  };
}

/** Whether an error says that Redis cannot take a command now, as opposed to a fault in the command. */
export function isRedisOutage(error: unknown): boolean {
  return /^(Stream isn't writeable|Connection is closed|Command timed out|Reached the max retries)|\b(LOADING|OOM|READONLY|MISCONF|BUSY|MASTERDOWN)\b/.test(
    messageOf(error),
  );
}
