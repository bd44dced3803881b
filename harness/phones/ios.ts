import { z } from "zod";
import { withText } from "../config/locators.js";
import { LabFault } from "../core/labFault.js";
import { IMPOSSIBLE } from "../core/phoneSystem.js";
import type { PermissionState, PromptAnswer } from "../core/platform.js";
import { IosAlerts } from "./iosAlerts.js";
import { IosControls, localeOf } from "./iosControls.js";
import { blockedPushPrompt, type Contexts, Platform } from "./platform.js";
import { NATIVE } from "./session.js";

const ANY_TEXT = "//*[contains(@label, {text}) and not(ancestor-or-self::XCUIElementTypeIcon)]";
const PROCESS_NAME = /^process-|WebKit\.WebContent$/;
/** Where NativePHP's shell serves an app's pages. */
const APP_PAGE = /^(php|http):\/\/127\.0\.0\.1\b/;

const contextsSchema = z.array(
  z.object({ id: z.string(), bundleId: z.string().nullish(), url: z.string().nullish() }),
);

export class Ios extends Platform<"ios"> {
  readonly logType = "syslog";
  readonly webViewAdvice =
    "On iOS only a debug build can be inspected: install one, and turn on Safari's Web Inspector.";
  readonly definesNativeLate = false;
  readonly usualOrigin = "php://127.0.0.1";
  readonly nativeControls = new IosControls(this.session, this.locators, this.plan.timeouts.screen);
  readonly #alerts = new IosAlerts(this.session, this.plan.app.id, this.locators);

  /** The list holds every app's pages, Safari's too, and the newest comes last. Names change with every launch. */
  async contexts(): Promise<Contexts> {
    const contexts = contextsSchema.parse(await this.session.mobile("getContexts", {}));
    // Some builds' pages are listed under the name of a process: WebKit's, or one that the lab file gives.
    const otherIds = [this.plan.capabilities["appium:additionalWebviewBundleIds"] ?? []].flat();
    const isUnderProcess = ({ bundleId, url }: (typeof contexts)[number]): boolean => {
      if (!bundleId || /safari/i.test(bundleId)) return false;
      return otherIds.includes(bundleId) || (PROCESS_NAME.test(bundleId) && APP_PAGE.test(url ?? ""));
    };
    const own =
      contexts.findLast(({ bundleId }) => bundleId === this.plan.app.id) ?? contexts.findLast(isUnderProcess);
    return {
      all: contexts.map(({ id, bundleId }) => (bundleId ? `${id} (${bundleId})` : id)),
      webView: own?.id,
    };
  }

  async check(): Promise<void> {
    await this.beginTest();
    if (await this.isPromptShown())
      throw new LabFault("SYSTEM_ALERT", "A system alert covers the screen. Dismiss it on the phone.");
    await this.#onHomeScreen(() => this.#inNotificationCentre(async () => false));
    await this.exercise("push", () => this.background().then(() => this.badge()));
  }

  async beginTest(): Promise<boolean> {
    await this.#set({ respectSystemAlerts: true, defaultActiveApplication: "auto" });
    return false;
  }

  async kill(): Promise<void> {
    await this.session.mobile("terminateApp", { bundleId: this.plan.app.id });
  }

  forceStop(): never {
    return this.skip(IMPOSSIBLE.iosForceStop);
  }

  async setDoze(isDozing: boolean): Promise<void> {
    if (isDozing) this.skip(IMPOSSIBLE.iosDoze);
  }

  async openLink(url: string): Promise<void> {
    await this.session.mobile("deepLink", { url, bundleId: this.plan.app.id });
  }

  /** A real iPhone forgets the permission only on a reinstall, and grants it only through the prompt. */
  async forcePermission(_wanted: PermissionState, current: string): Promise<PermissionState> {
    if (current === "not_determined") return current;
    const app =
      this.plan.app.iosBuild ?? this.skip("iOS asks again only after a reinstall: set app.iosBuild");
    // A build that is missing or badly signed must fail while the phone still has the app.
    await this.session.mobile("installApp", { app });
    if (!(await this.session.mobile("removeApp", { bundleId: this.plan.app.id })))
      throw new LabFault(
        "PERMISSION_NOT_SET",
        "iOS did not remove the app. Allow deleting apps in Screen Time.",
      );
    await this.session.mobile("installApp", { app });
    return "not_determined";
  }

  back(): Promise<boolean> {
    return this.session.tap(this.locators.backButton);
  }

  async isPromptShown(isForPush = false): Promise<boolean> {
    if (!(await this.#alerts.isShown())) return false;
    const other = isForPush && (await this.#alerts.otherRequest());
    if (other) throw blockedPushPrompt(`another permission (${other})`);
    return true;
  }

  answerPrompt(answer: PromptAnswer): Promise<void> {
    return this.#alerts.answer(answer);
  }

  override allowLocalNetwork(): Promise<boolean> {
    return this.#alerts.allowLocalNetwork();
  }

  override localNetworkAdvice(): Promise<string> {
    return this.#alerts.localNetworkAdvice();
  }

  hasNotification(text: string): Promise<boolean> {
    const { banner, notification } = this.locators;
    return this.#onHomeScreen(
      async () =>
        (await this.#shows(banner, text)) ||
        this.#inNotificationCentre(() => this.#shows(notification, text)),
    );
  }

  requireSight(text: string): Promise<void> {
    const isMissed = async (): Promise<boolean> =>
      (await this.#shows(ANY_TEXT, text)) && !(await this.#shows(this.locators.notification, text));
    return this.#onHomeScreen(async () => {
      if (!(await this.#inNotificationCentre(isMissed))) return;
      const message = `Notification Centre shows "${text}", but not as a notification that the lab knows. Set locators.notification for this phone.`;
      throw new LabFault("NOTIFICATION_NOT_FOUND", message);
    });
  }

  tapNotification(text: string): Promise<boolean> {
    const { banner, notification, openButton } = this.locators;
    // A tap may only spread a stack, or only uncover an Open button. The row goes once it has been opened.
    const isOpened = async (): Promise<boolean> =>
      !(await this.session.tap(openButton)) && !(await this.session.tap(withText(notification, text)));
    const isInFront = async (): Promise<boolean> => (await this.state()) === "foreground";
    return this.#onHomeScreen(async () => {
      // A banner can slide away under the tap, which leaves it in Notification Centre.
      const wasBannerTapped = await this.session.tap(withText(banner, text));
      if (wasBannerTapped && (await this.soon(isInFront))) return true;
      const wasRowTapped = await this.#inNotificationCentre(async () => {
        if (!(await this.#shows(notification, text))) return false;
        if (await this.soon(isOpened)) return true;
        const message = `Taps on "${text}" do not open it. Set locators.openButton for this phone.`;
        throw new LabFault("NOTIFICATION_NOT_OPENED", message);
      });
      return wasBannerTapped || wasRowTapped;
    });
  }

  badge(): Promise<number> {
    const name = this.plan.app.name ?? this.skip("the badge is read from the app's icon: set app.name");
    return this.#onHomeScreen(async () => {
      const findIcon = (): Promise<string | undefined> =>
        this.session.find(withText(this.locators.icon, name));
      const icon = await this.soon(findIcon);
      if (!icon)
        throw new LabFault(
          "NO_ICON",
          `The home screen has no icon "${name}". Check app.name, and put the app on the first page.`,
        );
      const value = await this.session.ask("read the icon", (driver) =>
        driver.getElementAttribute(icon, "value"),
      );
      // In each of these scripts, a digit's value is in its last four bits.
      const digits = value?.match(/[0-9٠-٩۰-۹]/g) ?? [];
      return Number(digits.map((digit) => digit.charCodeAt(0) & 0xf).join(""));
    });
  }

  async setNfc(isOn: boolean): Promise<void> {
    if (!isOn) this.skip(IMPOSSIBLE.iosNfcSwitch);
  }

  /** The button has no known id. So a sheet counts as missing only in a language whose word for it the lab has. */
  async dismissScanSheet(): Promise<boolean> {
    if (await this.soon(() => this.session.tap(this.locators.scanCancelButton))) return true;
    if ("scanCancelButton" in this.plan.phone.locators) return false;
    const locale = await localeOf(this.session);
    if (locale.startsWith("en")) return false;
    const message = `The lab finds no "Cancel" button on a phone in ${locale}. Set locators.scanCancelButton.`;
    throw new LabFault("NO_BUTTON", message);
  }

  /** Banners and icons belong to SpringBoard, which XCUITest searches only when told to. */
  async #onHomeScreen<Result>(look: () => Promise<Result>): Promise<Result> {
    await this.session.enter(NATIVE);
    await this.#set({ defaultActiveApplication: "com.apple.springboard" });
    try {
      return await look();
    } finally {
      await this.#set({ defaultActiveApplication: "auto" });
    }
  }

  /** Opens Notification Centre for the length of `look`. Seeing nothing in it counts only if it did open. */
  async #inNotificationCentre(look: () => Promise<boolean>): Promise<boolean> {
    const isOpen = (): Promise<boolean> => this.#shows(this.locators.notificationCentre, "");
    // A drag from the top right would open Control Centre.
    await this.session.mobile("dragFromToForDuration", {
      duration: 0.1,
      fromX: 60,
      fromY: 1,
      toX: 60,
      toY: 500,
    });
    if (!(await this.soon(isOpen))) {
      const message =
        "Notification Centre does not open. If it does on the phone, set locators.notificationCentre.";
      throw new LabFault("NO_NOTIFICATION_ACCESS", message);
    }
    try {
      return await look();
    } finally {
      if (await isOpen()) await this.session.mobile("pressButton", { name: "home" });
    }
  }

  async #shows(locator: string, text: string): Promise<boolean> {
    return (await this.session.find(withText(locator, text))) !== undefined;
  }

  async #set(settings: Record<string, string | boolean>): Promise<void> {
    await this.session.ask("change its settings", (driver) => driver.updateSettings(settings));
  }
}
