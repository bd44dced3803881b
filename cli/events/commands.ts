import type { CommandEntry } from "../command.js";

export const eventCommands: CommandEntry[] = [];
