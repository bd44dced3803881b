import { findBrowsers } from "../../simulators/phone/browser/findBrowser.js";
import { Chromium } from "../../simulators/phone/chromium.js";
import type { Fault } from "../../simulators/phone/faults.js";
import { IMITATION, imitatedApp, NATIVE_ITEMS } from "../../simulators/phone/imitated/imitatedApp.js";
import {
  type EventClasses,
  OWN_CLASSES,
  type PayloadCheck,
} from "../../simulators/phone/imitated/laravelApp.js";
import { buildPhone } from "../../simulators/phone/simulatedPhone.js";
import type { WebEngine } from "../../simulators/phone/webEngine.js";
import { appChecker } from "../../src/events/check.js";
import { listEvents } from "../../src/events/listEvents.js";
import { type NativePhp, readNativePhp } from "../../src/events/nativePhp.js";
import { rewritten } from "../../src/events/rewrites.js";
import { requireLabPackages } from "../core/peers.js";
import type { Lab } from "../lab/lab.js";
import { bothPlatforms, modelLabFile, openModelLab, type PhoneChoice, type SharedParts } from "./modelLab.js";

export interface SimulatedLabOptions extends SharedParts {
  /** The default is one phone of each platform. */
  phones?: (PhoneChoice & { fault?: Fault })[];
  /** Breaks every phone. */
  fault?: Fault;
  /** `none` is an app with native screens only. */
  webview?: "happy-dom" | "chromium" | "none";
  hasProbe?: boolean;
  /** A Laravel app whose event classes and plugins the imitated app has too. */
  appFolder?: string;
}

async function openEngine(
  kind: SimulatedLabOptions["webview"],
  { platform }: PhoneChoice,
): Promise<WebEngine> {
  if (kind === "chromium") return Chromium.open({ browsers: findBrowsers(process.env), platform });
  return (await import("../../simulators/phone/imitated/happyDomEngine.js")).happyDomEngine();
}

/** What the source of the user's app predicts of its PHP. */
function imitationOf(folder?: string): {
  classes: EventClasses;
  check?: PayloadCheck;
  nativePhp?: NativePhp;
} {
  if (!folder) return { classes: OWN_CLASSES };
  const names = listEvents(folder).events.map((event) => event.class);
  const [checker, nativePhp] = [appChecker(folder), readNativePhp(folder)];
  return {
    nativePhp,
    classes: { ...OWN_CLASSES, ...Object.fromEntries(names.map((name) => [name, ["..."]])) },
    check(event, sent, path) {
      const payload = path === "page" ? (rewritten(sent, nativePhp.rewrites.events) as object) : sent;
      const isRefused =
        names.includes(event) && checker.check(event, JSON.stringify(payload)).errors.length > 0;
      return isRefused ? undefined : payload;
    },
  };
}

/** A lab whose phones run an imitation of a NativePHP app. It needs no PHP. */
export async function openSimulatedLab(options: SimulatedLabOptions = {}): Promise<Lab> {
  requireLabPackages(["simulator"]);
  const { webview, hasProbe = true, appFolder } = options;
  const phones: NonNullable<SimulatedLabOptions["phones"]> = options.phones ?? bothPlatforms("simulated");
  const hasWebView = webview !== "none";
  const { nativePhp, ...php } = imitationOf(appFolder);
  const routes = { linkRoute: "/orders/42?from=push", nativeItems: NATIVE_ITEMS };
  const settings = {
    app: { ...IMITATION, ...routes, path: appFolder, webview: hasWebView },
    probe: hasProbe ? { host: "127.0.0.1" } : undefined,
    // A simulated phone acts at once, so short waits prove as much as long ones.
    timeouts: { event: webview === "chromium" ? 10 : 4, quiet: 0.25 },
  };
  return openModelLab(modelLabFile(settings, "simulated lab", phones), {
    ...options,
    hasNfcStandIn: true,
    openPhone: async (phone, emulator, probeKey) =>
      buildPhone(
        {
          platform: phone.platform,
          fault: phones.find(({ name }) => name === phone.name)?.fault ?? options.fault,
          engine: await openEngine(webview, phone),
          build: { declared: nativePhp?.bridgeFunctions[phone.platform] ?? [], hasStandIns: true },
          pushPlugin: nativePhp?.pushPlugin,
          install: (surroundings) => imitatedApp({ ...php, hasWebView, probeKey }, surroundings),
        },
        emulator,
      ),
  });
}
