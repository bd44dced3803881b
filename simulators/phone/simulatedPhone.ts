import { assemble } from "../../src/process/assemble.js";
import type { Emulator } from "../fcm/emulator.js";
import type { App } from "./app.js";
import { Bridge, type Build } from "./bridge.js";
import { Device, type DeviceParts } from "./device.js";
import { Journal } from "./journal.js";
import { type InstalledNfc, NfcPlugin } from "./nfcPlugin.js";
import { PERMISSIONS } from "./permissions.js";
import { makePlugins, offerPlugins } from "./plugins/index.js";
import type { Plugin } from "./plugins/plugin.js";
import { System } from "./plugins/system.js";
import { type PushFlavour, PushPlugin } from "./pushPlugin.js";
import { installStubs, type RunStubs } from "./runStubs.js";

/** What a phone offers to the app that is installed on it. */
export interface AppSurroundings extends DeviceParts {
  bridge: Bridge;
}

export interface PhoneOptions extends Pick<DeviceParts, "platform" | "engine" | "fault"> {
  build: Build;
  pushPlugin?: PushFlavour;
  /** Leave this out for the phone's stand-in for the NFC plugin. */
  nfcPlugin?: InstalledNfc;
  stubs?: RunStubs;
  install(phone: AppSurroundings): Promise<App>;
}

export interface SimulatedPhone {
  device: Device;
  push: PushPlugin;
  nfc: NfcPlugin;
  system: System;
  plugins: readonly Plugin[];
  bridge: Bridge;
  journal: Journal;
  close(): Promise<void>;
}

/** A phone with the app installed, which gets its pushes from `emulator`. It takes over the engine. */
export function buildPhone(options: PhoneOptions, emulator: Emulator): Promise<SimulatedPhone> {
  const { platform, engine, fault } = options;
  return assemble(async (onClose, close) => {
    onClose(engine.close);
    const journal = new Journal();
    const bridge = new Bridge(journal, options.build);
    const state = { troubles: new Set<never>(), network: { isOffline: false }, sandbox: new Set<string>() };
    const parts: AppSurroundings = { platform, engine, fault, journal, bridge, ...state };
    const device = new Device(parts);
    const push = new PushPlugin(device, bridge, emulator, options.pushPlugin);
    const system = new System(device, push);
    const plugins = makePlugins(system);
    offerPlugins(plugins, bridge);
    installStubs(options.stubs ?? {}, system, bridge);
    onClose(() => forgetPluginData({ system, plugins }));
    device.app = await options.install(parts);
    onClose(() => device.app.close());
    const nfc = new NfcPlugin(device, bridge, options.nfcPlugin);
    onClose(() => nfc.endScan());
    onClose(
      emulator.inbox.subscribe((entry) =>
        device.later(() => !device.troubles.has("off-network") && push.receive(entry)),
      ),
    );
    return { device, push, nfc, system, plugins, bridge, journal, close };
  });
}

/** Gives the phone the plugins of a newer build of its app. */
export function changePlugins(
  { bridge, plugins, push, nfc }: SimulatedPhone,
  { build, pushPlugin = "official", nfcPlugin }: Pick<PhoneOptions, "build" | "pushPlugin" | "nfcPlugin">,
): void {
  bridge.build = build;
  offerPlugins(plugins, bridge);
  push.flavour = pushPlugin;
  nfc.offer(bridge, nfcPlugin);
}

/** Ends the app's process, and with it whatever the app had put on the screen. */
export function endApp({ device, nfc, plugins }: SimulatedPhone, how: "killed" | "stopped"): Promise<void> {
  for (const plugin of plugins) plugin.onEnd?.();
  nfc.endScan();
  return device.end(how);
}

function forgetPluginData({ system, plugins }: Pick<SimulatedPhone, "system" | "plugins">): void {
  for (const plugin of plugins) plugin.onUninstall?.();
  system.emptyCache();
}

/** Leaves the phone as it is when the app has been removed and installed again. */
export async function uninstallApp(phone: SimulatedPhone): Promise<void> {
  const { device, push } = phone;
  await endApp(phone, "stopped");
  push.uninstall();
  for (const permission of PERMISSIONS) device.permissions.set(permission, "not_determined");
  forgetPluginData(phone);
  await device.app.uninstall();
}

/** While the phone is offline, pushes wait and the app reaches no other host. */
export async function setOffline({ device, push }: SimulatedPhone, isOffline: boolean): Promise<void> {
  device.parts.network.isOffline = isOffline;
  await device.parts.engine.setOffline?.(isOffline);
  await device.app.setOffline?.(isOffline);
  await push.deliverWaiting();
}
