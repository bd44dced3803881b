import type { Redis } from "ioredis";
import { PushtapError } from "../../src/errors.js";
import type { RegistryAudience } from "../../src/fcm/message/prepare.js";
import type { Platform } from "../../src/fcm/request/device.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import type { TopicClient } from "../../src/fcm/topics/client.js";
import { keys } from "../keys.js";
import {
  type Addressee,
  addresseeOf,
  type Device,
  type DevicePage,
  deviceOf,
  idOf,
  type RemovalReason,
  type StoredDevice,
  unpack,
} from "./device.js";
import { countOfUsers, devicesOfUsers, page, register, removeUnlessSeenAfter, unbind } from "./scripts.js";
import { SLICE_SIZE, slices } from "./slices.js";
import { type PendingChange, UserTopics } from "./userTopics.js";

/** A field that is left out keeps its value. */
export interface Registration {
  token: string;
  kind?: Device["kind"] | null;
  /** `null` unbinds the device from its user. */
  user?: string | null;
  platform?: Platform | null;
  locale?: string | null;
  seenAt?: number;
  /** Counts only for a new device. */
  registeredAt?: number;
  /** The registration does not claim the device. */
  isUnclaimed?: boolean;
}

/** `moved` took the device from another user. `outdated` changed nothing: it was seen before the device's user was set. */
export type Effect = "added" | "updated" | "moved" | "outdated";

export interface DeviceWindow {
  devices: Addressee[];
  /** How many devices were read, including those of other platforms. */
  scanned: number;
  next: string | null;
}

const NO_LIMIT = -1;

type Counted = [count: number, pending: PendingChange[]];
type Registered = [effects: Effect[], last: string, pending: PendingChange[]];

function addresseesOn(platform: Platform | undefined, stored: StoredDevice[]): Addressee[] {
  return stored.map(addresseeOf).filter((device) => !platform || device.platform === platform);
}

/** The devices of one Firebase project, and the users who own them. */
export class DeviceRegistry {
  readonly topics: UserTopics;
  readonly #redis: Redis;
  readonly #project: string;

  constructor(redis: Redis, project: string, topicClient: () => TopicClient) {
    this.topics = new UserTopics(redis, project, topicClient);
    this.#redis = redis;
    this.#project = project;
  }

  /** Registers a device for a caller without the API key. It leaves the device's user as it is. */
  async registerUnclaimed(
    device: Pick<Registration, "token" | "kind" | "platform" | "locale">,
    maxUnclaimed: number,
  ): Promise<void> {
    await this.#register([{ ...device, isUnclaimed: true }], maxUnclaimed);
  }

  async put(registration: Registration): Promise<Device> {
    const [, stored, pending] = await this.#register([registration], NO_LIMIT);
    await this.topics.tryNow(pending);
    return deviceOf(unpack(stored));
  }

  /** Takes a device from its user, but with `user` only if it is that user's. Returns whether it did. */
  async unbind(token: string, user = ""): Promise<boolean> {
    const [unbound, pending] = (await unbind(this.#redis, this.#project, idOf(token), user)) as Counted;
    await this.topics.tryNow(pending);
    return unbound === 1;
  }

  /** Returns what each registration did. Their topics are left to a worker. */
  async putMany(registrations: readonly Registration[]): Promise<Effect[]> {
    const effects: Effect[] = [];
    for (const slice of slices(registrations)) effects.push(...(await this.#register(slice, NO_LIMIT))[0]);
    return effects;
  }

  async get(token: string): Promise<Device | undefined> {
    const stored = await this.#redis.hget(keys.devices(this.#project), idOf(token));
    return stored ? deviceOf(unpack(stored)) : undefined;
  }

  /** The device of each token, in the same order, or undefined where a token is not registered. */
  async find(tokens: readonly string[]): Promise<(Addressee | undefined)[]> {
    if (tokens.length === 0) return [];
    const found = await this.#redis.hmget(keys.devices(this.#project), ...tokens.map(idOf));
    return found.map((stored) => (stored ? addresseeOf(unpack(stored)) : undefined));
  }

  /**
   * Removes the devices, and returns how many. With `time`, it keeps those that were registered again after it, and
   * leaves their topics to a worker.
   */
  async remove(
    tokens: readonly string[],
    time?: number,
    reason: RemovalReason = time === undefined ? "deleted" : "dead",
  ): Promise<number> {
    let removed = 0;
    for (const slice of slices(tokens)) {
      const args = [time ?? Number.MAX_SAFE_INTEGER, reason, ...slice.map(idOf)];
      const [count, pending] = (await removeUnlessSeenAfter(this.#redis, this.#project, ...args)) as Counted;
      if (time === undefined) await this.topics.tryNow(pending);
      removed += count;
    }
    return removed;
  }

  /** Removes the devices last seen before `time`, or with `dryRun` only counts them. */
  async prune(time: number, dryRun: boolean): Promise<number> {
    let count = 0;
    for await (const devices of this.scan()) {
      const stale = devices.filter(([, , , , seenAt]) => seenAt <= time).map(([token]) => token);
      count += dryRun ? stale.length : await this.remove(stale, time, "pruned");
    }
    return count;
  }

  async list(query: { user?: string; cursor?: string; limit: number }): Promise<DevicePage> {
    const { stored, next } = await this.#page(query.cursor ?? "", query.limit, query.user);
    return { devices: stored.map(deviceOf), next };
  }

  /** Reads the `size` devices after `cursor`, which is "" at first, and returns those of the platform. */
  async window(cursor: string, size: number, platform?: Platform): Promise<DeviceWindow> {
    const { stored, next } = await this.#page(cursor, size);
    return { devices: addresseesOn(platform, stored), scanned: stored.length, next };
  }

  /** The devices of the users, in the users' order. */
  async ofUsers(users: readonly string[], platform?: Platform): Promise<Addressee[]> {
    const found: Addressee[][] = [];
    for (const slice of slices(users)) {
      const stored = (await devicesOfUsers(this.#redis, this.#project, ...slice)) as string[];
      found.push(addresseesOn(platform, stored.map(unpack)));
    }
    return found.flat();
  }

  /** For all devices of one platform this is an upper bound, since an exact count would read the registry. */
  async count(audience: RegistryAudience): Promise<number> {
    if (audience.kind === "all") return this.#redis.hlen(keys.devices(this.#project));
    let count = 0;
    for (const users of slices(audience.users)) {
      count += audience.platform
        ? (await this.ofUsers(users, audience.platform)).length
        : Number(await countOfUsers(this.#redis, this.#project, ...users));
    }
    return count;
  }

  /** Streams the audience's devices, a page at a time. */
  async *recipients(audience: RegistryAudience): AsyncGenerator<(Recipient & Addressee)[]> {
    const { platform } = audience;
    let row = 0;
    const numbered = (device: Addressee): Recipient & Addressee => ({ row: ++row, ...device });
    if (audience.kind === "all") {
      for await (const stored of this.scan()) yield addresseesOn(platform, stored).map(numbered);
    } else {
      for (const users of slices(audience.users)) yield (await this.ofUsers(users, platform)).map(numbered);
    }
  }

  /** Pages by id, so a device that stays registered comes exactly once. Redis's SCAN may repeat one. */
  async *scan(): AsyncGenerator<StoredDevice[]> {
    for (let cursor: string | null = ""; cursor !== null; ) {
      const { stored, next } = await this.#page(cursor, SLICE_SIZE);
      yield stored;
      cursor = next;
    }
  }

  async #register(registrations: readonly Registration[], maxUnclaimed: number): Promise<Registered> {
    const args = registrations.flatMap((device) => [
      idOf(device.token),
      device.token,
      device.user === undefined ? "" : `=${device.user ?? ""}`,
      device.platform ?? "",
      device.locale ?? "",
      device.kind ?? "",
      device.registeredAt ?? "",
      device.seenAt ?? "",
      device.isUnclaimed ? 1 : 0,
    ]);
    const reply = await register(this.#redis, this.#project, maxUnclaimed, ...args);
    if (reply) return reply as Registered;
    throw new PushtapError(
      "REGISTRY_FULL",
      "The registry holds its limit of unclaimed devices. Bind or prune them, or raise PUSHTAP_MAX_UNCLAIMED_DEVICES.",
    );
  }

  async #page(
    cursor: string,
    size: number,
    user = "",
  ): Promise<{ stored: StoredDevice[]; next: string | null }> {
    const [found, next] = (await page(this.#redis, this.#project, user, cursor, size)) as [string[], string?];
    return { stored: found.map(unpack), next: next ?? null };
  }
}
