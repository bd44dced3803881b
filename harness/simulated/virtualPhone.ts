import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import type { Emulator } from "../../simulators/fcm/emulator.js";
import type { AppIdentity } from "../../simulators/phone/app.js";
import { findBrowsers } from "../../simulators/phone/browser/findBrowser.js";
import type { BrowserOptions } from "../../simulators/phone/browser/launch.js";
import { Chromium, type WebView } from "../../simulators/phone/chromium.js";
import { ELEMENT_FUNCTIONS, NativeScreens } from "../../simulators/phone/native/nativeScreens.js";
import type { InstalledNfc } from "../../simulators/phone/nfcPlugin.js";
import type { RunStubs } from "../../simulators/phone/runStubs.js";
import {
  buildPhone,
  changePlugins,
  type PhoneOptions,
  type SimulatedPhone,
} from "../../simulators/phone/simulatedPhone.js";
import { findPhp } from "../../simulators/phone/virtual/findPhp.js";
import { type PhpSetup, phpScript } from "../../simulators/phone/virtual/phpRuntime.js";
import { VirtualApp } from "../../simulators/phone/virtual/virtualApp.js";
import { InputError } from "../../src/errors.js";
import { type NativePhp, readNativePhp } from "../../src/events/nativePhp.js";
import type { Environment } from "../../src/settings/environment.js";
import type { LabFile } from "../config/labFile.js";
import { nfcFunctionsOf } from "../config/nfcFunctions.js";
import { withSetUp } from "./appSetUp.js";
import { isLaravelApp } from "./findApp.js";

type Platform = "android" | "ios";

/** The user's app, with all that a virtual phone needs to know to install it. */
export interface VirtualBuild {
  setup: PhpSetup;
  nativePhp: NativePhp;
  /** The bridge functions that NativePHP and the plugins declare. */
  declared: Record<Platform, string[]>;
  /** Without NativePHP, the phone stands in for the push and NFC plugins. */
  hasStandIns: boolean;
  /** Unset where the stand-in takes the NFC plugin's place. */
  nfcPlugin?: InstalledNfc;
  stubs?: RunStubs;
}

export interface VirtualPhone extends SimulatedPhone {
  browser: Chromium;
  app: VirtualApp;
}

function requireApp(folder: string): string {
  if (!isLaravelApp(folder)) {
    const problem = existsSync(folder)
      ? "is not a Laravel app: it has no bootstrap/app.php"
      : "does not exist";
    const fix = "Name the app's folder with --app, or with app.path in the lab file.";
    throw new InputError("NO_APP", `${folder} ${problem}. ${fix}`);
  }
  if (existsSync(join(folder, "vendor", "autoload.php"))) return realpathSync.native(folder);
  throw new InputError("NO_VENDOR", `${folder} has no vendor/autoload.php. Run "composer install" there.`);
}

/** Reads the app and finds its PHP. It starts nothing, and refuses what cannot run. */
export async function prepareBuild(
  appFolder: string,
  environment: Environment,
  nfc: LabFile["nfc"] = { functions: {} },
): Promise<VirtualBuild> {
  const source = requireApp(appFolder);
  const { path: php } = await findPhp(environment);
  const nativePhp = readNativePhp(source);
  const hasStandIns = nativePhp.version === undefined;
  // An app without NativePHP need not register its plugins, but one that registers some is taken at its word.
  const takesAll = hasStandIns && !nativePhp.plugins.some(({ isRegistered }) => isRegistered);
  const manifests = nativePhp.plugins.flatMap(
    ({ isRegistered, manifest }) => ((takesAll || isRegistered) && manifest) || [],
  );
  const declaredOn = (platform: Platform): string[] => [
    ...nativePhp.bridgeFunctions[platform],
    ...manifests.flatMap(({ bridge_functions }) =>
      bridge_functions.flatMap((each) => (each[platform] ? each.name : [])),
    ),
  ];
  const functions = nfcFunctionsOf(manifests, nfc);
  const isNfcStoodIn = hasStandIns && Object.keys(functions).length === 0;
  const preload = [
    ...(hasStandIns ? [phpScript("standIns.php")] : []),
    ...(nativePhp.hasNativeScreens ? [ELEMENT_FUNCTIONS] : []),
  ];
  return {
    setup: { php, source, preload },
    nativePhp,
    declared: { android: declaredOn("android"), ios: declaredOn("ios") },
    hasStandIns,
    nfcPlugin: isNfcStoodIn ? undefined : { functions, events: manifests.flatMap(({ events }) => events) },
  };
}

export interface VirtualPhoneParts extends BrowserOptions {
  emulator: Emulator;
  identity?: Partial<AppIdentity>;
  /** Returns what shows the app's pages, if that is not the phone's own browser alone. */
  webViewIn?(browser: Chromium): WebView;
}

function pluginsOf(
  build: VirtualBuild,
  platform: Platform,
): Pick<PhoneOptions, "build" | "pushPlugin" | "nfcPlugin"> {
  const { nativePhp, declared, hasStandIns, nfcPlugin } = build;
  return {
    build: { declared: declared[platform], hasStandIns },
    pushPlugin: nativePhp.pushPlugin,
    nfcPlugin,
  };
}

const dispatchCommandOf = ({ nativePhp }: VirtualBuild): string | undefined =>
  nativePhp.pushPlugin === "community" ? "native:push:dispatch" : undefined;

/** A new phone with the build installed. The app has not been opened yet. */
export async function installBuild(build: VirtualBuild, parts: VirtualPhoneParts): Promise<VirtualPhone> {
  const { platform, identity } = parts;
  const { setup, nativePhp } = build;
  const browser = new Chromium(parts);
  const webView = parts.webViewIn?.(browser) ?? browser;
  let app!: VirtualApp;
  const phone = await buildPhone(
    {
      platform,
      engine: webView,
      ...pluginsOf(build, platform),
      stubs: build.stubs,
      async install(surroundings) {
        app = await VirtualApp.install({ ...setup, identity }, surroundings, webView);
        app.dispatchCommand = dispatchCommandOf(build);
        return nativePhp.hasNativeScreens ? new NativeScreens(app, webView) : app;
      },
    },
    parts.emulator,
  );
  return { ...phone, browser, app };
}

export function takePluginsOf(build: VirtualBuild, phone: VirtualPhone): void {
  changePlugins(phone, pluginsOf(build, phone.device.parts.platform));
  phone.app.dispatchCommand = dispatchCommandOf(build);
}

/** Installs a newer build over the old one, with the plugins that it registers. The app must not be running. */
export function updateTo(build: VirtualBuild, phone: VirtualPhone): Promise<void> {
  takePluginsOf(build, phone);
  phone.app.source = build.setup.source;
  return phone.app.update();
}

export interface VirtualPhoneOptions extends Pick<VirtualPhoneParts, "platform" | "emulator" | "webViewIn"> {
  appFolder: string;
  environment: Environment;
  /** Where the browser finds the app, if a proxy stands before the server of its pages. */
  origin?: string;
}

/** One phone that runs the user's app. It needs neither Appium nor a lab. */
export async function openVirtualPhone(options: VirtualPhoneOptions): Promise<VirtualPhone> {
  const { appFolder, environment, origin } = options;
  const { setup, ...build } = await withSetUp(await prepareBuild(appFolder, environment));
  return installBuild(
    { ...build, setup: { ...setup, origin } },
    { ...options, browsers: findBrowsers(environment) },
  );
}
