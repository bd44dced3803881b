import { randomBytes, randomUUID } from "node:crypto";
import { type PluginModel, SUCCESS } from "./plugin.js";

const MODELS = {
  android: {
    model: "Pixel 9",
    operatingSystem: "Android",
    osVersion: "15",
    androidSDKVersion: 35,
    manufacturer: "Google",
    webViewVersion: "140.0.0.0",
  },
  ios: {
    model: "iPhone",
    operatingSystem: "iOS",
    osVersion: "18.0",
    iOSVersion: 180000,
    manufacturer: "Apple",
    webViewVersion: "18.0",
  },
};

export const deviceInfo: PluginModel = ({ device }) => {
  const { platform } = device.parts;
  const androidId = randomBytes(8).toString("hex");
  let vendorId: string | undefined;
  let isTorchOn = false;
  const info = { name: "Virtual phone", platform, language: "en-US", isVirtual: true, memUsed: 64 * 2 ** 20 };
  return {
    functions: {
      "Device.Vibrate": () => SUCCESS,
      "Device.ToggleFlashlight"() {
        isTorchOn = !isTorchOn;
        return { ...SUCCESS, state: isTorchOn };
      },
      "Device.GetId"() {
        vendorId ??= randomUUID().toUpperCase();
        return { id: device.isAndroid ? androidId : vendorId };
      },
      "Device.GetInfo": () => ({ info: JSON.stringify({ ...info, ...MODELS[platform] }) }),
      "Device.GetBatteryInfo": () => ({ info: JSON.stringify({ batteryLevel: 0.8, isCharging: false }) }),
    },
    onEnd() {
      isTorchOn = false;
    },
    // ANDROID_ID outlives the app, and the vendor id of iOS does not.
    onUninstall() {
      vendorId = undefined;
    },
  };
};
