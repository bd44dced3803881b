import { BaseDriver, DeviceSettings, errors, W3C_ELEMENT_KEY, WebDriverProxy } from "appium/driver.js";
import type { AskDevice } from "../../simulators/phone/deviceServer.js";
import type { ScreenSettings } from "../../simulators/phone/screen.js";
import { remoteCalls } from "../host/remoteCalls.js";

// Appium loads this file. The phones live in the lab's process, so the driver asks them over loopback.

const NATIVE = "NATIVE_APP";
const [text, number, flag] = [{ isString: true }, { isNumber: true }, { isBoolean: true }] as const;
const COMMON = { udid: { ...text, presence: true }, mjpegServerPort: number } as const;

/** The commands that stay with this driver while the others go to chromedriver, as in the real drivers. */
const OWN_COMMANDS = /^\/session\/[^/]+\/(appium\/|contexts?$|execute\/sync$|screenshot$|(se\/)?log)/;

type Base = BaseDriver<typeof COMMON>;
type Element = Record<typeof W3C_ELEMENT_KEY, string>;

const { ask } = remoteCalls<{ ask: AskDevice }>(JSON.parse(process.env.PUSHTAP_DEVICES ?? "{}"));

abstract class SimulatedDriver extends BaseDriver<typeof COMMON> {
  override locatorStrategies = ["xpath"];
  override settings = new DeviceSettings({});
  #context = NATIVE;
  /** The process whose WebView the driver is attached to. It does not follow a restart. */
  #pid = 0;
  #chromedriver: WebDriverProxy | undefined;

  constructor(options: ConstructorParameters<typeof BaseDriver>[0], logType: string, capabilities: object) {
    super(options);
    this.desiredCapConstraints = { ...COMMON, ...capabilities };
    const getter = async (): Promise<object[]> =>
      (await ask(this.opts.udid, "log")).map((message) => ({ message }));
    this.supportedLogTypes = { [logType]: { description: "The simulated phone's log", getter } };
  }

  override async createSession(
    ...args: Parameters<Base["createSession"]>
  ): ReturnType<Base["createSession"]> {
    const session = await super.createSession(...args);
    try {
      // Real drivers only warn of an unknown capability. Refusing it makes a misspelling fail the tests.
      const unknown = Object.keys(this.caps).filter(
        (name) => !name.includes(":") && !(name in this._desiredCapConstraints),
      );
      if (unknown.length > 0) throw new Error(`Unknown capabilities: ${unknown.join(", ")}`);
      await ask(this.opts.udid, "connect", this.opts.platformName.toLowerCase());
      return session;
    } catch (error) {
      await super.deleteSession();
      throw error;
    }
  }

  override async deleteSession(): Promise<void> {
    await ask(this.opts.udid, "disconnect").catch(() => {});
    await super.deleteSession();
  }

  async getContexts(): Promise<string[]> {
    return [NATIVE, ...(await ask(this.opts.udid, "webViews"))];
  }

  async getCurrentContext(): Promise<string> {
    return this.#context;
  }

  async setContext(name: string): Promise<void> {
    if (name === this.#context) return;
    if (name !== NATIVE) {
      if (!(await this.getContexts()).includes(name)) throw new errors.NoSuchContextError();
      const { pid, session } = await ask(this.opts.udid, "attach");
      this.#pid = pid;
      this.#chromedriver = session && new WebDriverProxy({ server: "127.0.0.1", ...session });
    }
    this.#context = name;
  }

  override canProxy(): boolean {
    return true;
  }

  override proxyActive(): boolean {
    return this.#context !== NATIVE && this.#chromedriver !== undefined;
  }

  override getProxyAvoidList(): ReturnType<Base["getProxyAvoidList"]> {
    return [
      ["GET", OWN_COMMANDS],
      ["POST", OWN_COMMANDS],
    ];
  }

  async proxyReqRes(...[request, response]: Parameters<WebDriverProxy["proxyReqRes"]>): Promise<void> {
    await ask(this.opts.udid, "requirePage", this.#pid);
    await this.#chromedriver?.proxyReqRes(request, response);
  }

  async execute(script: string, args: unknown[]): Promise<unknown> {
    const [, name] = /^mobile:\s*(\w+)$/.exec(script) ?? [];
    if (name === "shell") this.assertFeatureEnabled("adb_shell");
    if (name) return ask(this.opts.udid, "mobile", name, args[0]);
    if (this.#context === NATIVE) throw new errors.NotImplementedError("Scripts need a WebView context");
    await ask(this.opts.udid, "requirePage", this.#pid);
    if (this.#chromedriver) return this.#chromedriver.command("/execute/sync", "POST", { script, args });
    return ask(this.opts.udid, "runScript", script, args);
  }

  override async findElements(strategy: string, selector: string): Promise<Element[]> {
    this.validateLocatorStrategy(strategy);
    if (this.#context !== NATIVE)
      throw new errors.NotImplementedError(
        "This page takes scripts only. Use --virtual, or --webview chromium.",
      );
    const ids = await ask(this.opts.udid, "find", this.#screen, selector);
    return ids.map((id) => ({ [W3C_ELEMENT_KEY]: id }));
  }

  override async findElement(strategy: string, selector: string): Promise<Element> {
    const [element] = await this.findElements(strategy, selector);
    if (!element) throw new errors.NoSuchElementError();
    return element;
  }

  async click(elementId: string): Promise<void> {
    if (!(await ask(this.opts.udid, "tap", this.#screen, elementId)))
      throw new errors.StaleElementReferenceError();
  }

  async getAttribute(name: string, elementId: string): Promise<string | null> {
    return (await ask(this.opts.udid, "attribute", elementId, name)) || null;
  }

  override async getPageSource(): Promise<string> {
    if (this.#context === NATIVE) return ask(this.opts.udid, "source", this.#screen);
    return String(await this.execute("return document.documentElement.outerHTML", []));
  }

  getScreenshot(): Promise<string> {
    return ask(this.opts.udid, "screenshot", this.#screen);
  }

  get #screen(): ScreenSettings {
    return this.settings.getSettings();
  }
}

export class SimulatedAndroidDriver extends SimulatedDriver {
  constructor(options: ConstructorParameters<typeof BaseDriver>[0]) {
    super(options, "logcat", {
      appPackage: text,
      appActivity: text,
      autoLaunch: flag,
      recreateChromeDriverSessions: flag,
      nativeWebScreenshot: flag,
      systemPort: number,
      chromedriverPort: number,
      webviewDevtoolsPort: number,
    });
  }
}

export class SimulatedIosDriver extends SimulatedDriver {
  constructor(options: ConstructorParameters<typeof BaseDriver>[0]) {
    super(options, "syslog", { bundleId: text, wdaLocalPort: number, derivedDataPath: text });
  }
}
