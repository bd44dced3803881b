import type { Command } from "commander";
import { z } from "zod";
import type { FileReader } from "../../simulators/nfc/fileReader.js";
import { InputError } from "../../src/errors.js";
import { openStation, Station, type TagChange, type TagOptions } from "../../src/nfc/station.js";
import { passwordWarnings } from "../../src/nfc/writeOptions.js";
import { type Invocation, parseFlags } from "../command.js";
import { interruption } from "../interruption.js";

const readerFlags = z.object({
  reader: z.string().optional(),
  timeout: z
    .string()
    .regex(/^(\d+\.?\d*|\.\d+)$/, "must be a number of seconds, or 0 to wait for ever")
    .transform((seconds) => Math.ceil(Number(seconds) * 1000))
    .optional(),
  sim: z.string().min(1, "must name a file").optional(),
  chip: z.string().optional(),
  trace: z.string().min(1, "must name a file").optional(),
});

export interface ReaderSession {
  station: Station;
  /** How to wait for a tag, and its password. */
  wait: TagOptions & { signal: AbortSignal };
  /** Set under `--sim`. */
  sim?: { reader: FileReader; path: string; chip: string | undefined };
}

export function declareReaderFlags(command: Command): Command {
  return command
    .option("--reader <name>", "use the reader whose name contains this")
    .option("--timeout <seconds>", "how long to wait for a tag; 0 waits for ever (default: 30)")
    .option("--sim <file>", "use a simulated tag kept in this file, made if missing")
    .option("--chip <name>", "the chip of a new simulated tag (default: ntag215)")
    .option("--trace <file>", "record every exchange with the reader in this file");
}

/** The reader flags, and the password for commands that may meet a protected tag. */
export function declareTagFlags(command: Command): Command {
  const help = "the tag's password: eight hex digits, or text (default: PUSHTAP_TAG_PASSWORD)";
  return declareReaderFlags(command.option("--tag-password <password>", help));
}

export function tagPasswordOf({ flags, environment }: Invocation): string | undefined {
  return typeof flags.tagPassword === "string" ? flags.tagPassword : environment.PUSHTAP_TAG_PASSWORD;
}

async function simulate(
  path: string,
  chip: string | undefined,
  trace?: string,
): Promise<Omit<ReaderSession, "wait">> {
  const { FileReader } = await import("../../simulators/nfc/fileReader.js");
  const { SimulatedHub } = await import("../../simulators/nfc/simulatedReader.js");
  const reader = new FileReader();
  return { station: new Station(new SimulatedHub([reader]), trace), sim: { reader, path, chip } };
}

/** Opens the station that the flags ask for, real or simulated, and closes it after `work`. */
export async function atEmptyReader(
  invocation: Invocation,
  work: (session: ReaderSession) => Promise<number>,
): Promise<number> {
  const { flags, output, environment } = invocation;
  const { reader, timeout, sim, chip, trace } = parseFlags(readerFlags, flags);
  if (chip !== undefined && !sim) {
    throw new InputError(
      "INVALID_FLAGS",
      "--chip goes with --sim FILE. A real tag's chip is found by itself.",
    );
  }
  const oldPassword = typeof flags.oldTagPassword === "string" ? flags.oldTagPassword : undefined;
  for (const warning of passwordWarnings(tagPasswordOf(invocation), oldPassword)) output.warn(warning);
  const signal = interruption();
  const env = { ...process.env, PCSCLITE_CSOCK_NAME: environment.PCSCLITE_CSOCK_NAME };
  const opened = sim ? await simulate(sim, chip, trace) : { station: await openStation({ env, trace }) };
  const onWaiting = (readers: string[]): void => output.note(`Hold a tag on ${readers.join(" or ")}…`);
  try {
    return await work({
      ...opened,
      wait: { reader, timeoutMs: timeout, signal, onWaiting, tagPassword: tagPasswordOf(invocation) },
    });
  } finally {
    await opened.station.close();
  }
}

/** Like `atEmptyReader`, but puts the tag of `--sim` on the reader first. */
export function atReader(
  invocation: Invocation,
  work: (session: ReaderSession) => Promise<number>,
): Promise<number> {
  return atEmptyReader(invocation, (session) => {
    session.sim?.reader.presentFile(session.sim.path, session.sim.chip);
    return work(session);
  });
}

export function tagName({ chip, tagId, simulated }: Omit<TagChange, "reader">): string {
  return [simulated && "simulated", chip, tagId].filter(Boolean).join(" ");
}
