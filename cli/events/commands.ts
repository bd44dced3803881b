import type { CommandEntry } from "../command.js";

export const eventCommands: CommandEntry[] = [
  {
    name: "events:list",
    summary: "List the events of an app, its plugins and NativePHP",
    load: () => import("./list.js"),
  },
  {
    name: "events:types",
    summary: "Write TypeScript types for an app's events",
    load: () => import("./types.js"),
  },
  {
    name: "plugin:check",
    summary: "Check a manifest, a plugin, or an app's push and NFC set-up",
    load: () => import("./pluginCheck.js"),
  },
];
