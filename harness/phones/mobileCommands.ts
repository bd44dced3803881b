/** Every `mobile:` command that the lab sends, with its arguments. A test holds this against the real drivers. */
export const MOBILE_COMMANDS = {
  android: {
    activateApp: ["appId"],
    backgroundApp: ["seconds"],
    changePermissions: ["permissions", "appPackage", "action"],
    deepLink: ["url", "package"],
    getNotifications: [],
    getPermissions: ["type", "appPackage"],
    isAppInstalled: ["appId"],
    isLocked: [],
    nfc: ["action"],
    openNotifications: [],
    queryAppState: ["appId"],
    shell: ["command", "args"],
    statusBar: ["command"],
  },
  ios: {
    activateApp: ["bundleId"],
    alert: ["action", "buttonLabel"],
    backgroundApp: ["seconds"],
    deepLink: ["url", "bundleId"],
    dragFromToForDuration: ["duration", "fromX", "fromY", "toX", "toY"],
    installApp: ["app"],
    isAppInstalled: ["bundleId"],
    isLocked: [],
    pressButton: ["name"],
    queryAppState: ["bundleId"],
    removeApp: ["bundleId"],
    terminateApp: ["bundleId"],
  },
} as const;

/** Sends only what a table declares: any other command or argument is a compile error. */
export type MobileCall<Table extends Record<string, readonly string[]>> = <Name extends keyof Table & string>(
  name: Name,
  args: Record<Table[Name][number], unknown>,
) => Promise<unknown>;
