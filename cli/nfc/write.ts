import type { CommandModule } from "../command.js";
import { atReader, declareReaderFlags, tagName } from "./atReader.js";
import { declareRecordFlags, messageFromFlags } from "./recordFlags.js";

export default {
  declare(command): void {
    declareRecordFlags(command).option("--format", "format a blank tag first; this cannot be undone");
    declareReaderFlags(command);
  },
  examples: [
    "nfc:write --url https://example.com --aar com.example.app",
    'nfc:write --wifi Guests --password "correct horse"',
    "nfc:write --text Hello --sim tag.json --chip ntag213",
  ],
  async run(invocation): Promise<number> {
    const { message, warnings } = messageFromFlags(invocation);
    const { flags, output } = invocation;
    return atReader(invocation, async ({ station, wait }) => {
      const result = await station.write(message, { ...wait, format: flags.format === true });
      for (const warning of result.warnings) output.warn(warning);
      const text = `Wrote ${result.bytes} of ${result.capacity} bytes to ${tagName(result)} and read them back.`;
      output.result({ ...result, verified: true, warnings: [...warnings, ...result.warnings] }, text);
      return 0;
    });
  },
} satisfies CommandModule;
