import type { Sender } from "../../src/fcm/delivery/sender.js";
import type { LabFile, PhoneSettings } from "../config/labFile.js";
import { nfcFunctionsOf } from "../config/nfcFunctions.js";
import type { PhoneControls } from "../core/phoneControls.js";
import type { Rig } from "../core/rig.js";
import type { VirtualAccess } from "../core/virtualAccess.js";
import { type EventAudit, openEventAudit } from "../events/eventAudit.js";
import type { ProbeReceiver } from "../events/probeReceiver.js";
import { Leases } from "../host/leases.js";
import { Quarantine } from "../host/quarantine.js";
import type { LabStation } from "../host/remoteStation.js";
import { hideSecrets } from "../host/secrets.js";
import type { WebDriverServer } from "../host/webDriverServer.js";
import { capabilitiesFor } from "../phones/capabilities.js";
import type { PhonePlan } from "../phones/phonePlan.js";

/** All that differs between a real lab and a simulated one. */
export interface LabSources {
  /** The phones are not hardware. */
  simulated: boolean;
  /** Those phones run the user's own PHP. */
  virtual?: boolean;
  controlsOf?(udid: string): PhoneControls;
  /** How the tests reach a virtual phone. */
  accessTo?(udid: string): VirtualAccess | undefined;
  /** Makes each virtual phone as new, with the app's current code. */
  reinstall?(hasNewPlugins: boolean): Promise<void>;
  /** Where leases and quarantine are kept. */
  stateFolder: string;
  probeKey?: string;
  /** The settings with which another sender reaches the phones. */
  pushSettings?: Record<string, string>;
  /** Texts that no result may show. */
  secrets?: readonly string[];
  /** Leads the probe's port on a phone's loopback to this machine, where the phone needs that. */
  tunnelProbe?(phone: PhoneSettings, port: number): Promise<void>;
  openAppium(): Promise<WebDriverServer>;
  openSender(): Promise<Sender>;
  openStation(): Promise<LabStation>;
  openRig(id: string): Promise<Rig>;
  close?(): Promise<void>;
}

/** A lab file and the things that its phones share. Each is opened when it is first needed. */
export class Lab {
  readonly file: LabFile;
  readonly simulated: boolean;
  readonly virtual: boolean;
  readonly controlsOf: LabSources["controlsOf"];
  readonly accessTo: LabSources["accessTo"];
  readonly reinstall: LabSources["reinstall"];
  readonly tunnelProbe: LabSources["tunnelProbe"];
  readonly hideSecrets: <Value>(value: Value) => Value;
  readonly leases: Leases;
  readonly quarantine: Quarantine;
  readonly audit: EventAudit;
  readonly openRig: LabSources["openRig"];
  readonly sender: () => Promise<Sender>;
  readonly station: () => Promise<LabStation>;
  readonly probe: () => Promise<ProbeReceiver | undefined>;
  readonly #appium: () => Promise<WebDriverServer>;
  readonly #stateFolder: string;
  readonly #pushSettings: Record<string, string>;
  readonly #closers: (() => Promise<unknown> | undefined)[];

  constructor(file: LabFile, sources: LabSources) {
    const { stateFolder, probeKey: key } = sources;
    this.file = file;
    this.simulated = sources.simulated;
    this.virtual = sources.virtual ?? false;
    this.controlsOf = sources.controlsOf;
    this.accessTo = sources.accessTo;
    this.reinstall = sources.reinstall;
    this.tunnelProbe = sources.tunnelProbe;
    this.hideSecrets = (value) => hideSecrets(value, sources.secrets ?? []);
    this.leases = new Leases(stateFolder);
    this.quarantine = new Quarantine(stateFolder, file.quarantineAfter);
    this.audit = openEventAudit(file);
    this.openRig = sources.openRig;
    this.#stateFolder = stateFolder;
    this.#pushSettings = sources.pushSettings ?? {};
    this.#closers = [() => sources.close?.()];
    this.#appium = this.#shared(sources.openAppium, (appium) => appium.stop());
    this.sender = this.#shared(sources.openSender, (sender) => sender.close());
    this.station = this.#shared(sources.openStation, (station) => station.close());
    this.probe = this.#shared(
      async () => {
        if (!file.probe || !key) return undefined;
        const { startProbeReceiver } = await import("../events/probeReceiver.js");
        return startProbeReceiver({ host: file.probe.host ?? "127.0.0.1", port: file.probe.port, key });
      },
      (probe) => probe?.close(),
    );
  }

  async planFor(phone: PhoneSettings, rig: Rig | undefined): Promise<PhonePlan> {
    const { reader, nfc, timeouts, appium } = this.file;
    const build = appium.grid ? undefined : phone.install;
    const iosBuild = (phone.platform === "ios" && build) || this.file.app.iosBuild;
    const app = { ...this.file.app, id: phone.appId ?? this.file.app.id, iosBuild };
    const { nativePhp } = this.audit;
    const hasProbe = this.virtual || (await this.probe()) !== undefined;
    return {
      phone,
      app,
      appiumUrl: this.virtual ? "" : (await this.#appium()).url,
      capabilities: await capabilitiesFor(phone, app, this.#stateFolder, appium.grid),
      build,
      isOnGrid: appium.grid === true,
      nfcFunctions: nfcFunctionsOf(this.audit.manifests, nfc),
      builtInSuites: this.file.suites.builtIn,
      pushSettings: this.#pushSettings,
      rig: rig?.abilities,
      hasReader: reader !== undefined,
      hasProbe,
      hasNativeScreens: !app.webview || Boolean(hasProbe && app.scheme && nativePhp?.hasTreeObservers),
      bridgeFunctions: nativePhp?.version ? nativePhp.bridgeFunctions[phone.platform] : undefined,
      rewrites: nativePhp?.rewrites,
      simulated: this.simulated,
      virtual: this.virtual,
      hasControls: this.controlsOf !== undefined,
      timeouts,
    };
  }

  async close(): Promise<void> {
    for (const close of this.#closers.splice(0).reverse()) await close();
  }

  #shared<Thing>(open: () => Promise<Thing>, close: (thing: Thing) => unknown): () => Promise<Thing> {
    let opening: Promise<Thing> | undefined;
    this.#closers.push(() => opening?.then(close, () => {}));
    return () => {
      // A lab can live as long as a server, so a failure to open is not remembered.
      opening ??= open().catch((error: unknown) => {
        opening = undefined;
        throw error;
      });
      return opening;
    };
  }
}

/** What a phone's lease covers. */
export function resourcesOf({ udid, rig }: PhoneSettings): string[] {
  return [`phone ${udid}`, ...(rig ? [`rig ${rig}`] : [])];
}
