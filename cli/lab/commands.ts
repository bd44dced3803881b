import type { CommandEntry } from "../command.js";

export const labCommands: CommandEntry[] = [];
