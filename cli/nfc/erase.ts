import type { CommandModule } from "../command.js";
import { atReader, declareReaderFlags, tagName } from "./atReader.js";

export default {
  declare: declareReaderFlags,
  examples: ["nfc:erase", "nfc:erase --sim tag.json"],
  run: (invocation): Promise<number> =>
    atReader(invocation, async ({ station, wait }) => {
      const result = await station.erase(wait);
      invocation.output.result({ ...result, erased: true }, `Erased ${tagName(result)}.`);
      return 0;
    }),
} satisfies CommandModule;
