import { spawn } from "node:child_process";
import { connect, type Socket } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { InputError, PushtapError } from "../../src/errors.js";
import { packagePath } from "../../src/packagePath.js";
import { findProgram } from "../../src/process/findProgram.js";
import { privatePaths } from "./privatePaths.js";

const START_TIMEOUT_MS = 60_000;
const CONNECT_EVERY_MS = 25;

const HOW_TO_GET_REDIS: Record<string, string> = {
  linux: 'run "sudo apt-get install redis-server"',
  darwin: 'run "brew install redis"',
  win32: "run one in WSL or Docker",
};

/** Returns the ways to give the queue a Redis on this system, as a sentence. */
export function howToGetRedis(platform: string = process.platform): string {
  const install = HOW_TO_GET_REDIS[platform] ?? "install redis-server";
  return platform === "win32"
    ? `Set PUSHTAP_REDIS_URL to a Redis, such as Herd Pro's, or ${install}.`
    : `Set PUSHTAP_REDIS_URL, or ${install} to get a private one.`;
}

/** The private Redis listens on a Unix socket, so Windows has none. */
export function findRedisServer(
  searchPath?: string,
  platform: string = process.platform,
): string | undefined {
  return platform === "win32" ? undefined : findProgram(["redis-server", "valkey-server"], searchPath);
}

function noRedis(platform: string = process.platform): InputError {
  return new InputError("REDIS_MISSING", `The queue needs Redis. ${howToGetRedis(platform)}`);
}

export interface PrivateRedis {
  socketPath: string;
  /** Stops Redis and waits for that, unless another command still uses it. */
  release(): Promise<void>;
}

/** Connects to the keeper and waits for its greeting. Returns undefined if no keeper runs, or it is shutting down. */
function connectToKeeper(keeperSocket: string): Promise<Socket | undefined> {
  return new Promise((resolve, reject) => {
    const socket = connect(keeperSocket).setEncoding("utf8");
    let received = "";
    socket.on("error", () => {}).on("close", () => resolve(undefined));
    socket.on("data", (text: string) => {
      received += text;
      if (!received.endsWith("\n")) return;
      const greeting = String(JSON.parse(received));
      if (greeting === "ready") return resolve(socket);
      reject(new PushtapError("REDIS_UNAVAILABLE", greeting));
      socket.destroy();
    });
  });
}

async function reachKeeper(dataFolder: string, keeperSocket: string): Promise<Socket> {
  let starting = false;
  for (const giveUpAt = Date.now() + START_TIMEOUT_MS; Date.now() < giveUpAt; await delay(CONNECT_EVERY_MS)) {
    const socket = await connectToKeeper(keeperSocket);
    if (socket) return socket.unref();
    if (starting) continue;
    const program = findRedisServer();
    if (!program) throw noRedis();
    starting = true;
    const args = [packagePath("dist/queues/redis/keeper.js"), dataFolder, program];
    spawn(process.execPath, args, { detached: true, stdio: "ignore", env: {} })
      .on("exit", () => {
        starting = false;
      })
      .unref();
  }
  throw new PushtapError(
    "REDIS_UNAVAILABLE",
    `The private Redis in ${dataFolder} did not start. Set PUSHTAP_REDIS_URL to use another.`,
  );
}

/** Starts or joins the Redis of a data folder, and keeps it running until released. */
export async function holdPrivateRedis(
  dataFolder: string,
  platform: string = process.platform,
): Promise<PrivateRedis> {
  if (platform === "win32") throw noRedis(platform);
  const { redisSocket, keeperSocket } = privatePaths(dataFolder);
  let released = false;
  let holding: Promise<Socket | undefined>;

  async function hold(): Promise<Socket> {
    const socket = await reachKeeper(dataFolder, keeperSocket);
    socket.once("close", () => {
      // The keeper was killed. If no new one starts, the Redis client reports the outage.
      if (!released) holding = hold().catch(() => undefined);
    });
    return socket;
  }

  holding = hold();
  await holding;
  return {
    socketPath: redisSocket,
    async release() {
      released = true;
      const socket = await holding;
      if (socket && !socket.closed) await new Promise((resolve) => socket.ref().end().once("close", resolve));
    },
  };
}
