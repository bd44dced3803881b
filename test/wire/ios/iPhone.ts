import { webViewsOf } from "../../../simulators/phone/mobileCommand.js";
import { WirePhone } from "../wirePhone.js";
import { installerServices } from "./installer.js";
import { webDriverAgent } from "./webDriverAgent.js";
import { serveWebInspector } from "./webInspector.js";

let lastDeviceId = 0;

/** An iPhone behind usbmuxd, with WebDriverAgent running on it. */
export class IPhone extends WirePhone {
  deviceId = ++lastDeviceId;
  /** What lockdown tells. From iOS 18 on the driver would want a RemoteXPC tunnel, which has no stand-in. */
  values = { ProductVersion: "17.6", DeviceName: "iPhone" };
  /** The installed app's Info.plist. */
  info = {
    CFBundleIdentifier: this.model.device.app.identity.id,
    CFBundleVersion: "1",
    CFBundleSupportedPlatforms: ["iPhoneOS"],
    NSLocalNetworkUsageDescription: "Reports events to the test lab.",
  };
  /** The bundle id under which Web Inspector lists the app's page. */
  listedAs = this.info.CFBundleIdentifier;
  /** Other apps that have a page, as `{ pid, bundleId, url, run }`. They are listed after the app. */
  otherApps = [];
  webDriverAgent = webDriverAgent(this);
  services = {
    ...installerServices(this),
    "com.apple.webinspector": (socket) => serveWebInspector(this, socket),
    "com.apple.syslog_relay": (socket) => {
      this.followLog(socket, (text) => socket.write(`${text}\n\0`));
      socket.resume();
    },
  };

  inspectableApps() {
    const { device } = this.model;
    const own = webViewsOf(device).map(() => ({
      pid: device.pid,
      bundleId: this.listedAs,
      url: "php://127.0.0.1/",
      isSuspended: device.process === "background",
      run: (...args) => device.parts.engine.run(...args),
    }));
    return [...own, ...this.otherApps];
  }
}
