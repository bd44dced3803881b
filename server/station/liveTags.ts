import type { FastifyBaseLogger } from "fastify";
import { messageOf } from "../../src/errors.js";
import type { NfcErrorCode } from "../../src/nfc/nfcError.js";
import type { Station, StationReading, StationStatus } from "../../src/nfc/station.js";
import { worded } from "../../src/remedies.js";
import { STATION_REMEDIES } from "./remedies.js";

/** Tags are read only while a client keeps asking, so that the reader is otherwise free for other programs. */
const IDLE_MS = 5_000;

interface Seen {
  tag?: StationReading;
  error?: { code: NfcErrorCode; message: string };
}

export type LiveReader = Pick<StationStatus["readers"][number], "name" | "card"> & Seen;

/** What lies on each reader. A tag is read once when it arrives or changes, however often this is asked. */
export class LiveTags {
  readonly #station: Station;
  readonly #tagPassword: string | undefined;
  readonly #log: FastifyBaseLogger;
  #watch: { stop: AbortController; idle: NodeJS.Timeout; seen: Map<string, Seen> } | undefined;

  constructor(station: Station, tagPassword: string | undefined, log: FastifyBaseLogger) {
    this.#tagPassword = tagPassword;
    this.#station = station;
    this.#log = log;
  }

  readers(reader: string | undefined): LiveReader[] {
    const names = this.#station.readers.readers(reader).map(({ name }) => name);
    return this.#station
      .status()
      .readers.filter(({ name }) => names.includes(name))
      .map(({ name, card }) => ({ name, card, ...(card === "tag" && this.#watch?.seen.get(name)) }));
  }

  keepWatching(reader: string | undefined): void {
    if (this.#watch?.idle.refresh()) return;
    const [stop, seen] = [new AbortController(), new Map<string, Seen>()];
    this.#watch = { stop, seen, idle: setTimeout(() => this.stop(), IDLE_MS).unref() };
    this.#follow(reader, seen, stop.signal).catch((error: unknown) => {
      this.#log.error({ message: messageOf(error) }, "watching the reader failed");
      if (!stop.signal.aborted) this.stop();
    });
  }

  stop(): void {
    clearTimeout(this.#watch?.idle);
    this.#watch?.stop.abort();
    this.#watch = undefined;
  }

  async #follow(reader: string | undefined, seen: Map<string, Seen>, signal: AbortSignal): Promise<void> {
    for await (const event of this.#station.watch({
      reader,
      memory: true,
      signal,
      tagPassword: this.#tagPassword,
    })) {
      if (event.type === "tag") seen.set(event.reader, { tag: event.tag });
      else if (event.type === "unreadable")
        seen.set(event.reader, { error: worded(event.error, STATION_REMEDIES) });
      else if (event.type === "removed") seen.delete(event.reader);
    }
  }
}
