import { join } from "node:path";
import { screenshotOf } from "../../simulators/phone/screen.js";
import { DATABASE } from "../../simulators/phone/virtual/appCopy.js";
import { messageOf } from "../../src/errors.js";
import type { AppSettings } from "../config/labFile.js";
import type { VirtualAccess, VirtualEvent } from "../core/virtualAccess.js";
import { orUndefined } from "../phones/evidence.js";
import type { Installs } from "./installs.js";
import { testsOwnCalls } from "./phoneControls.js";
import type { VirtualPhone } from "./virtualPhone.js";
import { virtualSystem } from "./virtualSystem.js";

/** How Chromium refuses a script whose document has gone. */
const NAVIGATED =
  /context was destroyed|Cannot find (default execution )?context|target navigated|Not attached to an active page/i;
const IS_NATIVE_SCREEN = 'return document.documentElement.hasAttribute("data-native-screen");';

export function accessTo(
  phone: VirtualPhone,
  app: AppSettings,
  plugIntoAppium: () => Promise<string>,
  installs: Installs,
): VirtualAccess {
  const { device, browser, bridge, journal } = phone;
  const { tracing } = browser.context;
  const { php } = phone.app;
  const system = virtualSystem(phone, app);
  const events: VirtualEvent[] = [];
  let known = { id: "", isNative: false };
  let isTracing = false;
  journal.subscribe(
    (entry) => void ((entry.type === "event" || entry.type === "delivery") && events.push(entry)),
  );
  // The lab counts as a session, so that one of Appium's does not restart the app.
  device.sessions++;

  async function run(script: string, args: unknown[]): Promise<unknown> {
    // The script would wait for the dialog, and run when nobody expects it.
    if (browser.tab.dialog) return null;
    return browser.run(script, args).catch((error: unknown) => {
      if (NAVIGATED.test(messageOf(error))) return null;
      throw error;
    });
  }

  /** Playwright's tracing waits for the page's scripts, however long they take. */
  async function withLiveTab(work: () => Promise<unknown>): Promise<void> {
    await (browser.tab.isLost ? browser.discard() : browser.tab.answerDialog(false));
    await browser.tab.whileAlive(work());
  }

  return {
    system,
    document: () =>
      device.inTurn(async () => {
        const shown = browser.tab.document;
        if (!shown) return undefined;
        if (shown.id !== known.id)
          known = { id: shown.id, isNative: (await run(IS_NATIVE_SCREEN, [])) === true };
        return { ...shown, appOrigin: phone.app.php.origin, isNative: known.isNative };
      }),
    giveUpOnPage: async () => browser.tab.whyStuck().message,
    run: (script, args) => device.inTurn(() => run(script, args)),
    async touch({ x, y }, step, holdsDialogs) {
      const { tab } = browser;
      tab.holdsDialogs = holdsDialogs;
      if (isTracing) await tracing.group(step);
      await tab.whileAlive(tab.page.touchscreen.tap(x, y)).finally(() => isTracing && tracing.groupEnd());
    },
    openRoute: (route) => device.inTurn(() => device.launch(route)).then(() => device.app.settle()),
    call(method, params) {
      testsOwnCalls.add(params);
      return device.inTurn(() => {}).then(() => bridge.call(method, params));
    },
    ...installs,
    artisan: (args) => device.settle().then(() => phone.app.artisan(args)),
    database: () => device.settle().then(() => ({ php: php.setup.php, path: join(php.folder, DATABASE) })),
    takeEvents: () => device.inTurn(() => events.splice(0)),
    async evidence() {
      php.warnOfMissedFiles();
      const canBeRead = device.isRunning && !browser.tab.isLost && !browser.tab.dialog;
      return {
        // Playwright's own call also puts the page's last state into the trace.
        pageSource: canBeRead
          ? await orUndefined(browser.tab.whileAlive(browser.tab.page.content()))
          : undefined,
        screenshot: await orUndefined(screenshotOf(phone, { respectSystemAlerts: true })),
        screenSource: await system.screenSource(),
        deviceLog: device.takeLog().join("\n"),
      };
    },
    startTrace: (title) =>
      withLiveTab(() => {
        const starting = isTracing
          ? tracing.startChunk({ title })
          : tracing.start({ snapshots: true, title });
        isTracing = true;
        return starting;
      }),
    stopTrace: (path) => withLiveTab(() => tracing.stopChunk(path ? { path } : {})),
    plugIntoAppium,
  };
}
