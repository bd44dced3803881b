import { z } from "zod";
import { messageOf } from "../../src/errors.js";
import { NfcError, type Refusal, refusalOf } from "../../src/nfc/nfcError.js";
import { asPlatform, type Platform } from "../../src/nfc/reading.js";
import type { Arrival, StationReading, StationStatus } from "../../src/nfc/station.js";
import { type KeyRing, parseKeyRing, sunKeysOf } from "../../src/nfc/sun/keys.js";
import type { MemoryMap } from "../../src/nfc/tags/memoryMap.js";
import { judgeTap } from "../../src/nfc/tapVerdict.js";
import { worded } from "../../src/remedies.js";
import { type CommandModule, type Invocation, parseFlags } from "../command.js";
import { columns, type Output } from "../output.js";
import { CLI_REMEDIES } from "../remedies.js";
import { atReader, declareTagFlags, type ReaderSession, tagName } from "./atReader.js";
import { describeRecords } from "./recordText.js";

const readFlags = z.object({
  watch: z.boolean().optional(),
  memory: z.boolean().optional(),
  as: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["android", "ios"], "must be android or ios"))
    .optional(),
});
type ReadFlags = z.output<typeof readFlags>;

function describeMemory({ regions }: MemoryMap): string {
  const rows = regions.flatMap(({ offset, label, hex, length }) => {
    if (hex === null || (length > 16 && /^0+$/.test(hex))) {
      return [[String(offset), label, `${length} ${hex === null ? "unreadable" : "zero"} bytes`]];
    }
    const lines = hex.match(/.{1,32}/g) ?? [];
    return lines.map((line, index) => [
      String(offset + index * 16),
      index ? "" : label,
      line.replace(/..\B/g, "$& "),
    ]);
  });
  return columns([["Byte", "Region", "Content"], ...rows]);
}

function describe(tag: StationReading, platform: Platform | undefined): string {
  const { usedSize, capacity, isWritable } = tag.tagInfo;
  const access = [
    isWritable ? "writable" : !tag.protection && "read-only",
    tag.protection && `${tag.protection}-protected by a password`,
    tag.mirror && `mirrors its ${{ uid: "UID", counter: "counter", both: "UID and counter" }[tag.mirror]}`,
    tag.sun && "signs its link",
  ];
  const state = {
    ndef: [`${usedSize} of ${capacity} bytes used`, ...access.filter(Boolean)].join(", "),
    blank: `blank; it holds ${capacity} bytes once it is written with --format`,
    foreign: "in other use",
  }[tag.state];
  const payload = JSON.stringify({ type: tag.type, content: tag.content, tagId: tag.tagId });
  return [
    `${tagName(tag)}: ${state}`,
    tag.problem ?? describeRecords(tag.records),
    platform && `NfcTagRead on ${platform}: ${payload}`,
    tag.memory && describeMemory(tag.memory),
  ]
    .filter(Boolean)
    .join("\n");
}

function show(reading: StationReading, platform: Platform | undefined, output: Output): void {
  const tag = platform ? asPlatform(reading, platform) : reading;
  output.result(tag, describe(tag, platform));
}

/** A bad key does not keep tags from being read. */
function keysOf({ environment, output }: Invocation): KeyRing | undefined {
  const keys = sunKeysOf(environment);
  try {
    return keys && parseKeyRing(keys);
  } catch (error) {
    output.warn(`${messageOf(error)} Signed links are not checked.`);
    return undefined;
  }
}

function showArrival(
  event: Arrival,
  platform: Platform | undefined,
  keys: KeyRing | undefined,
  output: Output,
): void {
  const time = new Date().toISOString();
  const showRefusal = (refusal: Refusal, tagId: string | undefined): void => {
    const { code, message } = worded(refusal, CLI_REMEDIES);
    if (output.json) output.result({ error: { code, message }, tagId, time, verdict: "unreadable" }, "");
    else output.failure(code, message);
  };
  if (event.type === "unreadable") {
    showRefusal(event.error, event.tagId);
    return;
  }
  try {
    const tag = platform ? asPlatform(event.tag, platform) : event.tag;
    const judged = judgeTap(event.tag, keys);
    const note = judged.verdict === "unsigned" ? "" : `\nIts signed link is ${judged.verdict}.`;
    output.result({ ...tag, time, ...judged }, describe(tag, platform) + note);
  } catch (error) {
    showRefusal(refusalOf(error), undefined);
  }
}

function describeStatus({ problem, readers }: StationStatus): string {
  if (problem) return `${problem.message} Waiting for it to come back…`;
  return `Watching ${readers.map(({ name }) => name).join(" and ")}. Press Ctrl-C to stop.`;
}

/** Runs until Ctrl-C, or until no tag has come for `--timeout` if that is given. */
async function watch(
  { station, wait, sim }: ReaderSession,
  flags: ReadFlags,
  invocation: Invocation,
): Promise<number> {
  const { output } = invocation;
  const keys = keysOf(invocation);
  station.readers.require(wait.reader);
  const ending = new AbortController();
  const end = (): void => ending.abort();
  if (wait.signal.aborted) end();
  wait.signal.addEventListener("abort", end);
  const idle = wait.timeoutMs ? setTimeout(end, Math.min(wait.timeoutMs, 2 ** 31 - 1)).unref() : undefined;
  sim?.reader.follow(sim.path, ending.signal);
  let lastNote = "";
  let sawCard = false;
  for await (const event of station.watch({ ...wait, memory: flags.memory, signal: ending.signal })) {
    if (event.type === "status") {
      const note = describeStatus(event.status);
      if (note !== lastNote) output.note(note);
      lastNote = note;
    } else if (event.type !== "removed") {
      sawCard = true;
      idle?.refresh();
      showArrival(event, flags.as, keys, output);
    }
  }
  if (sawCard || wait.signal.aborted) return 0;
  throw new NfcError("TIMEOUT", "No tag came. Hold one flat on the reader, or leave out --timeout.");
}

export default {
  declare(command): void {
    command
      .option("--watch", "read every tag that comes, until Ctrl-C")
      .option("--as <platform>", "show what the plugin reports on android or ios")
      .option("--memory", "also show the tag's whole memory");
    declareTagFlags(command);
  },
  examples: ["nfc:read", "nfc:read --watch --json", "nfc:read --as ios --sim tag.json"],
  async run(invocation): Promise<number> {
    const flags = parseFlags(readFlags, invocation.flags);
    return atReader(invocation, async (session) => {
      if (flags.watch) return watch(session, flags, invocation);
      show(
        await session.station.read({ ...session.wait, memory: flags.memory }),
        flags.as,
        invocation.output,
      );
      return 0;
    });
  },
} satisfies CommandModule;
