import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Emulator, startEmulator } from "../../simulators/fcm/emulator.js";
import { SimulatedReader, simulatedStation } from "../../simulators/nfc/simulatedReader.js";
import { nfcEvent } from "../../simulators/phone/app.js";
import { IOS_BUILD } from "../../simulators/phone/device.js";
import { OWN_CLASSES } from "../../simulators/phone/imitated/laravelApp.js";
import { NFC_FUNCTIONS } from "../../simulators/phone/nfcPlugin.js";
import type { SimulatedPhone } from "../../simulators/phone/simulatedPhone.js";
import { assemble, together } from "../../src/process/assemble.js";
import { temporaryFolder } from "../../src/process/leftovers.js";
import { type LabFile, type PhoneSettings, parseLabFile } from "../config/labFile.js";
import type { PhoneControls } from "../core/phoneControls.js";
import type { VirtualAccess } from "../core/virtualAccess.js";
import { Lab } from "../lab/lab.js";
import { controlsOf } from "./phoneControls.js";
import { simulatedRig } from "./simulatedRig.js";
import { type Simulator, startSimulator } from "./simulator.js";

// What the simulated and the virtual lab share: everything but the app.

export interface PhoneChoice {
  name: string;
  platform: "android" | "ios";
}

/** Running parts to use. The caller closes them. */
export interface SharedParts {
  simulator?: Simulator;
  emulator?: Emulator;
}

export interface ModelLab<Phone extends SimulatedPhone> extends SharedParts {
  /** Set for virtual phones, which the tests reach without Appium. */
  accessTo?(phone: Phone, plugIntoAppium: () => Promise<string>): VirtualAccess;
  /** Whether the phones have the stand-in for the NFC plugin. */
  hasNfcStandIn: boolean;
  openPhone(settings: PhoneSettings, emulator: Emulator, probeKey?: string): Promise<Phone>;
  reinstall?(phone: Phone, hasNewPlugins: boolean): Promise<void>;
  /** May complete the lab file with what only the installed app can tell. */
  onInstalled?(phone: Phone): void;
}

interface Opened<Phone> {
  phone: Phone;
  controls: PhoneControls;
  access?: VirtualAccess;
}

/** One phone of each platform. Only those in `wanted` are started, unless it holds a name that the run will refuse. */
export function bothPlatforms(kind: string, wanted?: readonly string[]): PhoneChoice[] {
  const phones = (["android", "ios"] as const).map((platform) => ({ name: `${kind}-${platform}`, platform }));
  const chosen = phones.filter(({ name }) => wanted?.includes(name));
  return wanted && chosen.length === new Set(wanted).size ? chosen : phones;
}

/** The lab file that `settings` give, with modelled phones, rigs and a reader in place of any real ones. */
export function modelLabFile(
  settings: Record<string, unknown>,
  path: string,
  phones: readonly PhoneChoice[],
): LabFile {
  const modelled = {
    app: { ...Object(settings.app), install: {}, iosBuild: IOS_BUILD },
    appium: {},
    phones: phones.map(({ name, platform }) => ({
      name,
      platform,
      udid: `simulated-${randomUUID().slice(0, 8)}`,
    })),
    rigs: [],
    reader: {},
    retries: 0,
  };
  const file = parseLabFile({ version: 1, ...settings, ...modelled }, path);
  return { ...file, phones: file.phones.map((phone) => ({ ...phone, rig: phone.udid })) };
}

/** The lab finds the stand-in's bridge names as it does a real plugin's. */
function writeNfcManifest(path: string): string {
  const manifest = {
    namespace: "Nfc",
    bridge_functions: Object.values(NFC_FUNCTIONS).map((name) => ({
      name,
      android: `simulated.${name}`,
      ios: name,
    })),
    events: Object.keys(OWN_CLASSES).filter((name) => name.startsWith(nfcEvent(""))),
  };
  writeFileSync(path, JSON.stringify(manifest));
  return path;
}

/** A lab whose phones, FCM, reader and tags are models. Appium and all the lab's own code are real. */
export function openModelLab<Phone extends SimulatedPhone>(
  file: LabFile,
  model: ModelLab<Phone>,
): Promise<Lab> {
  return assemble(async (onClose, close) => {
    const virtual = model.accessTo !== undefined;
    const shared = model.simulator?.emulator ?? model.emulator;
    const emulator = shared ?? (await startEmulator());
    if (!shared) onClose(emulator.close);
    const probeKey = file.probe && randomUUID();
    const phones = new Map<string, Opened<Phone>>();
    const openSimulator = async (): Promise<Simulator> => {
      if (model.simulator) return model.simulator;
      const own = await startSimulator(emulator);
      onClose(own.close);
      return own;
    };
    let opening: Promise<Simulator> | undefined;
    const plugIn = async (udid: string, phone: Phone): Promise<string> => {
      opening ??= openSimulator();
      const simulator = await opening;
      if (!simulator.phones.has(udid)) onClose(() => simulator.phones.delete(udid));
      simulator.phones.set(udid, phone);
      return simulator.appiumUrl;
    };
    const openPhone = async (settings: PhoneSettings): Promise<void> => {
      const phone = await model.openPhone(settings, emulator, probeKey);
      onClose(phone.close);
      const access = model.accessTo?.(phone, () => plugIn(settings.udid, phone));
      phones.set(settings.udid, { phone, controls: controlsOf(phone, virtual), access });
      model.onInstalled?.(phone);
      if (!virtual) await plugIn(settings.udid, phone);
    };
    if (!virtual) opening = openSimulator();
    const [simulator] = await together([opening, ...file.phones.map(openPhone)]);

    // No other lab uses these phones, so their leases and quarantine records are temporary.
    const { path: stateFolder, remove } = temporaryFolder("pushtap-lab-");
    onClose(remove);
    if (model.hasNfcStandIn) file.nfc.manifest = writeNfcManifest(join(stateFolder, "nativephp.json"));
    const reader = new SimulatedReader();
    const opened = (udid: string) => phones.get(udid) as Opened<Phone>;
    return new Lab(file, {
      simulated: true,
      virtual,
      stateFolder,
      probeKey,
      pushSettings: emulator.settings,
      controlsOf: (udid) => opened(udid).controls,
      accessTo: (udid) => opened(udid).access,
      async reinstall(hasNewPlugins) {
        await together([...phones.values()].map(({ phone }) => model.reinstall?.(phone, hasNewPlugins)));
      },
      openAppium: async () => ({ url: simulator?.appiumUrl ?? "", stop: async () => {} }),
      openSender: async () =>
        (await import("../../src/fcm/delivery/sender.js")).createSender({
          credentials: emulator.serviceAccount,
          endpoint: emulator.url,
          rateLimit: 0,
        }),
      openStation: async () => simulatedStation(reader),
      openRig: async (udid) => simulatedRig(udid, opened(udid).phone, reader),
      close,
    });
  });
}
