import { endApp, type SimulatedPhone } from "./simulatedPhone.js";

export const PERMISSION = "android.permission.POST_NOTIFICATIONS";
export const LOCATION_PERMISSION = "android.permission.ACCESS_FINE_LOCATION";
const FLAGS = `APP ${PERMISSION} user-set user-fixed`;

/** Returns what the command prints. It is given the words that stand where its line has `*`. */
type ShellCommand = (phone: SimulatedPhone, ...words: string[]) => unknown;

/** FCM gives every notification the id 0, and tells them apart by their tag. */
const keyOf = ({ device }: SimulatedPhone, index: number): string =>
  `0|${device.app.identity.id}|0|FCM-Notification:${index}|10123`;

function dumpNotifications(phone: SimulatedPhone): string {
  const records = phone.push.notifications.flatMap(({ title, body, isRemoved }, index) =>
    isRemoved
      ? []
      : [`key=${keyOf(phone, index)}`, `android.title=String (${title})`, `android.text=String (${body})`],
  );
  return ["Notification List:", ...records].join("\n      ");
}

/** What the listener in Appium Settings has heard, newest first. */
export function listenerNotifications(phone: SimulatedPhone): object {
  const { push } = phone;
  const entry = (
    key: string,
    postTime: number,
    isRemoved: boolean,
    title?: string,
    text?: string,
  ): object => ({
    packageName: key.split("|")[1],
    key,
    postTime,
    isRemoved,
    notification: { title: title ?? null, text: text ?? null, bigTitle: null, bigText: text ?? null },
  });
  const heard = push.notifications.map(({ postTime, seemsRemoved = false, title, body }, index) =>
    entry(keyOf(phone, index), postTime, seemsRemoved, title, body),
  );
  heard.unshift(entry("0|io.appium.settings|1|null|10133", 0, false, "Appium Settings", "Keep this running"));
  if (push.shellText)
    heard.push(entry("0|com.android.shell|2020|pushtap|2000", 1, false, "", push.shellText));
  return { statusBarNotifications: heard.slice(-100).reverse() };
}

async function setPermission(phone: SimulatedPhone, isGranted: boolean): Promise<void> {
  const { push } = phone;
  if (isGranted) push.permission = "granted";
  else if (push.permission === "granted") {
    push.permission = "denied";
    await endApp(phone, "killed");
  }
}

const dumpPackage: ShellCommand = ({ device, push }) => `Packages:
    requested permissions:
      ${PERMISSION}
      ${LOCATION_PERMISSION}
    User 0: installed=true hidden=false stopped=${device.process === "stopped"} notLaunched=false
      runtime permissions:
        ${PERMISSION}: granted=${push.permission === "granted"}`;

/** In a line, `APP` stands for the app's id and `*` for any one word. */
export const SHELL: Record<string, ShellCommand> = {
  "getprop ro.build.version.sdk": () => "35\n",
  // `am kill` does not kill an app that is in the foreground.
  "am kill APP": (phone) => (phone.device.process === "background" ? endApp(phone, "killed") : ""),
  "am force-stop APP": (phone) => {
    phone.push.dismissAll();
    return endApp(phone, "stopped");
  },
  "am start -W -a android.intent.action.VIEW -d * APP": ({ device }, url = "") =>
    device.opens(url) ? device.launch(url) : "Error: Activity not started, unable to resolve Intent\n",
  "cmd notification post -t pushtap pushtap *": ({ push }, text) => {
    push.shellText = text;
  },
  "dumpsys notification --noredact --package APP": dumpNotifications,
  "dumpsys package APP": dumpPackage,
  "dumpsys nfc": ({ nfc }) => `mState=${nfc.isEnabled ? "on" : "off"}\nmScreenState=ON_UNLOCKED\n`,
  "dumpsys connectivity": ({ device }) =>
    `Active default network: ${device.parts.network.isOffline ? "none" : 100}\n`,
  "dumpsys battery unplug": () => "",
  "dumpsys battery reset": () => "",
  "dumpsys deviceidle force-idle": ({ push }) =>
    push.setDoze(true).then(() => "Now forced in to deep idle mode\n"),
  "dumpsys deviceidle unforce": ({ push }) => push.setDoze(false),
  [`pm grant APP ${PERMISSION}`]: (phone) => setPermission(phone, true),
  [`pm grant APP ${LOCATION_PERMISSION}`]: ({ device }) => device.permissions.set("location", "granted"),
  [`pm revoke APP ${PERMISSION}`]: (phone) => setPermission(phone, false),
  [`pm set-permission-flags ${FLAGS}`]: ({ push }) => {
    if (push.permission === "not_determined") push.permission = "denied";
  },
  [`pm clear-permission-flags ${FLAGS}`]: ({ push }) => {
    if (push.permission === "denied") push.permission = "not_determined";
  },
};

/** adb joins its arguments with spaces, and the phone's shell splits them again and removes their quotes. */
function wordsOf(line: string): string[] {
  const quoted = /'([^']*)'|\\(.)/gs;
  if (/[;&|<>()$`"']/.test(line.replace(quoted, ""))) throw new Error(`syntax error in "${line}"`);
  return (line.match(/(?:'[^']*'|\\.|\S)+/gs) ?? []).map((word) => word.replace(quoted, "$1$2"));
}

/** Runs one command line, and resolves with what it prints. A line that `commands` lacks is refused. */
export async function runShell(phone: SimulatedPhone, line: string, commands = SHELL): Promise<string> {
  const words = wordsOf(line);
  for (const [known, run] of Object.entries(commands)) {
    const parts = known.replaceAll("APP", phone.device.app.identity.id).split(" ");
    if (parts.length !== words.length || parts.some((part, at) => part !== "*" && part !== words[at]))
      continue;
    return String((await run(phone, ...words.filter((_, at) => parts[at] === "*"))) ?? "");
  }
  throw new Error(`The simulated shell does not know "${line}"`);
}
