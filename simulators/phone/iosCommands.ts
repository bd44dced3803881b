import { basename } from "node:path";
import { z } from "zod";
import { IOS_BUILD } from "./device.js";
import { command, type MobileCommand, sharedCommands, theApp, webViewsOf } from "./mobileCommand.js";
import { endApp, uninstallApp } from "./simulatedPhone.js";

const point = z.number();

export const IOS_COMMANDS: Record<string, MobileCommand> = {
  ...sharedCommands("bundleId", "bundleId"),
  terminateApp: command({ bundleId: theApp }, async (phone) => {
    const { isRunning } = phone.device;
    await endApp(phone, "killed");
    return isRunning;
  }),
  removeApp: command({ bundleId: theApp }, async (phone) => {
    await uninstallApp(phone);
    phone.device.isInstalled = false;
    return true;
  }),
  installApp: command({ app: z.string() }, (phone, { app }) => {
    if (basename(app) !== IOS_BUILD) throw new Error(`The application at '${app}' does not exist`);
    phone.device.isInstalled = true;
    return endApp(phone, "killed");
  }),
  listApps: command({ returnAttributes: z.array(z.string()) }, ({ device }) => ({
    [device.app.identity.id]: {
      CFBundleIdentifier: device.app.identity.id,
      NSLocalNetworkUsageDescription: "Reports events to the test lab.",
    },
  })),
  deviceInfo: command({}, () => ({ currentLocale: "en_US" })),
  getContexts: command({}, ({ device }) => [
    { id: "NATIVE_APP" },
    ...webViewsOf(device).map((id) => ({
      id,
      bundleId: device.app.identity.id,
      title: "",
      url: "php://127.0.0.1/",
    })),
  ]),
  alert: command(
    { action: z.enum(["accept", "getButtons"]), buttonLabel: z.string().nullish() },
    ({ device: { prompts } }, { action, buttonLabel }) => {
      const { buttons } = prompts.top ?? {};
      if (!buttons) throw new Error("An attempt was made to operate on a modal dialog when one was not open");
      return action === "getButtons"
        ? buttons
        : prompts.answer({ button: buttonLabel ?? String(buttons.at(-1)) });
    },
  ),
  pressButton: command({ name: z.literal("home") }, ({ device }) => {
    if (device.isShadeOpen) device.isShadeOpen = false;
    else device.goHome();
  }),
  dragFromToForDuration: command(
    { duration: point, fromX: point, fromY: point, toX: point, toY: point },
    ({ device }, { fromX, fromY, toY }) => {
      device.isShadeOpen = fromX < 200 && fromY < 10 && toY > 300;
      device.isStackSpread = false;
    },
  ),
};
