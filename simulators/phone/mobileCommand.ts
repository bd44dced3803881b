import { z } from "zod";
import type { Device } from "./device.js";
import type { SimulatedPhone } from "./simulatedPhone.js";

export type MobileCommand = (phone: SimulatedPhone, args: unknown) => unknown;

/** An argument that must be the id of the phone's app. */
export const theApp = z.string();

/** Real drivers ignore an unknown argument. Refusing it makes a misspelling fail the tests. */
export function command<Shape extends z.ZodRawShape>(
  shape: Shape,
  run: (phone: SimulatedPhone, args: z.output<z.ZodObject<Shape>>) => unknown,
): MobileCommand {
  return (phone, args) => {
    const ownId = z.literal(phone.device.app.identity.id);
    const fields = Object.entries(shape).map(([name, field]) => [name, field === theApp ? ownId : field]);
    return run(phone, z.strictObject(Object.fromEntries(fields) as Shape).parse(args ?? {}));
  };
}

/** The names of the app's WebView contexts. A release build cannot be inspected. */
export function webViewsOf(device: Device): string[] {
  if (!device.isRunning || !device.app.hasWebView || device.troubles.has("release-build")) return [];
  return [device.isAndroid ? `WEBVIEW_${device.app.identity.id}` : `WEBVIEW_${device.pid}.1`];
}

/** Android counts an app as in the background while its permission prompt has the focus. */
function appStateOf({ device }: SimulatedPhone): number {
  if (device.isAndroid && !device.isInstalled) return 0;
  if (!device.isRunning) return 1;
  if (device.isAndroid) return device.process === "foreground" && !device.permissions.asked ? 4 : 3;
  return device.process === "foreground" ? 4 : 2;
}

/** The commands of both drivers. They differ only in the name of the argument that holds the app's id. */
export function sharedCommands(idName: string, linkIdName: string): Record<string, MobileCommand> {
  return {
    activateApp: command({ [idName]: theApp }, ({ device }) => device.launch()),
    backgroundApp: command({ seconds: z.literal(-1) }, ({ device }) => device.goHome()),
    queryAppState: command({ [idName]: theApp }, appStateOf),
    isAppInstalled: command(
      { [idName]: z.string() },
      ({ device }, args) => device.isInstalled && args[idName] === device.app.identity.id,
    ),
    isLocked: command({}, ({ device }) => device.troubles.has("locked")),
    deepLink: command({ [linkIdName]: theApp, url: z.string() }, ({ device }, { url = "" }) => {
      if (!device.opens(url)) throw new Error(`No app opens ${url}`);
      return device.launch(url);
    }),
  };
}
