import type { Redis } from "ioredis";
import { luaScript } from "./redis/script.js";

/** A worker that has not reported for this long counts as gone. */
export const WORKER_SILENCE_MS = 10_000;

const constants = { WORKER_SILENCE_MS };
const beat = luaScript("worker/heartbeat", { constants });
const count = luaScript(["shared/workers", "countWorkers"], { constants });

/** What a worker says of itself. A script uses an ability only while every live worker has it. */
export interface Heartbeat {
  id: string;
  keepMs: number;
  postsWebhooks: boolean;
  /** The projects whose own queues it serves. */
  projects: readonly string[];
}

export async function sendHeartbeat(redis: Redis, worker: Heartbeat, isAlive = true): Promise<void> {
  const { id, keepMs, postsWebhooks, projects } = worker;
  // With "timetable", the worker gives a scheduled send its job when the send is due.
  // With "sharing", it runs a job that starts several sends.
  const abilities = ["timetable", "sharing", ...projects.map((project) => `queue:${project}`)];
  await beat(redis, id, Number(isAlive), keepMs, Number(postsWebhooks), ...abilities);
}

/** Returns how many workers are live, and how many of those run an older release. */
export async function liveWorkers(redis: Redis): Promise<{ all: number; older: number }> {
  const [all, older] = (await count(redis)) as [number, number];
  return { all, older };
}
