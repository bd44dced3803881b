import { ALLOW, DENY } from "../../simulators/phone/permissions.js";
import type { Prompts } from "../../simulators/phone/prompts.js";
import { screenXml, widgetsOf } from "../../simulators/phone/screen.js";
import { endApp, uninstallApp } from "../../simulators/phone/simulatedPhone.js";
import { PushtapError } from "../../src/errors.js";
import type { AppSettings } from "../config/labFile.js";
import { AppFailure } from "../core/labFault.js";
import { IMPOSSIBLE, type Overlay, type PhoneSystem } from "../core/phoneSystem.js";
import type { VirtualPhone } from "./virtualPhone.js";

/** The methods of `PhoneSystem`, which may answer at once. */
type Steps = {
  [Name in keyof PhoneSystem]: (
    ...args: Parameters<PhoneSystem[Name]>
  ) => ReturnType<PhoneSystem[Name]> | Awaited<ReturnType<PhoneSystem[Name]>>;
};

function cannot(reason: string): never {
  throw new PushtapError("NOT_POSSIBLE", reason);
}

/** What is on the screen. A finger or a face is no button. */
function overlayOf({ top, toast }: Prompts): Overlay | undefined {
  if (!top && !toast) return undefined;
  const buttons = top?.kind === "biometric" ? ["Cancel"] : [...(top?.buttons ?? [])];
  return { texts: [top?.title, top?.message, toast].flatMap((text) => text || []), buttons };
}

function stepsOn(phone: VirtualPhone, app: AppSettings): Steps {
  const { device, push, nfc, browser } = phone;
  const { isAndroid } = device;
  const isInFront = (): boolean => device.process === "foreground";
  let testBeganAt = 0;
  const notificationWith = (text: string) =>
    push.shown.findLast(
      ({ title, body, postTime }) =>
        postTime >= testBeganAt && [title, body].some((part) => part?.includes(text)),
    );
  return {
    async beginTest() {
      testBeganAt = Date.now();
      await device.launch(app.home);
      return true;
    },
    state: () => (device.process === "stopped" ? (isAndroid ? "force-stopped" : "killed") : device.process),
    isRunning: () => device.isRunning,
    activate: () => device.launch(),
    background: () => device.goHome(),
    kill: () => endApp(phone, "killed"),
    forceStop() {
      if (!isAndroid) cannot(IMPOSSIBLE.iosForceStop);
      push.dismissAll();
      return endApp(phone, "stopped");
    },
    setDoze: (isDozing) => (isDozing && !isAndroid ? cannot(IMPOSSIBLE.iosDoze) : push.setDoze(isDozing)),
    openLink(url) {
      if (device.opens(url)) return device.launch(url);
      throw new AppFailure(
        "APP_NOT_IN_FRONT",
        `The app does not open ${url}. Its scheme is ${device.app.identity.scheme}.`,
      );
    },
    async forcePermission(wanted, current) {
      if (isAndroid) {
        // Android ends an app that loses a permission.
        if (current === "granted") await endApp(phone, "killed");
        push.permission = wanted;
        return wanted;
      }
      // iOS asks again only after a reinstall.
      if (current !== "not_determined") await uninstallApp(phone);
      return "not_determined" as const;
    },
    isPromptShown: (isForPush) =>
      isInFront() &&
      (isForPush ? device.permissions.asked === "notifications" : device.permissions.asked !== undefined),
    answerPrompt: (answer) => device.prompts.answer({ button: answer === "allow" ? ALLOW : DENY }),
    hasNotification: (text) => notificationWith(text) !== undefined,
    requireSight() {},
    async tapNotification(text) {
      const notification = notificationWith(text);
      if (notification) await push.tap(notification);
      return notification !== undefined;
    },
    async tapNativeItem(label) {
      const item = isInFront() && device.app.nativeItems.find((each) => each.label === label);
      if (item) await device.press(item);
      return Boolean(item);
    },
    back: () => device.app.back?.() ?? false,
    overlay() {
      const { dialog } = browser.tab;
      if (!dialog) return overlayOf(device.prompts);
      return {
        texts: [dialog.message()],
        buttons: dialog.type() === "alert" ? ["OK"] : ["Cancel", "OK"],
        stopsPage: true,
      };
    },
    tapOverlay: (button) =>
      browser.tab.dialog ? browser.tab.answerDialog(button === "OK") : device.prompts.answer({ button }),
    badge: () => (isAndroid ? cannot(IMPOSSIBLE.androidBadge) : push.badge),
    setNfc(isOn) {
      if (!isOn && !isAndroid) cannot(IMPOSSIBLE.iosNfcSwitch);
      nfc.isEnabled = isOn;
    },
    dismissScanSheet() {
      if (isAndroid) cannot(IMPOSSIBLE.androidScanSheet);
      const wasShown = nfc.isSheetShown;
      if (wasShown) nfc.cancel("user_cancelled");
      return wasShown;
    },
    screenSource: () => screenXml(widgetsOf(phone, { respectSystemAlerts: true })),
  };
}

/** A virtual phone's operating system. Each step waits until the phone has done what it was doing. */
export function virtualSystem(phone: VirtualPhone, app: AppSettings): PhoneSystem {
  const inTurn = Object.entries(stepsOn(phone, app)).map(([name, step]) => [
    name,
    (...args: unknown[]) => phone.device.inTurn(() => Reflect.apply(step, undefined, args)),
  ]);
  return Object.fromEntries(inTurn);
}
