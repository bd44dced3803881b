import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type TemporaryFolder, temporaryFolder } from "../../../src/process/leftovers.js";
import type { Device } from "../device.js";
import type { PushPlugin } from "../pushPlugin.js";

export interface Position {
  latitude: number;
  longitude: number;
}

/** The Royal Observatory in Greenwich. */
export const DEFAULT_POSITION: Position = { latitude: 51.4779, longitude: -0.0015 };

/** The services of the phone's operating system that the plugins use. */
export class System {
  readonly device: Device;
  readonly push: PushPlugin;
  readonly keychain = new Map<string, string>();
  /** By id, the callbacks for each new position. */
  readonly watches = new Map<string, () => void>();
  position = DEFAULT_POSITION;
  #cache: TemporaryFolder | undefined;

  constructor(device: Device, push: PushPlugin) {
    this.device = device;
    this.push = push;
  }

  setPosition(position: Position): void {
    this.position = position;
    for (const report of this.watches.values()) report();
  }

  /** Fires an event in the app's page, after the request that called the plugin. It dies with the process. */
  emit(event: string, payload: object): void {
    const { device } = this;
    const { pid } = device;
    device.later(async () => {
      if (!device.isRunning || device.pid !== pid) return;
      await device.app.settle();
      await device.app.fire(event, JSON.stringify(payload), true);
    });
  }

  /** Writes a new file into the app's cache, and returns its path. */
  saveToCache(prefix: string, extension: string, content: Buffer): string {
    this.#cache ??= temporaryFolder("pushtap-cache-");
    this.device.parts.sandbox.add(this.#cache.path);
    const path = join(this.#cache.path, `${prefix}_${randomUUID()}.${extension}`);
    writeFileSync(path, content);
    return path;
  }

  emptyCache(): void {
    this.#cache?.remove();
    this.#cache = undefined;
  }
}
