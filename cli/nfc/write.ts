import { passwordWarnings } from "../../src/nfc/writeOptions.js";
import type { CommandModule } from "../command.js";
import { atReader, tagName } from "./atReader.js";
import { declareRecordFlags, messageFromFlags } from "./recordFlags.js";
import {
  declareStepFlags,
  declareVariationFlags,
  describeSteps,
  stepsFromFlags,
  variationFromFlags,
} from "./writeFlags.js";

export default {
  declare: (command) => declareStepFlags(declareVariationFlags(declareRecordFlags(command))),
  examples: [
    "nfc:write --url https://example.com --aar com.example.app",
    'nfc:write --wifi Guests --password "correct horse"',
    'nfc:write --template --url "https://example.com/t/{uid}" --protect --tag-password 1A2B3C4D',
    "nfc:write --text Hello --sim tag.json --chip ntag213",
  ],
  async run(invocation): Promise<number> {
    const steps = stepsFromFlags(invocation);
    const composed = messageFromFlags(invocation, variationFromFlags(invocation));
    const { output } = invocation;
    return atReader(invocation, async ({ station, wait }) => {
      const result = await station.write(composed, { ...wait, ...steps });
      const said = [...composed.warnings, ...passwordWarnings(steps.tagPassword)];
      for (const warning of result.warnings) if (!said.includes(warning)) output.warn(warning);
      const text = `Wrote ${result.bytes} of ${result.capacity} bytes to ${tagName(result)} and read them back.`;
      output.result(
        { ...result, verified: true, protection: steps.protect, locked: steps.lock },
        text + describeSteps(steps),
      );
      return 0;
    });
  },
} satisfies CommandModule;
