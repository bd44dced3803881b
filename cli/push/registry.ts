import type { DeviceRegistry } from "../../queues/devices/registry.js";
import { withStore } from "../../queues/store.js";
import type { Environment } from "../../src/settings/environment.js";

export function withRegistry<Result>(
  environment: Environment,
  project: string | undefined,
  work: (registry: DeviceRegistry) => Promise<Result>,
): Promise<Result> {
  return withStore(environment, (store) => work(store.devices(store.projects.nameOf(project))));
}
