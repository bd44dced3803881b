import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { PushtapError } from "../../src/errors.js";
import type { RecipientResult } from "../../src/fcm/request/outcome.js";
import type { Recipient, RecipientBatches } from "../../src/fcm/request/recipients.js";
import { keys } from "../keys.js";
import { luaScript } from "../redis/script.js";
import { CHUNK_SIZE, chunkName, packRecipients } from "./chunks.js";
import type { SendRecord } from "./record.js";
import { Tally } from "./tally.js";

const CHUNKS_PER_WRITE = 20;
const ENTRIES_PER_WRITE = 2_000;

const write = luaScript("sends/writeStage");

export function brokenStage(): PushtapError {
  return new PushtapError(
    "REDIS_UNAVAILABLE",
    "Redis lost recipients while they were queued. Nothing was sent; try again.",
  );
}

/**
 * Recipients on their way into Redis. No worker can see them until a script commits the whole stage,
 * so a producer that dies halfway starts nothing.
 */
export class Stage {
  /** All recipients, and those among them that are to be sent. */
  total = 0;
  size = 0;
  #accepted = 0;
  readonly #redis: Redis;
  readonly #round: number;
  readonly #exclusions: number;
  /** Made at the first write. */
  #id = "";
  readonly #tally = new Tally();
  #filling: Recipient[] = [];
  #chunks: Record<string, string> = {};
  #chunkCount = 0;
  /** What Redis holds of this stage, once anything was written. */
  #stored: { chunks: number; rejected: number } | undefined;

  /** With `after`, the stage is that send's next round. */
  constructor(redis: Redis, after?: SendRecord) {
    this.#redis = redis;
    this.#round = after ? after.round + 1 : 0;
    this.#exclusions = after?.exclusions ?? 0;
  }

  get chunkNames(): string[] {
    return Array.from({ length: this.#chunkCount }, (_, place) => chunkName(this.#round, place));
  }

  /** `screen` returns the result of a recipient that is not to be sent. */
  async fill(
    batches: RecipientBatches,
    screen?: (recipient: Recipient) => RecipientResult | undefined,
  ): Promise<void> {
    for await (const batch of batches) {
      for (const recipient of batch) {
        this.add(recipient, screen?.(recipient));
        if (this.#isWorthWriting()) await this.#write();
      }
    }
  }

  /** Adds a recipient without writing to Redis, as a stage must whose send has chunks already. */
  add(recipient: Recipient, refusal?: RecipientResult): void {
    this.total++;
    if (refusal?.outcome === "failed")
      this.#tally.add({ ...refusal, user: recipient.user }, refusal, "rejected");
    if (refusal) return;
    this.size++;
    if (this.#filling.push(recipient) === CHUNK_SIZE) this.#closeChunk();
  }

  /** Adds a recipient whose message FCM has accepted already. */
  addAccepted(): void {
    this.total++;
    this.#accepted++;
  }

  /** Frees what was written, where the stage will not be committed. */
  async discard(): Promise<void> {
    if (!this.#stored) return;
    const staged = [keys.stagedChunks, keys.stagedRejected].map((key) => key(this.#id));
    await this.#redis.unlink(...staged).catch(() => {});
  }

  /** The argument of the committing script. It carries what is not yet written, so a small send takes one round trip. */
  pack(): string {
    this.#closeChunk();
    const failed = this.#tally.counts.failed ?? 0;
    return JSON.stringify({
      id: this.#id,
      stored: this.#stored,
      round: this.#round,
      exclusions: this.#exclusions,
      size: this.size,
      failed,
      accepted: this.#accepted,
      skipped: this.total - this.size - failed - this.#accepted,
      chunks: this.#chunks,
      rejected: this.#tally.entries.rejected,
      causes: this.#tally.causes,
    });
  }

  #closeChunk(): void {
    if (this.#filling.length === 0) return;
    this.#chunks[chunkName(this.#round, this.#chunkCount++)] = `0 0 0 ${packRecipients(this.#filling)}`;
    this.#filling = [];
  }

  #isWorthWriting(): boolean {
    const unwritten = this.#chunkCount - (this.#stored?.chunks ?? 0);
    return unwritten >= CHUNKS_PER_WRITE || this.#tally.entries.rejected.length >= ENTRIES_PER_WRITE;
  }

  async #write(): Promise<void> {
    this.#id ||= randomUUID();
    const rejected = this.#tally.entries.rejected.splice(0);
    const parts = [Object.entries(this.#chunks).flat(), rejected];
    this.#stored = { chunks: this.#chunkCount, rejected: (this.#stored?.rejected ?? 0) + rejected.length };
    this.#chunks = {};
    await write(this.#redis, this.#id, ...parts.flatMap((part) => [part.length, ...part]));
  }
}
