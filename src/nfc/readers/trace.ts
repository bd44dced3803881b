import { closeSync, openSync, statSync, writeSync } from "node:fs";
import { z } from "zod";
import { InputError } from "../../errors.js";
import { fileError, readUserBytes } from "../../userFiles.js";
import { showsWifi } from "../wifiTraces.js";
import { type Card, CardError, type Reader, type ReaderHub } from "./readerHub.js";

export const TRACE_HEADER = { format: "pushtap-nfc-trace", version: 1 } as const;

/** Hex, with `xx` for each byte that is left out. */
const bytes = z.string().regex(/^([\da-f]{2}|xx)*$/);
/** A card's first line has its `reader` and `atr`. A line without `send` is a reset. */
export const traceLine = z.object({
  card: z.int(),
  reader: z.string().optional(),
  atr: bytes.optional(),
  send: bytes.optional(),
  answer: bytes.optional(),
  error: z.object({ kind: z.enum(["removed", "reset", "busy"]), message: z.string() }).optional(),
  ms: z.number().optional(),
});
export type TraceLine = z.output<typeof traceLine>;

const [HEADER_BYTES, STATUS_BYTES] = [5, 2];

function masked(data: Buffer, start: number, end: number): string {
  return [...data]
    .map((byte, at) => (at >= start && at < end ? "xx" : byte.toString(16).padStart(2, "0")))
    .join("");
}

function tracedCard(card: Card, record: (line: Omit<TraceLine, "card">) => void): Card {
  // A Wi-Fi record's password follows its type, so all data is left out once that type has gone by.
  let holdsWifi = false;
  async function exchange(
    send: () => Promise<Buffer | undefined>,
    apdu?: Buffer,
    isSecret = false,
  ): Promise<Buffer | undefined> {
    const startedAt = performance.now();
    const note = (answer: Buffer | undefined, error?: TraceLine["error"]): void => {
      holdsWifi ||= [apdu, answer].some((data) => data && showsWifi(data));
      record({
        send: apdu && masked(apdu, HEADER_BYTES, isSecret || holdsWifi ? apdu.length : 0),
        answer: answer && masked(answer, 0, holdsWifi ? answer.length - STATUS_BYTES : 0),
        error,
        ms: Math.round(performance.now() - startedAt),
      });
    };
    const answer = await send().catch((error: unknown) => {
      if (error instanceof CardError) note(undefined, { kind: error.kind, message: error.message });
      throw error;
    });
    note(answer);
    return answer;
  }
  return {
    atr: card.atr,
    transmit: async (apdu, isSecret) =>
      (await exchange(() => card.transmit(apdu, isSecret), apdu, isSecret)) as Buffer,
    reset: async () => void (await exchange(() => card.reset().then(() => undefined))),
    release: async () => card.release?.(),
  };
}

/** The same readers, with every exchange added to a file of JSON Lines as it happens. */
export function tracedHub(hub: ReaderHub, path: string): ReaderHub {
  const file = openTrace(path);
  let isWritable = true;
  const append = (line: object): void => {
    try {
      if (isWritable) writeSync(file, `${JSON.stringify(line)}\n`);
    } catch (error) {
      // Stopping here could leave a tag half written.
      isWritable = false;
      process.emitWarning(`${fileError("write", path, error).message} The trace ends here.`);
    }
  };
  append(TRACE_HEADER);
  const traced = new WeakMap<Card, Card>();
  let cards = 0;
  const trace = ({ name, card }: Reader): Reader => {
    if (card && !traced.has(card)) {
      let number: number | undefined;
      const record = (line: object): void => {
        const arrival = number === undefined && { reader: name, atr: card.atr.toString("hex") };
        number ??= ++cards;
        append({ card: number, ...arrival, ...line });
      };
      traced.set(card, tracedCard(card, record));
    }
    return { name, card: card && traced.get(card) };
  };
  let isOpen = true;
  return {
    simulated: hub.simulated,
    get readers(): Reader[] {
      return hub.readers.map(trace);
    },
    get problem(): ReaderHub["problem"] {
      return hub.problem;
    },
    on: (event, listener) => hub.on(event, listener),
    async close() {
      await hub.close();
      if (isOpen) closeSync(file);
      isOpen = isWritable = false;
    },
  };
}

/** Replaces an earlier trace, but no other file. */
function openTrace(path: string): number {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  const old = isFile ? readUserBytes(path).toString("latin1", 0, 100) : "";
  if (old && !old.includes(TRACE_HEADER.format)) {
    throw new InputError("INVALID_TRACE", `${path} is not a trace, and was left as it is. Name a new file.`);
  }
  try {
    return openSync(path, "w", 0o600);
  } catch (error) {
    throw fileError("write", path, error);
  }
}
