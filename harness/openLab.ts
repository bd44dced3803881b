import type { Environment } from "../src/settings/environment.js";
import { requireProbeKey } from "./events/probeReceiver.js";
import { hostStateFolder } from "./host/stateFile.js";
import { joinAppium, startAppium } from "./host/webDriverServer.js";
import { Lab } from "./lab.js";
import { requireLabPackages } from "./peers.js";
import { openRig } from "./rigs/openRig.js";
import { type RigSettings, readLabFile } from "./setup/labFile.js";

/** A test should hear of FCM trouble while it still has time to. */
const SEND_ATTEMPTS = 3;

/** The lab that a lab file describes. Nothing is started or leased yet. */
export function openLab(path: string | undefined, environment: Environment): Lab {
  const file = readLabFile(path);
  const { appium, probe, rigs, folder } = file;
  return new Lab(file, {
    simulated: false,
    stateFolder: hostStateFolder(environment),
    probeKey: probe && requireProbeKey(environment.PUSHTAP_PROBE_KEY),
    async openAppium() {
      requireLabPackages(appium.url ? ["phones"] : ["phones", "server"]);
      return appium.url
        ? joinAppium(appium.url)
        : startAppium(appium.home ? { APPIUM_HOME: appium.home } : {});
    },
    openSender: async () =>
      (await import("../src/fcm/sender.js")).createSender({
        credentials: environment.FIREBASE_CREDENTIALS,
        endpoint: environment.FCM_ENDPOINT,
        maxAttempts: SEND_ATTEMPTS,
      }),
    openStation: async () => (await import("../src/nfc/station.js")).openStation(),
    openRig: (id) => openRig(rigs.find((rig) => rig.id === id) as RigSettings, folder, environment),
  });
}
