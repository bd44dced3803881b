import type { CommandEntry } from "../command.js";

export const pushCommands: CommandEntry[] = [];
