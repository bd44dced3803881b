import { DEFAULT_PROJECT } from "../../src/fcm/account/projects.js";
import type { Device, StoredRemoval } from "../devices/device.js";
import type { DeviceRegistry } from "../devices/registry.js";
import { keys } from "../keys.js";
import type { Store } from "../store.js";
import type { RemovedDevice, UserRecord } from "./shapes.js";

/** What the registries hold of one user. */
export type Holdings = Pick<UserRecord, "devices" | "removedDevices" | "topics">;

/** Redis is asked too, since a process without keys knows no project by name. */
export async function allProjects({ redis, projects }: Store): Promise<string[]> {
  const [registered, totals] = await Promise.all([redis.smembers(keys.projects), redis.hkeys(keys.totals)]);
  const sentTo = totals.map((field) => field.replace(/^\w+:/, ""));
  return [...new Set([DEFAULT_PROJECT, ...projects.names, ...registered, ...sentTo])];
}

export async function devicesOf(registry: DeviceRegistry, user: string): Promise<Device[]> {
  const devices: Device[] = [];
  for (let cursor: string | null = ""; cursor !== null; ) {
    const page = await registry.list({ user, cursor, limit: 500 });
    devices.push(...page.devices);
    cursor = page.next;
  }
  return devices;
}

function removedDevice(project: string, stored: StoredRemoval): RemovedDevice {
  const [token, platform, reason, registeredAt, removedAt] = stored;
  return {
    project,
    token,
    platform: platform || null,
    reason,
    registeredAt: new Date(registeredAt).toISOString(),
    removedAt: new Date(removedAt).toISOString(),
  };
}

async function holdingsIn(store: Store, project: string, user: string): Promise<Holdings> {
  const registry = store.devices(project);
  const [devices, removed, topics] = await Promise.all([
    devicesOf(registry, user),
    store.redis.get(keys.removedPrefix(project) + user),
    registry.topics.of(user),
  ]);
  return {
    devices: devices.map((device) => ({ ...device, project })),
    removedDevices: (JSON.parse(removed ?? "[]") as StoredRemoval[]).map((stored) =>
      removedDevice(project, stored),
    ),
    topics: topics.map((name) => ({ project, name })),
  };
}

export async function holdingsOf(store: Store, user: string): Promise<Holdings> {
  const all = await Promise.all(
    (await allProjects(store)).map((project) => holdingsIn(store, project, user)),
  );
  return {
    devices: all.flatMap(({ devices }) => devices),
    removedDevices: all.flatMap(({ removedDevices }) => removedDevices),
    topics: all.flatMap(({ topics }) => topics),
  };
}
