import type { Bridge } from "../bridge.js";
import { biometrics } from "./biometrics.js";
import { camera } from "./camera.js";
import { deviceInfo } from "./deviceInfo.js";
import { dialog } from "./dialog.js";
import { files } from "./files.js";
import { geolocation } from "./geolocation.js";
import { housekeeping } from "./housekeeping.js";
import { localNotifications } from "./localNotifications.js";
import { microphone } from "./microphone.js";
import { network } from "./network.js";
import { otherApps } from "./otherApps.js";
import type { Plugin } from "./plugin.js";
import { scanner } from "./scanner.js";
import { secureStorage } from "./secureStorage.js";
import type { System } from "./system.js";

const MODELS = [
  biometrics,
  camera,
  deviceInfo,
  dialog,
  files,
  geolocation,
  housekeeping,
  localNotifications,
  microphone,
  network,
  otherApps,
  scanner,
  secureStorage,
];

/** NativePHP's `@android` and `@ios` ask this function. */
const ALWAYS_OFFERED = "Device.GetInfo";

export function makePlugins(system: System): Plugin[] {
  return MODELS.map((model) => model(system));
}

/** Answers the everyday functions that the build declares. A build that declares nothing gets them all. */
export function offerPlugins(plugins: readonly Plugin[], bridge: Bridge): void {
  const { declared } = bridge.build;
  for (const [name, run] of plugins.flatMap(({ functions }) => Object.entries(functions))) {
    const isOffered = declared.length === 0 || declared.includes(name) || name === ALWAYS_OFFERED;
    if (isOffered && !bridge.has(name)) bridge.set(name, run);
  }
}
