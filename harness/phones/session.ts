import type { Browser } from "webdriverio";
import { messageOf } from "../../src/errors.js";
import { LabFault } from "../core/labFault.js";
import { authorizationOf } from "../host/secrets.js";
import type { Capabilities } from "./capabilities.js";

export const NATIVE = "NATIVE_APP";

const ELEMENT_KEY = "element-6066-11e4-a52e-4f735466cecf";
/** The first session on an iPhone builds WebDriverAgent. */
const COMMAND_TIMEOUT_MS = 600_000;
const TOO_OLD =
  "Its driver is too old for the lab. On a grid, ask for Appium 2 or later, as with appiumVersion in bstack:options.";

/** A WebdriverIO session on the server at `url`. */
export async function connect(url: string, capabilities: Capabilities): Promise<Browser> {
  const { remote } = await import("webdriverio");
  const { protocol, hostname, port, pathname } = new URL(url);
  return remote({
    protocol: protocol.slice(0, -1),
    hostname,
    port: Number(port || (protocol === "https:" ? 443 : 80)),
    path: pathname,
    headers: authorizationOf(url),
    capabilities: { ...capabilities, "wdio:enforceWebDriverClassic": true },
    logLevel: "silent",
    // A repeated command would tap or write twice.
    connectionRetryCount: 0,
    connectionRetryTimeout: COMMAND_TIMEOUT_MS,
  });
}

export function notInstalled(appId: unknown, cause?: unknown): LabFault {
  return new LabFault("APP_NOT_INSTALLED", `${appId} is not installed. Run "php artisan native:run".`, {
    cause,
  });
}

/** One Appium session. A command that Appium cannot carry out is a lab fault, never the app's failure. */
export class Session {
  readonly driver: Browser;
  #context: string | undefined = NATIVE;

  private constructor(driver: Browser) {
    this.driver = driver;
  }

  static async open(url: string, capabilities: Capabilities): Promise<Session> {
    try {
      return new Session(await connect(url, capabilities));
    } catch (cause) {
      if (messageOf(cause).includes("Could not find a driver")) {
        const driver = String(capabilities["appium:automationName"]).toLowerCase();
        const fix = `Run "npx appium driver install ${driver}" where Appium runs.`;
        throw new LabFault("NO_DRIVER", `Appium has no ${driver} driver. ${fix}`, { cause });
      }
      // XCUITest starts no session for an app that the phone lacks.
      if (/bundle identifier '.*' unknown/.test(messageOf(cause)))
        throw notInstalled(capabilities["appium:bundleId"], cause);
      throw new LabFault("NO_SESSION", `Appium could not reach the phone: ${messageOf(cause)}`, { cause });
    }
  }

  get isInWebView(): boolean {
    return this.#context !== undefined && this.#context !== NATIVE;
  }

  async ask<Answer>(what: string, command: (driver: Browser) => Promise<Answer>): Promise<Answer> {
    try {
      return await command(this.driver);
    } catch (cause) {
      const advice = /Unknown mobile command/i.test(messageOf(cause)) ? ` ${TOO_OLD}` : "";
      throw new LabFault("APPIUM_ERROR", `Appium could not ${what}: ${messageOf(cause)}${advice}`, { cause });
    }
  }

  mobile(name: string, args: object): Promise<unknown> {
    return this.ask(`run "mobile: ${name}"`, (driver) => driver.executeScript(`mobile: ${name}`, [args]));
  }

  /** Runs a command in Android's shell. adb joins the words with spaces, so each is quoted where it must be. */
  async shell(command: string, ...words: string[]): Promise<string> {
    const args = words.map((word) => (/^[\w.-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
    return String(await this.mobile("shell", { command, args })).trim();
  }

  async enter(context: string): Promise<void> {
    if (context === this.#context) return;
    this.forgetContext();
    await this.ask(`enter ${context}`, (driver) => driver.switchAppiumContext(context));
    this.#context = context;
  }

  /** Call it after a test has used the driver itself, and may have switched context. */
  forgetContext(): void {
    this.#context = undefined;
  }

  /** Runs `work`, which may look at the native views, and then goes back to the page if that is where it was. */
  async inNative<Result>(work: () => Promise<Result>): Promise<Result> {
    const context = this.#context;
    const result = await work();
    // The page may be gone by now. Whoever needs it next attaches anew.
    if (context) await this.enter(context).catch(() => {});
    return result;
  }

  /** The ids of the native elements that match, on the screen or within one element. */
  async findAll(xpath: string, within?: string): Promise<string[]> {
    await this.enter(NATIVE);
    const elements = await this.ask("search the screen", (driver) =>
      within ? driver.findElementsFromElement(within, "xpath", xpath) : driver.findElements("xpath", xpath),
    );
    return elements.map((element) => element[ELEMENT_KEY]);
  }

  async find(xpath: string): Promise<string | undefined> {
    return (await this.findAll(xpath))[0];
  }

  /** One attribute of each native element that matches. It is empty for one that has vanished meanwhile. */
  async attributes(xpath: string, name: string): Promise<string[]> {
    const read = (element: string): Promise<unknown> =>
      this.driver.getElementAttribute(element, name).catch(() => "");
    return (await Promise.all((await this.findAll(xpath)).map(read))).map((value) => String(value ?? ""));
  }

  /** Taps the first native element that matches, and says whether there was one. It may vanish before the tap. */
  async tap(xpath: string): Promise<boolean> {
    const element = await this.find(xpath);
    return element !== undefined && this.tapElement(element);
  }

  tapElement(element: string): Promise<boolean> {
    return this.ask("tap", async (driver) => {
      try {
        await driver.elementClick(element);
        return true;
      } catch (error) {
        if (error instanceof Error && error.name === "stale element reference") return false;
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    // A session that is already gone needs no ending.
    await this.driver.deleteSession().catch(() => {});
  }
}
