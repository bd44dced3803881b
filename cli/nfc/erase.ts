import type { CommandModule } from "../command.js";
import { atReader, declareTagFlags, tagName } from "./atReader.js";
import { masterKeysOf } from "./writeFlags.js";

export default {
  declare: (command) =>
    declareTagFlags(
      command.option(
        "--sun",
        "also restore the factory keys of a signing NTAG 424 DNA, under PUSHTAP_SUN_KEY",
      ),
    ),
  examples: ["nfc:erase", "nfc:erase --sim tag.json"],
  run: (invocation): Promise<number> =>
    atReader(invocation, async ({ station, wait }) => {
      const result = await station.erase({ ...wait, ...masterKeysOf(invocation) });
      const undone = invocation.flags.sun ? " It has its factory keys again." : "";
      invocation.output.result({ ...result, erased: true }, `Erased ${tagName(result)}.${undone}`);
      return 0;
    }),
} satisfies CommandModule;
