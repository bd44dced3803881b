import type { CommandEntry } from "../command.js";

export const systemCommands: CommandEntry[] = [];
