import { findBrowsers } from "../../simulators/phone/browser/findBrowser.js";
import { VIRTUAL_APP } from "../../simulators/phone/virtual/virtualApp.js";
import { dataEventOf } from "../../src/events/eventRules.js";
import type { Environment } from "../../src/settings/environment.js";
import { type LabFile, readLabSettings } from "../config/labFile.js";
import type { Lab } from "../lab/lab.js";
import { withSetUp } from "./appSetUp.js";
import { findAppFolder } from "./findApp.js";
import { installsOn, reinstall } from "./installs.js";
import { bothPlatforms, modelLabFile, openModelLab, type PhoneChoice, type SharedParts } from "./modelLab.js";
import { accessTo } from "./virtualAccess.js";
import { installBuild, prepareBuild, type VirtualBuild, type VirtualPhone } from "./virtualPhone.js";

/** A lab file's timeouts allow for FCM and for hardware. A virtual phone waits for neither. */
const TIMEOUTS = { event: 10, quiet: 0.5 };
/** The browser waits longer than PHP may take, so that a hang is named by what PHP was doing. */
const PATIENCE_MARGIN_MS = 3_000;

export interface VirtualLabOptions extends SharedParts {
  appFolder?: string;
  labFile?: string;
  /** The default is one phone of each platform. */
  phones?: PhoneChoice[];
  /** Shows each phone's browser. */
  isHeaded?: boolean;
  onNote?(note: string): void;
}

/** The built-in suites that test a plugin which the build lacks. */
function suitesWithoutPlugin({
  hasStandIns,
  declared,
  nfcPlugin,
}: VirtualBuild): LabFile["suites"]["builtIn"] {
  if (hasStandIns) return [];
  const hasPush = [...declared.android, ...declared.ios].includes("PushNotification.RequestPermission");
  return [...(hasPush ? [] : ["push" as const]), ...(nfcPlugin?.functions.read ? [] : ["nfc" as const])];
}

/** A lab whose phones run the user's own PHP. The lab file, if there is one, gives the suites and the app's settings. */
export async function openVirtualLab(options: VirtualLabOptions, environment: Environment): Promise<Lab> {
  const { content, path } = readLabSettings(options.labFile);
  const appFolder = findAppFolder(options.appFolder, options.labFile);
  const given: Partial<LabFile["app"]> = Object(content.app);
  const settings = {
    ...content,
    app: { ...VIRTUAL_APP, ...given, path: appFolder, webview: true },
    probe: undefined,
    timeouts: { ...Object(content.timeouts), ...TIMEOUTS },
  };
  const file = modelLabFile(settings, path, options.phones ?? bothPlatforms("virtual"));
  const build = await withSetUp(await prepareBuild(appFolder, environment, file.nfc), options.labFile);
  const browser = { browsers: findBrowsers(environment), isHeaded: options.isHeaded };
  file.app.dataEvent = given.dataEvent ?? dataEventOf(build.nativePhp.pushPlugin);

  // Suites that the lab file asks for by name still run, and fail as they would on a real phone.
  for (const suite of Object(content.suites).builtIn ? [] : suitesWithoutPlugin(build)) {
    file.suites.builtIn = file.suites.builtIn.filter((each) => each !== suite);
    options.onNote?.(
      `The built-in ${suite} suites are left out, because the app registers no ${suite} plugin.`,
    );
  }
  let latest = build;
  const buildIn = async (folder: string | null): Promise<VirtualBuild> =>
    folder ? prepareBuild(folder, environment, file.nfc) : latest;
  return openModelLab<VirtualPhone>(file, {
    ...options,
    accessTo: (phone, plugIntoAppium) =>
      accessTo(phone, file.app, plugIntoAppium, installsOn(phone, buildIn)),
    hasNfcStandIn: build.nfcPlugin === undefined,
    async openPhone({ platform }, emulator) {
      // A slow job on a busy machine is no hang.
      const timeoutMs = Math.max(file.timeouts.event, file.timeouts.screen) * 1000;
      const setup = { ...build.setup, timeoutMs };
      const phone = await installBuild(
        { ...build, setup },
        { ...browser, platform, emulator, identity: given },
      );
      phone.browser.patienceMs = timeoutMs + PATIENCE_MARGIN_MS;
      return phone;
    },
    async reinstall(phone, hasNewPlugins) {
      if (hasNewPlugins) latest = await prepareBuild(appFolder, environment, file.nfc);
      await reinstall(phone, latest);
    },
    onInstalled({ app }) {
      Object.assign(file.app, app.identity, { home: given.home ?? app.startRoute });
    },
  });
}
