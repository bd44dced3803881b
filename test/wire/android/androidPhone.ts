import { connect } from "node:net";
import { ANDROID_COMMANDS } from "../../../simulators/phone/androidCommands.js";
import { runShell } from "../../../simulators/phone/androidShell.js";
import { findBrowsers } from "../../../simulators/phone/browser/findBrowser.js";
import { Chromium } from "../../../simulators/phone/chromium.js";
import { onDeviceServer } from "../onDeviceServer.js";
import { Refusal, WirePhone } from "../wirePhone.js";
import { devToolsSocket, radioCommands, SHELL_COMMANDS } from "./shellCommands.js";

const UIAUTOMATOR2_PORT = "tcp:6790";

/** A Chromium that also serves DevTools on a port, as a debuggable WebView does on its socket. */
export async function openWebView() {
  const engine = await Chromium.open({ browsers: findBrowsers(process.env), platform: "android" });
  const { discard, load } = engine;
  const sockets = new Set();
  return Object.assign(engine, {
    attach(socket) {
      const devTools = connect({ port: engine.devToolsPort, host: "127.0.0.1", noDelay: true });
      sockets.add(socket.on("close", () => devTools.destroy()));
      socket.pipe(devTools.on("error", () => socket.destroy())).pipe(socket);
    },
    // A page's dialogs are the driver's to answer.
    async load(url) {
      await load.call(engine, url);
      engine.tab.holdsDialogs = true;
    },
    // The end of the app's process also ends its DevTools connections.
    discard() {
      for (const socket of sockets) socket.destroy();
      sockets.clear();
      return discard.call(engine);
    },
  });
}

function uiAutomator2Routes({ model }) {
  const size = { width: 1080, height: 2400 };
  return {
    "GET /sessions": () => [],
    "GET /appium/device/info": () => ({ apiVersion: "35", platformVersion: "15" }),
    "GET /appium/device/pixel_ratio": () => 2.625,
    "GET /appium/device/system_bars": () => ({ statusBar: 63 }),
    "GET /window/current/size": () => size,
    "POST /appium/device/press_keycode": ({ keycode }) => ANDROID_COMMANDS.pressKey(model, { keycode }),
    "POST /appium/device/open_notifications": () => ANDROID_COMMANDS.openNotifications(model),
  };
}

/** An Android phone behind adb: its shell, UiAutomator2's server and its WebView's DevTools. */
export class AndroidPhone extends WirePhone {
  /** What `adb devices -l` prints after the serial. */
  listing = "device usb:1-1 product:shiba model:Pixel_8 device:shiba transport_id:1";
  /** The ports that `adb reverse` has opened. */
  reversed = new Set();
  /** What `adb pull` can fetch, by path. */
  files = new Map();
  radios = { wifi: true, data: true };
  #uiAutomator2 = onDeviceServer(this, () => ({ routes: uiAutomator2Routes(this) }));

  /** Runs a shell line. A habit's reply is what the command prints, or `{ stdout, stderr, exitCode }`. */
  async shell(line) {
    let stdout = "";
    // Appium asks whether a file exists in this way. It and chromedriver also join plain commands.
    if (/^\[ -e '\/data\/local\/tmp\/mock_apps.json' \] && echo __PASS__$/.test(line))
      return { stdout: "__PASS__\n" };
    for (const command of line.includes("'")
      ? [line]
      : line
          .split(/;|&&/)
          .map((each) => each.trim())
          .filter(Boolean)) {
      const reply = await this.handle(command, () => this.#run(command)).catch(({ message }) => ({
        stderr: `${message}\n`,
        exitCode: 255,
      }));
      if (typeof reply === "object") return reply;
      stdout += reply ?? "";
    }
    return { stdout };
  }

  /** Starts one of the commands that print until their connection closes, and says whether `line` is one. */
  stream(line, socket, write) {
    if (line.startsWith("am instrument -w ")) return true;
    if (!/\bexec logcat\b/.test(line)) return false;
    write("--------- beginning of main\n");
    this.followLog(socket, (text) => write(`${text}\n`));
    return true;
  }

  /** Serves a connection that `adb forward` brings to a port or socket on the phone. */
  connect(remote, socket) {
    if (remote === UIAUTOMATOR2_PORT) return this.#uiAutomator2(socket);
    if (remote === `localabstract:${devToolsSocket(this.model)}`)
      return this.model.device.parts.engine.attach(socket);
    socket.destroy();
  }

  #run(command) {
    return runShell(this.model, command, { ...SHELL_COMMANDS, ...radioCommands(this) }).catch((error) => {
      throw /does not know|syntax error/.test(error.message) ? new Refusal(error.message) : error;
    });
  }
}
