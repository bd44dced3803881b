import { DEFAULT_PROJECT } from "../src/fcm/account/projects.js";
import type { Problem } from "../src/fcm/request/outcome.js";
import { liveWorkers } from "./heartbeat.js";
import { keys } from "./keys.js";
import type { Store } from "./store.js";

export interface ProjectOverview {
  name: string;
  devices: number;
  /** Messages since Redis was empty. */
  accepted: number;
  dead: number;
  failed: number;
  paused?: Problem;
}

export interface Overview {
  workers: number;
  openSends: number;
  projects: ProjectOverview[];
}

export async function countWorkers(store: Store): Promise<number> {
  return (await liveWorkers(store.redis)).all;
}

/** The state of the whole service, over all of its workers. */
export async function readOverview(store: Store): Promise<Overview> {
  const [workers, openSends, totals] = await Promise.all([
    countWorkers(store),
    store.redis.zcard(keys.openSends),
    store.redis.hgetall(keys.totals),
  ]);
  const names = new Set([
    ...store.projects.names,
    ...Object.keys(totals).map((field) => field.replace(/^\w+:/, "")),
  ]);
  const describe = async (name: string): Promise<ProjectOverview> => {
    const reason = await store.redis.hget(keys.pause(name), "reason");
    return {
      name,
      devices: await store.devices(name).count({ kind: "all" }),
      accepted: Number(totals[`accepted:${name}`] ?? 0),
      dead: Number(totals[`dead:${name}`] ?? 0),
      failed: Number(totals[`failed:${name}`] ?? 0),
      paused: reason ? (JSON.parse(reason) as Problem) : undefined,
    };
  };
  return {
    workers,
    openSends,
    projects: await Promise.all([...(names.size > 0 ? names : [DEFAULT_PROJECT])].map(describe)),
  };
}
