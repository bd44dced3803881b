import { InputError } from "../../src/errors.js";
import type { Environment } from "../../src/settings/environment.js";
import { type LabFile, type RigSettings, readLabFile } from "../config/labFile.js";
import { requireLabPackages } from "../core/peers.js";
import { hostStateFolder } from "../core/stateFile.js";
import { requireProbeKey } from "../events/probeReceiver.js";
import { AdbReverse } from "../host/adbReverse.js";
import { type LabStation, remoteStation } from "../host/remoteStation.js";
import { joinAppium, startAppium } from "../host/webDriverServer.js";
import { openRig } from "../rigs/openRig.js";
import { withSettings } from "./appiumAccess.js";
import { Lab } from "./lab.js";

/** Few attempts, so that an FCM failure is reported before the test times out. */
const SEND_ATTEMPTS = 3;
const PUSH_SETTINGS = ["FIREBASE_CREDENTIALS", "GOOGLE_APPLICATION_CREDENTIALS", "FCM_ENDPOINT"];

function remoteStationOf({ reader }: LabFile, environment: Environment): LabStation | undefined {
  if (!reader?.url) return undefined;
  const key = environment[reader.keyFrom];
  if (key) return remoteStation(reader.url, key);
  throw new InputError(
    "STATION_KEY_MISSING",
    `The reader at ${new URL(reader.url).origin} needs that service's API key in ${reader.keyFrom}. Set it.`,
  );
}

/** The lab that a lab file describes. Nothing is started or leased yet. */
export function openLab(path: string | undefined, environment: Environment): Lab {
  const { file, secrets } = withSettings(readLabFile(path), environment);
  const { appium, probe, rigs, folder } = file;
  const remote = remoteStationOf(file, environment);
  const reverse = new AdbReverse(environment);
  return new Lab(file, {
    simulated: false,
    stateFolder: hostStateFolder(environment),
    probeKey: probe && requireProbeKey(environment.PUSHTAP_PROBE_KEY),
    secrets,
    pushSettings: Object.fromEntries(
      PUSH_SETTINGS.flatMap((name) => (environment[name] ? [[name, environment[name]]] : [])),
    ),
    async tunnelProbe(phone, port) {
      // A simulator shares this machine's loopback.
      if (!probe?.host && phone.platform === "android") await reverse.require(phone, port);
    },
    close: () => reverse.close(),
    async openAppium() {
      requireLabPackages(appium.url ? ["phones"] : ["phones", "server"]);
      return appium.url
        ? joinAppium(appium.url, appium.grid)
        : startAppium(appium.home ? { APPIUM_HOME: appium.home } : {}, appium.downloadChromedriver);
    },
    openSender: async () =>
      (await import("../../src/fcm/delivery/sender.js")).createSender({
        credentials: environment.FIREBASE_CREDENTIALS,
        endpoint: environment.FCM_ENDPOINT,
        maxAttempts: SEND_ATTEMPTS,
      }),
    openStation: async () => remote ?? (await import("../../src/nfc/station.js")).openStation(),
    openRig: (id) => openRig(rigs.find((rig) => rig.id === id) as RigSettings, folder, environment),
  });
}
