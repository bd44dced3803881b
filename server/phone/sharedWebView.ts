import { readFileSync } from "node:fs";
import { type Chromium, type Cookie, callOf, type WebView } from "../../simulators/phone/chromium.js";
import { NATIVE_SCRIPT } from "../../simulators/phone/shell.js";
import { packagePath } from "../../src/packagePath.js";
import type { AppProxy } from "./appProxy.js";
import type { PageSettings } from "./shapes.js";
import { TabLink } from "./tabLink.js";

/**
 * The WebView of a phone that a person uses. While a console tab is open, the app's page runs in a frame there.
 * Otherwise it runs in the phone's own headless browser. It never runs in both, so no event is handled twice.
 */
export class SharedWebView implements WebView {
  tab: TabLink | undefined;
  readonly #browser: Chromium;
  readonly #proxy: AppProxy;
  readonly #scripts = [NATIVE_SCRIPT];
  /** Unset while the app has no page. */
  #url: string | undefined;
  #shown: { by: TabLink | Chromium; loaded: Promise<void> } | undefined;
  #isNewProcess = true;

  constructor(browser: Chromium, proxy: AppProxy) {
    this.#browser = browser;
    this.#proxy = proxy;
  }

  get context(): Chromium["context"] {
    return this.#browser.context;
  }

  set watch(watch: Chromium["watch"]) {
    this.#browser.watch = watch;
  }

  /** The address of the app's page. */
  get url(): string | undefined {
    const by = this.#shown?.by;
    const now = by instanceof TabLink ? by.url : by?.tab.page.url();
    return now?.startsWith(`${this.#proxy.origin}/`) ? now : this.#url;
  }

  /** Moves the page to a console tab, from wherever it is. */
  attach(origin: string): TabLink {
    this.detach();
    this.#url = this.url;
    if (this.#shown) this.#browser.discard().catch(() => {});
    this.tab = new TabLink(origin);
    this.#show();
    return this.tab;
  }

  /** The headless browser loads the page only once something needs it. */
  detach(tab = this.tab): void {
    if (!tab || tab !== this.tab) return;
    this.#url = this.url;
    this.tab = this.#shown = undefined;
    tab.close();
  }

  /** Moves the page to the headless browser, and resolves with that. */
  async headless(): Promise<Chromium> {
    this.detach();
    await this.#holder();
    return this.#browser;
  }

  /** Returns the script that the proxy puts at the start of each of the app's documents. */
  pageScript(isOffline: boolean): string {
    const module = readFileSync(packagePath("dist/server/console/phone/inPage.js"), "utf8");
    const settings: PageSettings = {
      consoleOrigin: this.tab?.origin,
      isNewProcess: this.#isNewProcess,
      isOffline,
    };
    this.#isNewProcess = false;
    // The headless browser runs the added scripts by itself.
    return `(function () {
${module.replace(/^export /gm, "")}
if (!startInPage(${JSON.stringify(settings)})) return;
${this.#scripts.join("\n")}
})();`;
  }

  addScript(source: string): Promise<void> {
    this.#scripts.push(source);
    return this.#browser.addScript(source);
  }

  async load(url: string): Promise<void> {
    this.#url = url;
    this.#show();
    await this.#holder();
  }

  async run(script: string, args: unknown[]): Promise<unknown> {
    const holder = await this.#holder();
    if (holder instanceof TabLink) return holder.evaluate(callOf(script, JSON.stringify(args)));
    return holder.run(script, args);
  }

  runAsync(script: string): Promise<unknown> {
    return this.run(`return new Promise((done) => ${callOf(script, "[done]")});`, []);
  }

  async start(script: string, args: unknown[]): Promise<unknown> {
    return this.run(script, args);
  }

  cdp(method: string, params?: object): Promise<unknown> {
    return this.#browser.cdp(method, params);
  }

  async setCookies(cookies: readonly Cookie[]): Promise<void> {
    for (const { name, value } of cookies) this.#proxy.cookies.set(name, value);
  }

  async discard(): Promise<void> {
    const by = this.#shown?.by;
    this.#url = this.#shown = undefined;
    this.#isNewProcess = true;
    await by?.discard();
  }

  readonly close = (): Promise<void> => {
    this.detach();
    return this.#browser.close();
  };

  #show(): void {
    const by = this.tab ?? this.#browser;
    this.#shown = this.#url ? { by, loaded: by.load(this.#url).catch(() => {}) } : undefined;
  }

  /** Resolves with what shows the page, once it has loaded it. The page may move in the meantime. */
  async #holder(): Promise<TabLink | Chromium> {
    if (!this.#shown) this.#show();
    const shown = this.#shown;
    await shown?.loaded;
    return shown === this.#shown ? (shown?.by ?? this.#browser) : this.#holder();
  }
}
