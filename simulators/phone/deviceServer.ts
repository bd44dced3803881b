import { ANDROID_COMMANDS } from "./androidCommands.js";
import { findWidgets, tapWidget } from "./findWidgets.js";
import { IOS_COMMANDS } from "./iosCommands.js";
import { webViewsOf } from "./mobileCommand.js";
import { type ScreenSettings, screenshotOf, screenXml, type Widget, widgetsOf } from "./screen.js";
import type { SimulatedPhone } from "./simulatedPhone.js";
import type { WebDriverSession } from "./webEngine.js";

/** An element's id is its place in this list. */
const found: Widget[] = [];

/** What a phone answers to the Appium driver, as UiAutomator2's server or WebDriverAgent does on a real one. */
const REQUESTS = {
  async connect({ device }: SimulatedPhone, platform: string): Promise<void> {
    if (device.parts.platform !== platform) throw new Error(`The device does not run ${platform}`);
    // XCUITest starts no session without the app, and brings the app to the front.
    if (!device.isAndroid && device.sessions === 0) {
      if (!device.isInstalled)
        throw new Error(`App with bundle identifier '${device.app.identity.id}' unknown`);
      await device.launch();
    }
    device.sessions++;
  },
  disconnect: ({ device }: SimulatedPhone): number => --device.sessions,
  mobile(phone: SimulatedPhone, name: string, args: unknown): unknown {
    const commands = phone.device.isAndroid ? ANDROID_COMMANDS : IOS_COMMANDS;
    if (!Object.hasOwn(commands, name)) throw new Error(`The simulated phone has no "mobile: ${name}"`);
    return commands[name]?.(phone, args);
  },
  webViews: ({ device }: SimulatedPhone): string[] => webViewsOf(device),
  /** Returns the process that the driver is attached to from now on, and its WebDriver session if it has one. */
  async attach({ device }: SimulatedPhone): Promise<{ pid: number; session?: WebDriverSession }> {
    if (!device.troubles.has("no-chromedriver"))
      return { pid: device.pid, session: await device.parts.engine.session?.() };
    throw new Error("No Chromedriver found that can automate Chrome '140.0.7339'.");
  },
  requirePage({ device }: SimulatedPhone, pid: number): void {
    if (!device.isRunning || device.pid !== pid)
      throw new Error("disconnected: the WebView's process is gone");
    if (!device.isAndroid && device.process === "background") throw new Error("The page is suspended");
  },
  runScript: ({ device }: SimulatedPhone, script: string, args: unknown[]): Promise<unknown> =>
    device.parts.engine.run(script, args),
  source: (phone: SimulatedPhone, settings: ScreenSettings): string => screenXml(widgetsOf(phone, settings)),
  find: (phone: SimulatedPhone, settings: ScreenSettings, selector: string): string[] =>
    findWidgets(widgetsOf(phone, settings), selector).map((widget) => `${found.push(widget) - 1}`),
  tap: (phone: SimulatedPhone, settings: ScreenSettings, elementId: string): Promise<boolean> =>
    tapWidget(widgetsOf(phone, settings), found[Number(elementId)]),
  attribute: (_: SimulatedPhone, elementId: string, name: string): string | undefined =>
    found[Number(elementId)]?.attributes[name],
  screenshot: screenshotOf,
  log: ({ device }: SimulatedPhone): string[] => device.takeLog(),
};

type Requests = typeof REQUESTS;

export type AskDevice = <Name extends keyof Requests>(
  udid: string,
  name: Name,
  ...args: Parameters<Requests[Name]> extends [unknown, ...infer Rest] ? Rest : never
) => Promise<Awaited<ReturnType<Requests[Name]>>>;

/** Passes each request to the phone that it names. A session can end even after its phone was unplugged. */
export function deviceServer(phones: ReadonlyMap<string, SimulatedPhone>): AskDevice {
  return async (udid, name, ...args) => {
    const phone = phones.get(udid);
    if (!phone || (phone.device.troubles.has("unplugged") && name !== "disconnect"))
      throw new Error(`Device ${udid} is not connected`);
    return phone.device.inTurn(() => Reflect.apply(REQUESTS[name], undefined, [phone, ...args]));
  };
}
