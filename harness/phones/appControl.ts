import { AppFailure, LabFault } from "../core/labFault.js";
import type { AppState } from "../core/platform.js";
import type { AppiumLink } from "./appiumLink.js";
import { AppiumBridge, type Bridge, VirtualBridge } from "./bridge.js";
import { Hand } from "./hand.js";
import { ProbeLink } from "./probeLink.js";
import { Screen } from "./screen.js";
import type { Surface } from "./surface.js";
import type { TestScope } from "./testScope.js";

/** Moves the app between its states. Its screen and its bridge can be used while it is in front. */
export class AppControl {
  readonly screen: Screen;
  readonly hand: Hand;
  readonly bridge: Bridge;
  readonly #probe: ProbeLink | undefined;
  readonly #test: TestScope;
  #isDozing = false;

  constructor(test: TestScope, appium: AppiumLink | undefined) {
    this.#test = test;
    this.screen = new Screen(test);
    this.hand = new Hand(test, this.screen);
    this.#probe = appium && new ProbeLink(test, this.screen, appium);
    this.bridge =
      appium && this.#probe
        ? new AppiumBridge(test, this.screen, appium.webView, this.#probe)
        : new VirtualBridge(test, this.screen);
  }

  get isDozing(): boolean {
    return this.#isDozing;
  }

  async foreground(): Promise<void> {
    await this.launch(() => this.#test.platform.activate());
  }

  /** For a new run, or an app that may have been reinstalled. An unpaired probe reports no native screen. */
  async foregroundAndPair(): Promise<void> {
    await this.#arrive(() => this.#test.platform.activate());
    await this.#probe?.pair();
    await this.screen.listen();
  }

  /** Does something that brings the app to the front, such as a tap on its notification, and waits for it. */
  async launch(open: () => Promise<void>): Promise<void> {
    await this.#arrive(open);
    await this.screen.listen();
  }

  /** Collects the page's events, before the app leaves the front. */
  async leave(): Promise<void> {
    await this.screen.listen();
    await this.#leaveWebView();
  }

  /** Calls a function that opens another app. iOS may suspend the page before its reply can be read. */
  async leaveThrough(method: string, params: object): Promise<void> {
    await this.bridge.send(method, params);
    await this.#leaveWebView();
    if (!(await this.#reach("background")))
      throw new AppFailure("APP_IN_FRONT", `${method} opened nothing over the app.`);
  }

  async background(): Promise<void> {
    const { platform } = this.#test;
    if ((await platform.state()) === "background") return this.#leaveWebView();
    if (!this.screen.isInFront) await this.foreground();
    await this.leave();
    await platform.background();
    await this.#require("background");
  }

  /** Android puts the app in the background when its first native screen goes back. */
  async back(): Promise<void> {
    const { platform, controls, until } = this.#test;
    const from = await this.screen.current();
    if (!(await (from.back?.() ?? platform.back())))
      throw new AppFailure("NO_ELEMENT", `There is nothing to go back to from ${from.route}.`);
    if (!from.isNative) {
      const hasLeft = ({ id, route }: Surface): boolean => id !== from.id || route !== from.route;
      await until("screen", () => this.screen.current().then(hasLeft));
      return;
    }
    await controls?.settle();
    if ((await platform.state()) !== "foreground") await this.#leaveWebView();
  }

  async kill(): Promise<void> {
    await this.background();
    // Android spares an app that has only just left the screen, so the kill is repeated.
    await this.#require("killed", () => this.#test.platform.kill());
  }

  async forceStop(): Promise<void> {
    await this.leave();
    await this.#test.platform.forceStop();
    await this.#require("force-stopped");
  }

  async setDoze(isDozing: boolean): Promise<void> {
    const { platform, cleanups } = this.#test;
    if (isDozing && this.screen.isInFront) await this.background();
    cleanups.set("doze", () => platform.setDoze(false));
    await platform.setDoze(isDozing);
    this.#isDozing = isDozing;
  }

  async #arrive(open: () => Promise<void>): Promise<void> {
    const { plan, platform, services } = this.#test;
    if (plan.hasNativeScreens && !(await platform.isRunning())) await services.forgetScreen();
    await open();
    if (!(await this.#reach("foreground"))) {
      throw new AppFailure("APP_NOT_IN_FRONT", "The app did not come to the front. See the device log.");
    }
    this.screen.isInFront = true;
  }

  #leaveWebView(): Promise<void> {
    this.screen.isInFront = false;
    return this.#test.link.leavePage();
  }

  #reach(wanted: AppState, attempt?: () => Promise<void>): Promise<true | undefined> {
    return this.#test.until("screen", async () => {
      await attempt?.();
      return (await this.#test.platform.state()) === wanted;
    });
  }

  async #require(wanted: AppState, attempt?: () => Promise<void>): Promise<void> {
    if (await this.#reach(wanted, attempt)) return;
    const state = await this.#test.platform.state();
    throw new LabFault("STATE_NOT_REACHED", `The app should be ${wanted} by now, but is ${state}.`);
  }
}
