import type { CommandEntry } from "../command.js";

export const systemCommands: CommandEntry[] = [
  { name: "demo", summary: "Show it all working, on simulated devices", load: () => import("./demo.js") },
  { name: "doctor", summary: "Check this machine and the settings", load: () => import("./doctor.js") },
];
