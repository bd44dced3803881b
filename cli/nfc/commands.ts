import type { CommandEntry } from "../command.js";

export const nfcCommands: CommandEntry[] = [];
