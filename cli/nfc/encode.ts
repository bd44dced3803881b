import { chipsThatFit } from "../../src/nfc/tags/capacities.js";
import type { CommandModule } from "../command.js";
import { declareRecordFlags, messageFromFlags } from "./recordFlags.js";

export default {
  declare: declareRecordFlags,
  examples: ["nfc:encode --url https://example.com", "nfc:encode --text Bonjour --lang fr --json"],
  async run(invocation): Promise<number> {
    const { message } = messageFromFlags(invocation);
    const hex = message.toString("hex");
    const fits = chipsThatFit(message.length);
    if (fits.length === 0) invocation.output.warn(`At ${message.length} bytes, this fits no common tag.`);
    invocation.output.result({ hex, bytes: message.length, fits }, hex);
    return 0;
  },
} satisfies CommandModule;
