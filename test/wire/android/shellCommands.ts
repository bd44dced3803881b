import { listenerNotifications, SHELL } from "../../../simulators/phone/androidShell.js";
import { DEFAULT_POSITION } from "../../../simulators/phone/plugins/system.js";
import { frontActivity } from "../../../simulators/phone/screen.js";
import { setOffline, uninstallApp } from "../../../simulators/phone/simulatedPhone.js";

const SETTINGS = "io.appium.settings";
const SERVER = "io.appium.uiautomator2.server";
const HELPERS = [SETTINGS, SERVER, `${SERVER}.test`];
const LAUNCHER_INTENT = "-a android.intent.action.MAIN -c android.intent.category.LAUNCHER -f 0x10200000";
const ACTIVITY = "APP/com.nativephp.mobile.ui.MainActivity";

const lines = (...all) => `${all.flat().join("\n")}\n`;
const prints =
  (...all) =>
  () =>
    lines(...all);
const silent = () => "";
const appOf = ({ device }) => device.app.identity.id;

/** The name of the socket on which the app's WebView serves DevTools, while it does. */
export function devToolsSocket({ device }) {
  const isInspectable = device.isRunning && device.app.hasWebView && !device.troubles.has("release-build");
  return isInspectable ? `webview_devtools_remote_${device.pid}` : undefined;
}

function unixSockets(model) {
  const name = devToolsSocket(model);
  return name ? lines(`0000000000000000: 00000002 00000000 00010000 0001 01 81234 @${name}`) : "";
}

function processes(model) {
  const { isRunning, pid } = model.device;
  const app = isRunning ? `u0_a123 ${pid} 900 1 1 0 0 S ${appOf(model)}` : [];
  return lines("USER PID PPID VSZ RSS WCHAN ADDR S NAME", "root 1 0 1 1 0 0 S init", app);
}

function windows(model) {
  const focus = model.device.isShadeOpen ? "NotificationShade" : frontActivity(model);
  return lines(
    `  mCurrentFocus=Window{1a2b3c u0 ${focus}}`,
    `  mFocusedApp=ActivityRecord{4d5e6f u0 ${frontActivity(model)} t42}`,
    `  mDreamingLockscreen=${model.device.troubles.has("locked")}`,
  );
}

const setNfc = (isEnabled) => (model) => {
  model.nfc.isEnabled = isEnabled;
};

/** How the driver reads and switches `radios`, on an emulator and on hardware. */
export function radioCommands({ radios }) {
  const turn = (radio) => (model, state) => {
    radios[radio] = state.startsWith("enable");
    return setOffline(model, !radios.wifi && !radios.data);
  };
  return {
    "settings get global wifi_on": () => lines(Number(radios.wifi)),
    "settings get global mobile_data": () => lines(Number(radios.data)),
    "svc wifi *": turn("wifi"),
    "svc data *": turn("data"),
    "cmd -w wifi set-wifi-enabled *": turn("wifi"),
    "cmd phone data *": turn("data"),
  };
}

/** The model's own shell, which answers the lab, and the commands that the driver and chromedriver send. */
export const SHELL_COMMANDS = {
  ...SHELL,

  // Setting up a session.
  "echo ping": prints("ping"),
  "getprop ro.build.version.release": prints("15"),
  "settings put global * 1": silent,
  "settings delete global *": silent,
  "pm list instrumentation": prints(
    `instrumentation:${SERVER}.test/androidx.test.runner.AndroidJUnitRunner (target=${SERVER})`,
  ),
  "dumpsys deviceidle whitelist *": silent,
  [`dumpsys activity services ${SETTINGS}`]: prints("isForeground=true"),
  [`dumpsys activity services ${SETTINGS}/.recorder.RecorderService`]: prints("  (nothing)"),
  [`appops set ${SETTINGS} android:mock_location allow`]: silent,
  "cat /data/local/tmp/mock_apps.json": prints(JSON.stringify([SETTINGS])),
  ...Object.fromEntries(
    HELPERS.flatMap((id) => [
      [`dumpsys package ${id}`, prints(`  Package [${id}] (1a2b3c):`, "    versionCode=1")],
      [`am force-stop ${id}`, silent],
    ]),
  ),

  // The app and its WebView.
  "cmd package list packages --show-versioncode": (model) =>
    lines(
      [...HELPERS, ...(model.device.isInstalled ? [appOf(model)] : [])].map(
        (id) => `package:${id} versionCode:1`,
      ),
    ),
  "pm clear APP": (model) => uninstallApp(model).then(prints("Success")),
  "pm path --user cur APP": (model) => lines(`package:/data/app/${appOf(model)}/base.apk`),
  "cmd package resolve-activity --brief APP": (model) => lines(ACTIVITY.replace("APP", appOf(model))),
  [`am start-activity ${LAUNCHER_INTENT} -n ${ACTIVITY}`]: ({ device }) => device.launch(),
  "dumpsys activity processes": (model) =>
    model.device.isRunning
      ? lines(`  *APP* UID 10123 ProcessRecord{7a8b9c ${model.device.pid}:${appOf(model)}/u0a123}`)
      : "",
  "ps --help": prints("-A  All"),
  ps: processes,
  "ps -A": processes,
  "cat /proc/net/unix": unixSockets,
  "grep -a * /proc/net/unix": unixSockets,

  // The system.
  "dumpsys window": windows,
  "dumpsys window displays": windows,
  "dumpsys power": prints("  mWakefulness=Awake"),
  "input keyevent 3": ({ device }) => device.goHome(),
  "cmd statusbar collapse": ({ device }) => {
    device.isShadeOpen = false;
  },
  [`am start-foreground-service -e longitude * -e latitude * ${SETTINGS}/.LocationService`]: (
    { system },
    longitude,
    latitude,
  ) => system.setPosition({ latitude: Number(latitude), longitude: Number(longitude) }),
  [`am stopservice ${SETTINGS}/.LocationService`]: ({ system }) => system.setPosition(DEFAULT_POSITION),
  "svc nfc enable": setNfc(true),
  "svc nfc disable": setNfc(false),
  "cmd nfc enable-nfc": setNfc(true),
  "cmd nfc disable-nfc": setNfc(false),
  [`am broadcast -a ${SETTINGS}.notifications`]: (model) =>
    lines(`Broadcast completed: result=-1, data="${JSON.stringify(listenerNotifications(model))}"`),
};
