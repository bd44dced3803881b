import type { BrowserContext } from "playwright-core";
import { assemble, type Close } from "../../src/process/assemble.js";
import { attachChromedriver, type Chromedriver } from "./browser/chromedriver.js";
import { type BrowserOptions, launchBrowser } from "./browser/launch.js";
import type { PageWatch } from "./browser/pageWatch.js";
import { Tab } from "./browser/tab.js";
import { NATIVE_SCRIPT } from "./shell.js";
import type { WebDriverSession, WebEngine } from "./webEngine.js";

/**
 * A phone hands `tel:` and the like to another app, and its WebView does not print. Chromium would show a
 * dialog of its own for each, and take no touch from then on.
 */
const OTHER_APPS_SCRIPT = `
window.print = function () {};
if (window.navigation) navigation.addEventListener("navigate", function (event) {
  if (!/^(https?|about|blob|data):/.test(event.destination.url)) event.preventDefault();
});`;

export const callOf = (script: string, args: string): string =>
  `(function () {${script}\n}).apply(null, ${args})`;

export interface Cookie {
  name: string;
  value: string;
  httpOnly: boolean;
  url: string;
}

/** What a virtual app needs of the browser that shows its pages. */
export type WebView = Pick<
  Chromium,
  | "context"
  | "watch"
  | "addScript"
  | "load"
  | "run"
  | "runAsync"
  | "start"
  | "cdp"
  | "setCookies"
  | "discard"
  | "close"
>;

/** An app's WebView: one tab in a Chrome, Chromium or Edge that Playwright drives. */
export class Chromium implements Required<WebEngine> {
  /** These two are set once the browser has started. */
  context!: BrowserContext;
  devToolsPort!: number;
  /** Set it to hear of the page's errors. */
  watch: PageWatch | undefined;
  /** How long a page may take to load or to answer. */
  patienceMs = 60_000;
  #tab!: Tab;
  #isOffline = false;
  #chromedriver: Promise<Chromedriver> | undefined;

  readonly #started: Promise<Close>;

  /** Starts the browser. Until `addScript` has resolved, only that and `close` may be called. */
  constructor(options: BrowserOptions) {
    this.#started = assemble(async (onClose, close) => {
      const { context, devToolsPort, close: closeBrowser } = await launchBrowser(options);
      onClose(closeBrowser);
      onClose(() => this.#stopChromedriver());
      [this.context, this.devToolsPort] = [context, devToolsPort];
      await context.addInitScript(NATIVE_SCRIPT + OTHER_APPS_SCRIPT);
      await this.#show(context.pages()[0] ?? (await context.newPage()));
      return close;
    });
    // Whoever waits for the start gets its error.
    this.#started.catch(() => {});
  }

  static async open(options: BrowserOptions): Promise<Chromium> {
    const browser = new Chromium(options);
    await browser.#started;
    return browser;
  }

  readonly close: Close = () =>
    this.#started.then(
      (close) => close(),
      () => {},
    );

  get tab(): Tab {
    return this.#tab;
  }

  /** Runs `source` at the start of each new document. */
  async addScript(source: string): Promise<void> {
    await this.#started;
    await this.context.addInitScript(source);
  }

  async load(url: string): Promise<void> {
    if (this.#tab.isLost) await this.discard();
    await this.#tab.load(url);
  }

  run(script: string, args: unknown[]): Promise<unknown> {
    return this.#tab.evaluate(callOf(script, JSON.stringify(args)));
  }

  /** Runs a function body that passes its result to its argument. */
  runAsync(script: string): Promise<unknown> {
    return this.#tab.evaluate(`new Promise((done) => ${callOf(script, "[done]")})`);
  }

  start(script: string, args: unknown[]): Promise<unknown> {
    return this.#tab.ask(callOf(script, JSON.stringify(args)));
  }

  async quieten(): Promise<void> {
    await this.#tab.answerDialog(false);
    await this.run("for (var id = setTimeout(function () {}); id > 0; id--) clearTimeout(id);", []).catch(
      () => {},
    );
  }

  setOffline(isOffline: boolean): Promise<void> {
    this.#isOffline = isOffline;
    return this.#tellNavigator();
  }

  /** Sends a command of the Chrome DevTools Protocol to the page. */
  cdp(method: string, params: object = {}): Promise<unknown> {
    return this.#tab.session.send(method as "Network.enable", params);
  }

  setCookies(cookies: readonly Cookie[]): Promise<void> {
    return this.context.addCookies(cookies);
  }

  async screenshot(): Promise<string> {
    if (this.#tab.isLost || this.#tab.dialog) throw new Error("The page stands still, and cannot be drawn.");
    return (await this.#tab.page.screenshot({ timeout: this.patienceMs, caret: "initial" })).toString(
      "base64",
    );
  }

  /** A new tab works whatever the old one's page is doing. */
  async discard(): Promise<void> {
    const old = this.#tab;
    await this.#stopChromedriver();
    await this.#show(await this.context.newPage());
    await old.close();
  }

  session(): Promise<WebDriverSession> {
    this.#chromedriver ??= attachChromedriver(this.devToolsPort);
    return this.#chromedriver.then(({ port, sessionId }) => ({ port, sessionId }));
  }

  async #show(page: Tab["page"]): Promise<void> {
    // A phone has one WebView, and opens any other window in the system's browser.
    page.on("popup", (popup) => {
      this.watch?.journal.log(`Opened outside the app: ${popup.url()}`);
      popup.close().catch(() => {});
    });
    // With a listener, a tap on a file input opens no window of the system.
    page.on("filechooser", () => {});
    this.#tab = await Tab.open(page, this);
    if (this.#isOffline) await this.#tellNavigator();
  }

  /** Sets `navigator.onLine`. An older browser lacks this command, and goes on saying true. */
  async #tellNavigator(): Promise<void> {
    const state = { offline: this.#isOffline, latency: 0, downloadThroughput: -1, uploadThroughput: -1 };
    await this.cdp("Network.overrideNetworkState", state).catch(() => {});
  }

  async #stopChromedriver(): Promise<void> {
    const stopping = this.#chromedriver;
    this.#chromedriver = undefined;
    await stopping?.then(
      ({ close }) => close(),
      () => {},
    );
  }
}
