import { z } from "zod";
import { LOCATION_PERMISSION, listenerNotifications, PERMISSION, runShell } from "./androidShell.js";
import { command, type MobileCommand, sharedCommands, theApp } from "./mobileCommand.js";
import { frontActivity } from "./screen.js";
import { uninstallApp } from "./simulatedPhone.js";

const KEYCODE_BACK = 4;

export const ANDROID_COMMANDS: Record<string, MobileCommand> = {
  ...sharedCommands("appId", "package"),
  clearApp: command({ appId: theApp }, (phone) => uninstallApp(phone).then(() => "Success")),
  changePermissions: command(
    {
      permissions: z.tuple([z.literal(PERMISSION)]),
      appPackage: theApp,
      action: z.enum(["grant", "revoke"]),
    },
    async (phone, { action, appPackage }) =>
      void (await runShell(phone, `pm ${action} ${appPackage} ${PERMISSION}`)),
  ),
  getPermissions: command(
    { type: z.enum(["granted", "requested"]), appPackage: theApp },
    ({ push }, { type }) => {
      if (type === "requested") return [PERMISSION, LOCATION_PERMISSION];
      return push.permission === "granted" ? [PERMISSION] : [];
    },
  ),
  pressKey: command({ keycode: z.literal(KEYCODE_BACK) }, async ({ device }) => {
    if (!(await device.app.back?.())) device.goHome();
  }),
  getCurrentActivity: command({}, (phone) => frontActivity(phone).split("/")[1]),
  getNotifications: command({}, listenerNotifications),
  openNotifications: command({}, ({ device }) => {
    device.isShadeOpen = true;
    device.isStackSpread = false;
  }),
  statusBar: command({ command: z.literal("collapse") }, ({ device }) => {
    device.isShadeOpen = false;
    return "";
  }),
  nfc: command({ action: z.enum(["enable", "disable"]) }, ({ nfc }, { action }) => {
    nfc.isEnabled = action === "enable";
  }),
  shell: command({ command: z.string(), args: z.array(z.string()) }, (phone, { command, args }) =>
    runShell(phone, [command, ...args].join(" ")),
  ),
};
