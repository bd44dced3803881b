import { ALLOW, DENY } from "../../simulators/phone/permissions.js";
import { endApp, setOffline } from "../../simulators/phone/simulatedPhone.js";
import { InputError } from "../../src/errors.js";
import { type HandPhone, routeOf } from "./handPhone.js";
import type { Action, PhoneState } from "./shapes.js";
import type { TagTray } from "./tagTray.js";

/** A frame shares its history with the console, so `history.back()` could leave the console itself. */
const BACK_SCRIPT = `
if (!window.navigation) { history.back(); return true; }
if (navigation.canGoBack) setTimeout(function () { navigation.back(); });
return navigation.canGoBack;`;
const NETWORK_SCRIPT = "dispatchEvent(new Event(arguments[0]));";

export function stateOf(phone: HandPhone): Omit<PhoneState, "tags" | "timeline"> {
  const { device, push, nfc, system } = phone;
  const { permissions, prompts } = device;
  const isInFront = device.process === "foreground";
  return {
    platform: device.isAndroid ? "android" : "ios",
    appName: device.app.identity.name,
    appState: device.process,
    route: routeOf(phone),
    nativeItems: device.app.nativeItems.map(({ label }) => label),
    isNativeScreen: !device.app.hasWebView,
    hasPush: push.isInBuild,
    token: push.token ?? null,
    permission: push.permission,
    permissions: {
      notifications: push.permission,
      camera: permissions.status("camera"),
      location: permissions.status("location"),
      microphone: permissions.status("microphone"),
    },
    isPrompting: permissions.asked === "notifications",
    prompt: isInFront ? prompts.top : undefined,
    toast: isInFront ? prompts.toast : undefined,
    outside: phone.outside.url,
    isScanning: nfc.isScanning,
    isOffline: device.parts.network.isOffline,
    position: system.position,
    notifications: push.shown.map((shown) => ({
      id: push.notifications.indexOf(shown),
      title: shown.title,
      body: shown.body,
    })),
  };
}

/** A kill does not wait for its turn, because the app may be the very thing that holds the phone up. */
function kill(phone: HandPhone): Promise<void> {
  phone.outside.url = undefined;
  const ended = endApp(phone, "killed");
  phone.device.later(() => ended);
  return ended;
}

/** Installs the app's latest code, and opens the app where it was if it was in front. What it has stored stays. */
export async function reloadCode(phone: HandPhone, openAt?: { route?: string }): Promise<void> {
  const { device } = phone;
  const wasAt = device.process === "foreground" ? { route: routeOf(phone) } : phone.reopening;
  const thenOpen = openAt ?? (wasAt && { ...wasAt });
  phone.reopening = thenOpen;
  await kill(phone);
  await device.inTurn(async () => {
    // An earlier reload may have opened the app in the meantime.
    if (device.isRunning) await endApp(phone, "killed");
    await phone.update();
    if (thenOpen) await device.launch(thenOpen.route);
    if (phone.reopening === thenOpen) phone.reopening = undefined;
  });
}

async function goBack({ device, webView, outside }: HandPhone): Promise<void> {
  if (device.process !== "foreground") return;
  if (outside.url) outside.url = undefined;
  else if (device.prompts.top) throw new InputError("NOT_POSSIBLE", "Answer the prompt first.");
  else
    await device.inTurn(async () => {
      // A page that is left or killed in the meantime gives no answer.
      const hasGoneBack =
        (await device.app.back?.()) || (await webView.run(BACK_SCRIPT, []).catch(() => true));
      if (!hasGoneBack && device.isAndroid) device.goHome();
    });
}

function holdTag({ device, nfc }: HandPhone, tray: TagTray, name: string): void {
  tray.lend(name, (chip) => {
    if (!nfc.isScanning || device.process !== "foreground")
      throw new InputError(
        "NOT_POSSIBLE",
        "The app is not scanning. Start a scan in the app, then hold the tag to the phone.",
      );
    try {
      nfc.setChip(chip);
    } finally {
      nfc.setChip(undefined);
    }
  });
}

/** What needs the app waits for the phone's turn. The system's own buttons work at once. */
export async function act(phone: HandPhone, tray: TagTray, action: Action): Promise<unknown> {
  const { device, push, nfc, system } = phone;
  const { origin } = phone.app.php;
  switch (action.type) {
    case "open":
      return device.inTurn(() => device.launch(action.route));
    case "press":
      return device.inTurn(() => {
        const item = device.app.nativeItems.find(({ label }) => label === action.label);
        if (!item) throw new InputError("NOT_FOUND", `The app shows no "${action.label}".`);
        const isOwn =
          !("route" in item) || URL.parse(item.route, origin)?.origin === origin || device.opens(item.route);
        if (isOwn) return device.press(item);
        phone.outside.url = item.route;
        return undefined;
      });
    case "back":
      return goBack(phone);
    case "home":
      return device.goHome();
    case "kill":
      return kill(phone);
    case "update":
      return reloadCode(phone, action);
    case "setPermission":
      return device.permissions.set(action.name ?? "notifications", action.permission);
    case "answerPrompt":
      if (device.permissions.asked !== "notifications")
        throw new InputError("NOT_FOUND", "The phone shows no prompt.");
      return device.prompts.answer({ button: action.allow ? ALLOW : DENY });
    case "answer":
      return device.prompts.answer(action.answer, action.id);
    case "setPosition":
      return system.setPosition({ latitude: action.latitude, longitude: action.longitude });
    case "setOffline":
      return device.inTurn(async () => {
        if (device.isRunning)
          await phone.webView.run(NETWORK_SCRIPT, [action.isOffline ? "offline" : "online"]);
        await setOffline(phone, action.isOffline);
      });
    case "tapNotification":
      return device.inTurn(() => {
        const notification = push.notifications[action.id];
        if (!notification || notification.isRemoved)
          throw new InputError("NOT_FOUND", "That notification is gone.");
        return push.tap(notification);
      });
    case "holdTag":
      return device.inTurn(() => holdTag(phone, tray, action.name));
    case "cancelScan":
      return nfc.cancel("user_cancelled");
  }
}
