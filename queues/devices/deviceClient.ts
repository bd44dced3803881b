import { z } from "zod";
import type { Platform } from "../../src/fcm/request/device.js";
import { projectSchema, tokenSchema, userSchema } from "../../src/fcm/request/request.js";
import { parseInput } from "../../src/parseInput.js";
import { explainOutage } from "../redis/outages.js";
import type { Store } from "../store.js";
import type { Device, DevicePage } from "./device.js";
import type { DeviceRegistry } from "./registry.js";
import { bindingSchema, deviceQuerySchema } from "./requests.js";

export interface ProjectOption {
  /** One of several Firebase projects, by name or id. */
  project?: string;
}

/** A field that is left out keeps its value. */
export interface DeviceBinding extends ProjectOption {
  /** `null` unbinds the device from its user, as at sign-out. */
  user?: string | number | bigint | null;
  platform?: Platform;
  /** Such as `de` or `pt_BR`. It selects one of a send's `translations`. */
  locale?: string;
  /** `fid` if the token is a Firebase installation ID. */
  kind?: Device["kind"];
}

export interface DeviceQuery extends ProjectOption {
  user?: string | number | bigint;
  /** The `next` of the previous page. */
  cursor?: string;
  /** 100 by default, and at most 1,000. */
  limit?: number;
}

/** The device registry, as a program uses it. */
export interface Devices {
  /** Registers the device if it is new, and moves it to `binding.user`. */
  bind(token: string, binding?: DeviceBinding): Promise<Device>;
  /** Takes the device from its user, but with `user` only if it is that user's. Resolves with whether it did. */
  unbind(token: string, options?: ProjectOption & { user?: string | number | bigint }): Promise<boolean>;
  list(query?: DeviceQuery): Promise<DevicePage>;
  /** Resolves with whether the device was registered. */
  remove(token: string, options?: ProjectOption): Promise<boolean>;
}

const deviceSchema = z.strictObject({ token: tokenSchema, project: projectSchema.optional() });
const signOutSchema = deviceSchema.extend({ user: userSchema.optional() });

export function devicesIn(store: Store): Devices {
  async function using<Result>(
    project: string | undefined,
    work: (registry: DeviceRegistry) => Promise<Result>,
  ): Promise<Result> {
    return work(store.devices(store.projects.nameOf(project))).catch((error: unknown) => {
      throw explainOutage(error);
    });
  }
  return {
    async bind(token, { project, ...binding } = {}) {
      const device = parseInput(deviceSchema, { token, project }, "INVALID_REQUEST");
      const details = parseInput(bindingSchema, binding, "INVALID_REQUEST");
      return using(device.project, (registry) => registry.put({ token: device.token, ...details }));
    },
    async unbind(token, options) {
      const device = parseInput(signOutSchema, { ...options, token }, "INVALID_REQUEST");
      return using(device.project, (registry) => registry.unbind(device.token, device.user));
    },
    async list(query = {}) {
      const checked = parseInput(deviceQuerySchema, query, "INVALID_REQUEST");
      return using(checked.project, (registry) => registry.list(checked));
    },
    async remove(token, options) {
      const device = parseInput(deviceSchema, { ...options, token }, "INVALID_REQUEST");
      return (await using(device.project, (registry) => registry.remove([device.token]))) > 0;
    },
  };
}
