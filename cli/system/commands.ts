import type { CommandEntry } from "../command.js";

export const systemCommands: CommandEntry[] = [
  { name: "doctor", summary: "Check this machine and the settings", load: () => import("./doctor.js") },
];
