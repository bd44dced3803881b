import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { startAppium } from "../../harness/host/webDriverServer.js";
import { modelLabFile, openModelLab } from "../../harness/simulated/modelLab.js";
import { startEmulator } from "../../simulators/fcm/emulator.js";
import { findChromedriver } from "../../simulators/phone/browser/chromedriver.js";
import { IOS_BUILD } from "../../simulators/phone/device.js";
import { happyDomEngine } from "../../simulators/phone/imitated/happyDomEngine.js";
import { IMITATION, imitatedApp, NATIVE_ITEMS } from "../../simulators/phone/imitated/imitatedApp.js";
import { OWN_CLASSES } from "../../simulators/phone/imitated/laravelApp.js";
import { buildPhone } from "../../simulators/phone/simulatedPhone.js";
import { packagePath } from "../../src/packagePath.js";
import { assemble } from "../../src/process/assemble.js";
import { findProgram } from "../../src/process/findProgram.js";
import { temporaryFolder } from "../../src/process/leftovers.js";
import { startAdbServer } from "./android/adbServer.js";
import { AndroidPhone, openWebView } from "./android/androidPhone.js";
import { buildIpa } from "./ios/installer.js";
import { IPhone } from "./ios/iPhone.js";
import { startUsbmuxd } from "./ios/usbmuxd.js";
import { listen } from "./sockets.js";

const DRIVERS = { android: "appium-uiautomator2-driver", ios: "appium-xcuitest-driver" };

/** Makes `folder` an `APPIUM_HOME` with the real drivers, and an Android SDK with nothing but the adb client. */
function writeHome(folder, platforms) {
  const link = (target, path) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    symlinkSync(realpathSync(target), join(folder, path));
  };
  for (const platform of platforms)
    link(packagePath("test/tools/node_modules", DRIVERS[platform]), `node_modules/${DRIVERS[platform]}`);
  const adb = findProgram(["adb"], process.env.PATH);
  if (!adb) throw new Error('These tests need adb. On Debian, run "sudo apt-get install adb".');
  link(adb, "platform-tools/adb");
}

/**
 * Appium with the unpatched drivers of `platforms`, an adb server and usbmuxd for it to reach, and an FCM
 * emulator. It has the shape of a `Simulator`. The phones in `wires` are plugged in.
 */
export function startRealDrivers(...platforms) {
  return assemble(async (onClose, close) => {
    const closing = async (opening) => {
      const part = await opening;
      onClose(() => part.close());
      return part;
    };
    const { path: scratch, remove } = temporaryFolder("pushtap-wire-");
    onClose(remove);
    writeHome(scratch, platforms);
    const wires = new Map();
    const refused = [];
    const phonesOf = (Kind) => () => [...wires.values()].filter((wire) => wire instanceof Kind);
    const adb = await closing(startAdbServer(phonesOf(AndroidPhone), refused));
    const usbmuxd = await closing(startUsbmuxd(phonesOf(IPhone), refused));
    const emulator = await closing(startEmulator());
    const environment = {
      APPIUM_HOME: scratch,
      ANDROID_HOME: scratch,
      // The adb client starts a server of its own only for the host name "localhost", never for an address.
      ANDROID_ADB_SERVER_ADDRESS: "127.0.0.1",
      ANDROID_ADB_SERVER_PORT: `${adb.port}`,
      ADB_SERVER_SOCKET: `tcp:127.0.0.1:${adb.port}`,
      USBMUXD_SOCKET_ADDRESS: `127.0.0.1:${usbmuxd.port}`,
    };
    // With no programs on its PATH, a driver can neither kill processes by name nor ask Xcode for real phones.
    const appium = await startAppium({ ...environment, PATH: scratch, HOME: scratch, TMPDIR: scratch });
    onClose(appium.stop);
    const { url: appiumUrl } = appium;
    return {
      appiumUrl,
      emulator,
      scratch,
      phones: new Map(),
      wires,
      refused,
      environment,
      adbPort: adb.port,
      close,
    };
  });
}

/** Builds a phone with the imitated app and plugs it in. `capabilities` lead the real driver to it. */
export function plugInPhone(
  drivers,
  { udid, platform, fault, probeKey, hasWebView = true, hasLayout = platform === "android" },
) {
  return assemble(async (onClose, close) => {
    const engine = hasLayout && hasWebView ? await openWebView() : happyDomEngine();
    const install = (phone) => imitatedApp({ classes: OWN_CLASSES, hasWebView, probeKey }, phone);
    const build = { declared: [], hasStandIns: true };
    const model = await buildPhone({ platform, fault, engine, build, install }, drivers.emulator);
    onClose(model.close);
    const wire = new (platform === "android" ? AndroidPhone : IPhone)(udid, model);
    drivers.wires.set(udid, wire);
    onClose(() => {
      drivers.wires.delete(udid);
      drivers.refused.push(...wire.refused);
    });
    if (platform === "android") {
      const chromedriverExecutable = findChromedriver();
      return {
        wire,
        close,
        capabilities: { adbPort: drivers.adbPort, suppressKillServer: true, chromedriverExecutable },
      };
    }
    const agent = await listen(wire.webDriverAgent);
    onClose(agent.close);
    const capabilities = {
      webDriverAgentUrl: `http://127.0.0.1:${agent.port}`,
      platformVersion: wire.values.ProductVersion,
    };
    return { wire, close, capabilities };
  });
}

/** As `openSimulatedLab`, but the real drivers in `simulator` reach the phones. */
export async function openWireLab({ simulator: drivers, phones, webview, hasProbe = true }) {
  const hasWebView = webview !== "none";
  const settings = {
    app: {
      ...IMITATION,
      linkRoute: "/orders/42?from=push&tab=2",
      nativeItems: NATIVE_ITEMS,
      webview: hasWebView,
    },
    probe: hasProbe ? { host: "127.0.0.1" } : undefined,
    timeouts: { quiet: 0.25, screen: 60 },
  };
  const file = modelLabFile(settings, join(drivers.scratch, "lab.yaml"), phones);
  for (const [index, { udid }] of phones.entries())
    if (udid) Object.assign(file.phones[index], { udid, rig: udid });
  const lab = await openModelLab(file, {
    simulator: drivers,
    hasNfcStandIn: true,
    async openPhone(phone, _, probeKey) {
      const { fault } = phones.find(({ name }) => name === phone.name);
      const { wire, capabilities, close } = await plugInPhone(drivers, {
        ...phone,
        fault,
        probeKey,
        hasWebView,
        ...(webview === "chromium" && { hasLayout: true }),
      });
      Object.assign(phone.capabilities, capabilities);
      if (wire instanceof IPhone) writeFileSync(join(drivers.scratch, IOS_BUILD), buildIpa(wire.info));
      return { ...wire.model, close };
    },
  });
  // As on real phones, the lab gets no hold on the model but through the driver.
  return Object.assign(lab, { controlsOf: undefined });
}
