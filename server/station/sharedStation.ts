import type { FastifyBaseLogger } from "fastify";
import type { Chip } from "../../simulators/nfc/chip.js";
import { CHIP_MODELS, createChip } from "../../simulators/nfc/chips.js";
import type { SimulatedReader } from "../../simulators/nfc/simulatedReader.js";
import { InputError, PushtapError } from "../../src/errors.js";
import type { Station, StationStatus, TagOptions } from "../../src/nfc/station.js";
import { dataFolder, type Environment } from "../../src/settings/environment.js";
import type { ServedStation } from "../api.js";
import { type LiveReader, LiveTags } from "./liveTags.js";
import { type BatchUpload, ServedBatch } from "./servedBatch.js";
import type { BatchView } from "./shapes.js";

export interface StationView extends Omit<StationStatus, "readers"> {
  readers: LiveReader[];
  simulatedChips: string[];
}

/** One station, shared between the requests that look at it, change a tag or run a batch. */
export class SharedStation {
  readonly #served: ServedStation;
  readonly #dataFolder: string;
  readonly #tagPassword: string | undefined;
  readonly #live: LiveTags;
  readonly #closing = new AbortController();
  #batch: ServedBatch | undefined;
  #starting: Promise<ServedBatch> | undefined;
  #waitingRequests = 0;
  #lastSimulated: Chip | undefined;

  constructor(served: ServedStation, environment: Environment, log: FastifyBaseLogger) {
    this.#served = served;
    this.#dataFolder = dataFolder(environment);
    this.#tagPassword = environment.PUSHTAP_TAG_PASSWORD;
    this.#live = new LiveTags(served.station, this.#tagPassword, log);
  }

  get batch(): BatchView | null {
    return this.#batch?.view ?? null;
  }

  view(): StationView {
    const { station, reader, simulatedReader } = this.#served;
    // Reading each tag's whole memory would slow a batch down.
    if (!this.isInBatch) this.#live.keepWatching(reader);
    const simulatedChips = simulatedReader ? [...CHIP_MODELS] : [];
    return { ...station.status(), readers: this.#live.readers(reader), simulatedChips };
  }

  /** The wait for a tag ends with `hangUp`, so that a request that was given up never changes a later tag. */
  async use<Result>(
    {
      reader = this.#served.reader,
      timeout,
      tagPassword = this.#tagPassword,
    }: { reader?: string; timeout: number; tagPassword?: string },
    hangUp: AbortSignal,
    work: (station: Station, options: TagOptions) => Promise<Result>,
  ): Promise<Result> {
    this.#requireNoBatch();
    const signal = AbortSignal.any([hangUp, this.#closing.signal]);
    this.#waitingRequests++;
    try {
      return await work(this.#served.station, {
        reader,
        timeoutMs: Math.ceil(timeout * 1000),
        signal,
        tagPassword,
      });
    } finally {
      this.#waitingRequests--;
    }
  }

  async startBatch({
    reader = this.#served.reader,
    tagPassword = this.#tagPassword,
    ...upload
  }: BatchUpload): Promise<BatchView> {
    this.#requireNoBatch();
    if (this.#waitingRequests > 0)
      throw new PushtapError(
        "STATION_BUSY",
        "Another request is using the reader. Try again when it is done.",
      );
    this.#live.stop();
    this.#starting = ServedBatch.start(
      this.#served.station,
      { ...upload, reader, tagPassword },
      this.#dataFolder,
    );
    try {
      this.#batch = await this.#starting;
      return this.#batch.view;
    } finally {
      this.#starting = undefined;
    }
  }

  async stopBatch(): Promise<void> {
    const starting = await this.#starting?.catch(() => undefined);
    await (starting ?? this.#batch)?.stop();
  }

  /** Presents a new tag of this model, or without one, the last tag again. */
  presentSimulated(model: string | undefined): void {
    const reader = this.#simulatedReader;
    const chip = model === undefined ? (reader.chip ?? this.#lastSimulated) : createChip(model);
    if (!chip) throw new InputError("NOT_FOUND", "No tag has been on the simulated reader yet.");
    reader.present(chip);
  }

  removeSimulated(): void {
    this.#lastSimulated = this.#simulatedReader.remove() ?? this.#lastSimulated;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#live.stop();
    await this.stopBatch();
  }

  get isInBatch(): boolean {
    return this.#starting !== undefined || this.batch?.state === "running";
  }

  get #simulatedReader(): SimulatedReader {
    const { simulatedReader } = this.#served;
    if (simulatedReader) return simulatedReader;
    throw new InputError(
      "NOT_FOUND",
      'This station has no simulated reader. Start "pushtap serve" with --sim FILE.',
    );
  }

  #requireNoBatch(): void {
    if (this.isInBatch)
      throw new PushtapError("STATION_BUSY", "A batch is using the reader. Let it finish, or stop it.");
  }
}
