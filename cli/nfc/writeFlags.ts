import type { Command } from "commander";
import { z } from "zod";
import type { Variation } from "../../src/nfc/composeMessage.js";
import {
  type ExtraSteps,
  type MasterKeyOptions,
  masterKeyOptions,
  parseSteps,
} from "../../src/nfc/writeOptions.js";
import { type Invocation, parseFlags } from "../command.js";
import { declareTagFlags, tagPasswordOf } from "./atReader.js";

const flag = z.boolean().optional();
const stepFlags = z.object({
  onlyEmpty: flag,
  format: flag,
  protect: flag,
  protectReads: flag,
  lock: flag,
  sun: flag,
});
const variationFlags = z.object({
  template: flag,
  mirror: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["uid", "counter", "both"], "must be uid, counter or both"))
    .optional(),
  sun: flag,
});

/** The flags of what a write does besides writing, and those of the reader. */
export function declareStepFlags(command: Command): Command {
  command
    .option("--only-empty", "refuse a tag that holds a message")
    .option("--format", "format a blank tag first; this cannot be undone")
    .option("--protect", "then have the tag demand --tag-password for writing")
    .option("--protect-reads", "then have the tag demand --tag-password for reading too")
    .option("--lock", "then make the tag read-only; this cannot be undone");
  return declareTagFlags(command);
}

export function declareVariationFlags(command: Command): Command {
  return command
    .option("--template", "fill in {uid} for each tag, and in a batch each {column}")
    .option("--mirror <what>", "have an NTAG21x fill in its uid, counter or both at each tap")
    .option("--sun", "have an NTAG 424 DNA sign the link at each tap, under PUSHTAP_SUN_KEY");
}

/** Returns the master keys if `--sun` is given. */
export function masterKeysOf({ flags, environment }: Invocation): MasterKeyOptions {
  return flags.sun === true ? masterKeyOptions(environment) : {};
}

/** Checks the flags here, so that a mistake is refused before a reader is opened. */
export function stepsFromFlags(invocation: Invocation): ExtraSteps {
  const { onlyEmpty, format, lock, protect, protectReads } = parseFlags(stepFlags, invocation.flags);
  const steps: ExtraSteps = {
    onlyEmpty,
    format,
    lock,
    protect: protectReads ? "read" : protect ? "write" : undefined,
    tagPassword: tagPasswordOf(invocation),
    ...masterKeysOf(invocation),
  };
  parseSteps(steps);
  return steps;
}

export function variationFromFlags({ flags }: Invocation): Variation {
  return parseFlags(variationFlags, flags);
}

/** What else was done to a written tag, as sentences that each start with a space. */
export function describeSteps({ protect, lock, sunKey }: ExtraSteps): string {
  return [
    protect && ` It now needs its password for ${protect === "read" ? "reading and writing" : "writing"}.`,
    lock && " It is read-only for good.",
    sunKey && " It signs its link at each tap.",
  ]
    .filter(Boolean)
    .join("");
}
