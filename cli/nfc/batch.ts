import { resolve } from "node:path";
import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { type BatchEvent, type BatchSummary, runBatch } from "../../src/nfc/batch/batch.js";
import { type BatchPlan, planBatch } from "../../src/nfc/batch/plan.js";
import { type ChipNeeds, chipsThatFit } from "../../src/nfc/tags/capacities.js";
import { worded } from "../../src/remedies.js";
import { dataFolder } from "../../src/settings/environment.js";
import { type CommandModule, collect, parseFlags } from "../command.js";
import { columns, type Output } from "../output.js";
import { CLI_REMEDIES } from "../remedies.js";
import { atEmptyReader, tagName } from "./atReader.js";
import { declareRecordFlags, recordsFromFlags } from "./recordFlags.js";
import { simulatedOperator } from "./simulatedOperator.js";
import { declareStepFlags, declareVariationFlags, stepsFromFlags, variationFromFlags } from "./writeFlags.js";

const rowNumbers = z
  .array(z.string().regex(/^\d+(,\d+)*$/, "must be a row number, or several with commas"))
  .transform((lists) => lists.flatMap((list) => list.split(",").map(Number)))
  .optional();
const batchFlags = z.object({
  log: z.string().min(1).optional(),
  export: z.string().min(1).optional(),
  check: z.boolean().optional(),
  release: rowNumbers,
  redo: rowNumbers,
  matchUid: z.boolean().optional(),
  encoding: z.string().optional(),
  sheet: z.string().optional(),
});

function showPlan({ rows }: BatchPlan, needs: ChipNeeds, output: Output): void {
  const longest = rows.reduce((most, { message }) => Math.max(most, message.length), 0);
  const fits = chipsThatFit(longest, needs);
  const listed = rows.map(({ number, label, message }) => ({
    row: number,
    label,
    bytes: message.length,
    hex: message.toString("hex"),
  }));
  const table = columns(listed.map(({ row, label, bytes }) => [`Row ${row}`, `${bytes} bytes`, label]));
  output.result(
    { total: rows.length, fits, rows: listed },
    `${table}\nEvery row fits: ${fits.join(", ") || "no common tag"}.`,
  );
}

function describe(event: BatchEvent, simulated: boolean): string {
  if (event.event === "warning") return `Warning: ${event.message}`;
  const { written, total } = event.progress;
  const row = `row ${event.row} (${event.label})`;
  switch (event.event) {
    case "prompt":
      if (event.byUid) return `[${written}/${total}] Present any tag that a row names…`;
      return `[${written}/${total}] Present ${event.tagId ? `tag ${event.tagId} again to confirm` : "a tag for"} ${row}…`;
    case "written":
      return `Wrote ${row} to ${tagName({ ...event, simulated })}.`;
    case "repeated":
      return `Tag ${event.tagId} already has ${row} and was left as it is.`;
    case "skipped":
      return `Tag ${event.tagId} was left as it is. ${event.message}`;
    case "failed":
      return `Could not write ${row}: ${event.message} (${event.code})`;
  }
}

function describeEnd(summary: BatchSummary, isRedo: boolean): string {
  const { written, alreadyWritten, total, log, simulated, stopped, unconfirmed } = summary;
  const earlier =
    alreadyWritten === total
      ? "The log has them all already, so this run wrote none. To write other tags, name another --log."
      : `The log had ${alreadyWritten} of them already.`;
  return [
    `${written} of ${total} ${simulated ? "simulated " : ""}tags are written. The log is ${log}.`,
    ...(alreadyWritten > 0 ? [earlier] : []),
    ...unconfirmed.map(
      ({ row, tagId }) => `Row ${row} waits for tag ${tagId}. If that is lost, add --release ${row}.`,
    ),
    ...(stopped
      ? [`${stopped.message} Run the same command${isRedo ? ", without --redo," : ""} to go on.`]
      : []),
  ].join("\n");
}

export default {
  declare(command): void {
    command
      .argument("<file>", "a CSV or xlsx file with a header and a row for each tag")
      .option(
        "--log <file>",
        "where results go, and what a second run resumes from (default: <file>.log.jsonl)",
      )
      .option("--check", "validate the rows and name the chips that fit; needs no reader")
      .option("--export <file>", "save each written row with its tag's UID and link as CSV")
      .option("--match-uid", "write each row to the tag that its uid column names, and no other tag")
      .option("--redo <row>", "give a written row to a new tag", collect)
      .option("--release <row>", "give an unconfirmed row to another tag", collect)
      .option("--sheet <name>", "the workbook's sheet")
      .option("--encoding <name>", "the code page of a CSV file that is not UTF-8");
    declareStepFlags(declareRecordFlags(declareVariationFlags(command)));
  },
  examples: [
    "nfc:batch rooms.csv",
    "nfc:batch rooms.xlsx --check",
    'nfc:batch products.csv --template --url "https://example.com/p/{sku}?t={uid}" --lock --export uids.csv',
    "nfc:batch uids.csv --match-uid",
    "nfc:batch rooms.csv --sim tags/",
  ],
  async run(invocation): Promise<number> {
    const { output, flags } = invocation;
    const [file = ""] = invocation.args;
    const {
      log,
      export: exportPath,
      check,
      release,
      redo,
      matchUid,
      encoding,
      sheet,
    } = parseFlags(batchFlags, flags);
    if (file === "-" && !log && !check)
      throw new InputError("INVALID_FLAGS", "Rows on standard input need --log FILE.");
    const steps = stepsFromFlags(invocation);
    const variation = variationFromFlags(invocation);
    const records = recordsFromFlags(invocation);
    const plan = await planBatch(file, {
      encoding,
      sheet,
      matchUid,
      ...variation,
      records: records.length > 0 ? records : undefined,
    });
    for (const warning of plan.warnings) output.warn(warning);
    if (check) {
      showPlan(plan, { ...steps, ...variation }, output);
      return 0;
    }
    const path = log ?? `${file}${flags.sim ? ".simulated" : ""}.log.jsonl`;
    if (exportPath && [path, file].some((other) => resolve(other) === resolve(exportPath))) {
      throw new InputError("INVALID_FLAGS", "--export needs a file of its own.");
    }
    return atEmptyReader(invocation, async ({ station, wait, sim }) => {
      const operate =
        sim &&
        simulatedOperator(sim, () => {
          output.note(
            "No other simulated tag is at hand. --sim FILE is one tag; --sim FOLDER/ has one for each row.",
          );
          station.readers.close();
        });
      const onEvent = (step: BatchEvent): void => {
        const event = step.event === "failed" ? worded(step, CLI_REMEDIES) : step;
        output.note(describe(event, station.simulated));
        if (output.json && "tagId" in event && event.event !== "prompt") output.result(event, "");
        operate?.(event);
      };
      const { onWaiting: _, ...waitQuietly } = wait;
      const summary = await runBatch(station, plan, {
        ...waitQuietly,
        ...steps,
        log: path,
        release,
        redo,
        export: exportPath,
        dataFolder: dataFolder(invocation.environment),
        onEvent,
      });
      output.result(
        { event: "summary", ...summary, ...(summary.stopped && { error: summary.stopped }) },
        describeEnd(summary, redo !== undefined),
      );
      return summary.pending > 0 ? 1 : 0;
    });
  },
} satisfies CommandModule;
