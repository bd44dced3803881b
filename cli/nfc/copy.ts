import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { type CopyEvent, copyToNextTags, messageToCopy } from "../../src/nfc/copy.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import { parseSteps } from "../../src/nfc/writeOptions.js";
import { worded } from "../../src/remedies.js";
import { type CommandModule, collect, parseFlags } from "../command.js";
import { CLI_REMEDIES } from "../remedies.js";
import { atReader, tagName } from "./atReader.js";
import { describeRecords } from "./recordText.js";
import { declareStepFlags, stepsFromFlags } from "./writeFlags.js";

const copyFlags = z.object({
  count: z.coerce.number("must be a number of tags").int().positive().optional(),
  to: z.array(z.string().min(1)).default([]),
});

function describe(event: CopyEvent): string {
  if (event.event === "repeated") return `Tag ${event.tagId} already has the message and was left as it is.`;
  if (event.event === "failed") return `Could not write this tag: ${event.message} (${event.code})`;
  return [`Copied to ${tagName(event)}.`, ...event.warnings.map((warning) => `Warning: ${warning}`)].join(
    "\n",
  );
}

export default {
  declare(command): void {
    command
      .option("--count <tags>", "stop after this many copies (default: at Ctrl-C or the timeout)")
      .option("--to <file>", "with --sim, a simulated tag to copy to; can be repeated", collect);
    declareStepFlags(command);
  },
  examples: ["nfc:copy --count 10", "nfc:copy --sim original.json --to first.json --to second.json"],
  async run(invocation): Promise<number> {
    const { output, flags } = invocation;
    const { to, count = to.length || undefined } = parseFlags(copyFlags, flags);
    if (to.length > 0 !== Boolean(flags.sim))
      throw new InputError("INVALID_FLAGS", "--sim FILE and --to FILE go together.");
    const steps = parseSteps(stepsFromFlags(invocation));
    return atReader(
      { ...invocation, flags: { ...flags, chip: flags.sim ? undefined : flags.chip } },
      async ({ station, wait, sim }) => {
        const original = await station.read(wait);
        const bytes = messageToCopy(original);
        output.note(`Read ${tagName(original)}:\n${describeRecords(original.records)}`);
        const onWaiting = (): void => {
          const next = to.shift();
          if (next) sim?.reader.presentFile(next, flags.chip as string | undefined);
          else if (sim) station.readers.close();
          else output.note("Take the tag off, and hold the next one on the reader. Ctrl-C stops.");
        };
        let copies = 0;
        try {
          for await (const step of copyToNextTags(station, { tagId: original.tagId, bytes }, steps, {
            ...wait,
            onWaiting,
          })) {
            const event = step.event === "failed" ? worded(step, CLI_REMEDIES) : step;
            output.note(describe(event));
            if (output.json) output.result(event, "");
            if (event.event === "written" && ++copies === count) break;
          }
        } catch (error) {
          if (!(error instanceof NfcError)) throw error;
          if (count || copies === 0) output.note(error.message);
        }
        const summary = { event: "summary", from: original.tagId, copies, simulated: station.simulated };
        output.result(
          summary,
          `Made ${copies}${count ? ` of ${count}` : ""} ${(count ?? copies) === 1 ? "copy" : "copies"}.`,
        );
        return copies >= (count ?? 1) ? 0 : 1;
      },
    );
  },
} satisfies CommandModule;
