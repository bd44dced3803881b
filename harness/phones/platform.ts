import { codeOf } from "../../src/errors.js";
import { LOCATORS, withText } from "../config/locators.js";
import type { Lack } from "../config/phoneKind.js";
import { LabFault } from "../core/labFault.js";
import type { Overlay, PhoneSystem } from "../core/phoneSystem.js";
import type { AppState, PermissionState, PlatformName, PromptAnswer, Skip } from "../core/platform.js";
import { waitFor } from "../core/waitFor.js";
import { runsSuite, skipIfLacking } from "./lacks.js";
import type { NativeControls } from "./nativeControls.js";
import type { PhonePlan } from "./phonePlan.js";
import { NATIVE, type Session } from "./session.js";

/** The names of Appium's contexts, and of the app's WebView if it is among them. */
export interface Contexts {
  all: string[];
  webView?: string;
}

export function blockedPushPrompt(subject: string): LabFault {
  const advice = "Answer it first with phone.answerPrompt, or once by hand.";
  return new LabFault(
    "SYSTEM_ALERT",
    `A prompt for ${subject} stands before the one for notifications. ${advice}`,
  );
}

/** Operates a phone through UiAutomator2 or XCUITest. */
export abstract class Platform<Name extends PlatformName = PlatformName> implements PhoneSystem {
  abstract readonly logType: string;
  /** Shown when no WebView context can be found. */
  abstract readonly webViewAdvice: string;
  /** Whether NativePHP's shell can take requests from a page only once it has defined `window.Native`. */
  abstract readonly definesNativeLate: boolean;
  /** Where the shell serves the app's pages. */
  abstract readonly usualOrigin: string;
  abstract readonly nativeControls: NativeControls;
  protected readonly session: Session;
  protected readonly plan: PhonePlan;
  protected readonly locators: (typeof LOCATORS)[Name];
  protected readonly skip: Skip;

  constructor(session: Session, plan: PhonePlan, skip: Skip) {
    this.session = session;
    this.plan = plan;
    this.locators = { ...LOCATORS[plan.phone.platform as Name], ...plan.phone.locators };
    this.skip = skip;
  }

  abstract contexts(): Promise<Contexts>;
  /** Uses each ability that the suites need, and throws a `LabFault` if one fails. The app may leave the front. */
  abstract check(): Promise<void>;
  abstract beginTest(): Promise<boolean>;
  abstract kill(): Promise<void>;
  abstract forceStop(): Promise<void>;
  abstract setDoze(isDozing: boolean): Promise<void>;
  abstract openLink(url: string): Promise<void>;
  abstract forcePermission(wanted: PermissionState, current: string): Promise<PermissionState>;
  abstract isPromptShown(isForPush?: boolean): Promise<boolean>;
  abstract answerPrompt(answer: PromptAnswer): Promise<void>;
  abstract hasNotification(text: string, isUnwanted?: boolean): Promise<boolean>;
  abstract requireSight(text: string): Promise<void>;
  abstract tapNotification(text: string): Promise<boolean>;
  abstract back(): Promise<boolean>;
  abstract badge(): Promise<number>;
  abstract setNfc(isOn: boolean): Promise<void>;
  abstract dismissScanSheet(): Promise<boolean>;

  /** Throws a `LabFault` if the phone is known to have no network, and so gets no pushes. */
  async requireNetwork(): Promise<void> {}

  /** Answers the system's request to let the app use the local network, and says whether there was one. */
  async allowLocalNetwork(): Promise<boolean> {
    return false;
  }

  /** What else can keep the app from the local network on this platform. */
  async localNetworkAdvice(): Promise<string> {
    return "";
  }

  async isInstalled(): Promise<boolean> {
    return (await this.#onApp("isAppInstalled")) === true;
  }

  async isLocked(): Promise<boolean> {
    return (await this.session.mobile("isLocked", {})) === true;
  }

  /** `queryAppState` answers 4 for the foreground, 2 or 3 for the background, and less without a process. */
  async state(): Promise<AppState> {
    const code = await this.#onApp("queryAppState");
    if (code === 4) return "foreground";
    return code === 2 || code === 3 ? "background" : "killed";
  }

  async isRunning(): Promise<boolean> {
    return Number(await this.#onApp("queryAppState")) >= 2;
  }

  async activate(): Promise<void> {
    await this.#onApp("activateApp");
  }

  async background(): Promise<void> {
    await this.session.mobile("backgroundApp", { seconds: -1 });
  }

  tapNativeItem(label: string): Promise<boolean> {
    return this.session.tap(withText(this.locators.nativeItem, label));
  }

  overlay(): Promise<Overlay | undefined> {
    const { overlayText, overlayButton } = this.locators;
    const read = async (xpath: string): Promise<string[]> =>
      (await this.session.attributes(xpath, this.#textAttribute)).filter(Boolean);
    return this.session.inNative(async () => {
      if (!(await this.session.find(`${overlayText} | ${overlayButton}`))) return undefined;
      return { texts: await read(overlayText), buttons: await read(overlayButton) };
    });
  }

  async tapOverlay(button: string): Promise<void> {
    const labelled = `(${this.locators.overlayButton})${withText(`[@${this.#textAttribute}={text}]`, button)}`;
    await this.session.inNative(() => this.session.tap(labelled));
  }

  async screenSource(): Promise<string> {
    await this.session.enter(NATIVE);
    return this.session.ask("read the screen", (driver) => driver.getPageSource());
  }

  protected skipIfLacking(lack: Lack): void {
    skipIfLacking({ plan: this.plan, skip: this.skip }, lack);
  }

  /** For `check`: runs steps that only one built-in suite needs. A step that tests would skip needs no proof. */
  protected async exercise(suite: "push" | "nfc", ...steps: (() => Promise<unknown>)[]): Promise<void> {
    if (!runsSuite(this.plan, suite)) return;
    for (const step of steps) {
      await step().catch((error: unknown) => {
        if (codeOf(error) !== "NOT_POSSIBLE") throw error;
      });
    }
  }

  /** The first truthy answer of `ask` within the lab file's `timeouts.screen`. */
  protected soon<Value>(ask: () => Promise<Value | undefined | false>): Promise<Value | undefined> {
    return waitFor(ask, this.plan.timeouts.screen * 1000);
  }

  get #textAttribute(): string {
    return this.plan.phone.platform === "android" ? "text" : "label";
  }

  #onApp(command: "isAppInstalled" | "queryAppState" | "activateApp"): Promise<unknown> {
    const { phone, app } = this.plan;
    return this.session.mobile(command, { [phone.platform === "android" ? "appId" : "bundleId"]: app.id });
  }
}
