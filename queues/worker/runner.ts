import { EventEmitter } from "node:events";
import { messageOf } from "../../src/errors.js";
import type { FcmSettings } from "../../src/fcm/account/settings.js";
import { keys } from "../keys.js";
import { LargeData } from "../largeData.js";
import type { Log } from "../log.js";
import { type Chunk, unpackChunk } from "../sends/chunks.js";
import { exclusionsOf } from "../sends/exclusions.js";
import { nameOwners } from "../sends/lookup.js";
import {
  isExpress,
  isFinished,
  msToExpiry,
  msUntilStart,
  readRecord,
  type SendRecord,
  withLargeData,
} from "../sends/record.js";
import { claim, type Ended, ensureJob, setProject, settle } from "../sends/scripts.js";
import type { Store } from "../store.js";
import { Attempts } from "./attempts.js";
import type { ChunkResults } from "./chunkResults.js";
import type { Next } from "./consumer.js";
import type { WorkerEmitter, WorkerEvents } from "./events.js";
import { Lanes } from "./lanes.js";
import { hasRoom, lookUpDevices } from "./windows.js";

const DONE: Next = {};

/** A send that is due, with the chunk that was asked for if it still waits. */
interface Claim {
  record: SendRecord;
  chunk?: Chunk;
  waitMs: number;
}

/** Moves sends forward. Every step starts from what Redis holds, so any step may be repeated. */
export class Runner {
  readonly events: WorkerEmitter = new EventEmitter();
  readonly attempts: Attempts;
  readonly lanes: Lanes;
  readonly #store: Store;
  readonly #log: Log;
  readonly #userLists = new LargeData();
  readonly #underWay = new Map<string, Promise<unknown>>();
  /** While a project is paused, one chunk is tried this often, to see whether FCM accepts it again. */
  readonly #pauseRetryMs: number;

  constructor(store: Store, settings: FcmSettings, log: Log) {
    this.#store = store;
    this.#log = log;
    this.#pauseRetryMs = Math.min(Math.max(settings.retryMinMs, 250), 30_000);
    this.attempts = new Attempts(store, settings);
    this.lanes = new Lanes(store.redis);
  }

  /** Looks up a send's devices. It then sends a small send, and adds a job for each chunk of a larger one. */
  start(id: string): Promise<Next> {
    const { redis, jobs } = this.#store;
    let queuedRound: number | undefined;
    return this.#repeat(id, "", async (claimed) => {
      const { record } = claimed;
      if (record.audience && hasRoom(record)) {
        const lookup = await withLargeData(redis, this.#userLists, record, (whole) =>
          lookUpDevices(this.#store, whole),
        );
        this.announce(lookup.ended);
        if (lookup.hasJobs) queuedRound = record.round + 1;
        return "again";
      }
      if (isExpress(record)) return this.#attempt(claimed);
      if (msToExpiry(record) <= 0 && (await this.#expireWaitingChunks(id))) return "again";
      if (queuedRound !== record.round) await jobs.fanOut(id, await redis.hkeys(keys.chunks(id)));
      return DONE;
    });
  }

  sendChunk(id: string, name: string): Promise<Next> {
    return this.#repeat(id, name, async (claimed) => {
      const next = await this.#attempt(claimed);
      // The start job fails the other chunks of an expired send without waiting for their turns.
      if (claimed.chunk && msToExpiry(claimed.record) <= 0) await ensureJob(this.#store.redis, id);
      return next;
    });
  }

  /** Stores the results of one attempt. Returns whether that finished the chunk. */
  async storeResults(record: SendRecord, chunk: Chunk, results: ChunkResults): Promise<boolean> {
    const { summary, project, createdAt, dueAt } = record;
    const { dead, pauseReason } = results;
    await nameOwners(this.#store.devices(project), results.anonymousFailures);
    // Dead tokens go first, so that a send is never done while they are still registered.
    const deadTokens = dead.map(({ token }) => token);
    if (dead.length > 0) await this.#store.devices(project).remove(deadTokens, Math.max(createdAt, dueAt));
    // A worker's connection repeats a write until Redis takes it, so an outage here sends nothing twice.
    const reply = await this.#settle(record, chunk, results, record.exclusions ?? 0);
    if (!reply) return false;

    const [ended, waiting] = reply;
    for (const token of dead) this.emit("token:dead", { ...token, send: summary.id, project });
    if (pauseReason && summary.state !== "paused") {
      this.#log.warn({ project, ...pauseReason }, "project paused");
      this.emit("project:paused", { project, ...pauseReason });
    }
    if (results.endsPause) {
      this.#log.info({ project }, "project resumed");
      this.emit("project:resumed", { project });
    }
    this.announce(ended);
    if (waiting !== undefined && hasRoom(record, waiting)) await ensureJob(this.#store.redis, summary.id);
    if (results.error) throw results.error;
    return results.isComplete;
  }

  announce(ended?: Ended): void {
    if (ended && this.events.listenerCount("send:finished") > 0)
      this.emit("send:finished", JSON.parse(ended));
  }

  /** A listener's error must not stop the send. */
  emit<Name extends keyof WorkerEvents>(name: Name, detail: WorkerEvents[Name][0]): void {
    try {
      (this.events as EventEmitter).emit(name, detail);
    } catch (error) {
      this.#log.error({ event: name, message: messageOf(error) }, "listener failed");
    }
  }

  close(): void {
    this.attempts.close();
  }

  /**
   * Runs `work` after any earlier work under the same key. A job whose lock ran out during an outage of Redis may
   * come back to the worker that still holds its results.
   */
  async oneAtATime<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const running = this.#underWay.get(key)?.then(work, work) ?? work();
    this.#underWay.set(key, running);
    try {
      return await running;
    } finally {
      if (this.#underWay.get(key) === running) this.#underWay.delete(key);
    }
  }

  async #settle(
    record: SendRecord,
    chunk: Chunk,
    results: ChunkResults,
    exclusions: number,
  ): Promise<[Ended, waiting?: number] | null> {
    const { redis } = this.#store;
    const { summary } = record;
    const excluded = await exclusionsOf(redis, { summary, exclusions }, exclusions ? results.recipients : []);
    const packed = results.pack(this.#pauseRetryMs, exclusions, excluded);
    const reply = await settle(redis, summary.id, chunk.name, chunk.revision, packed);
    return typeof reply === "number" ? this.#settle(record, chunk, results, reply) : reply;
  }

  /** Claims and takes a step, until the step or the state of the send says what becomes of the job. */
  #repeat(id: string, chunkName: string, step: (claimed: Claim) => Promise<Next | "again">): Promise<Next> {
    const { redis } = this.#store;
    return this.oneAtATime(id + chunkName, async () => {
      while (!this.lanes.stopping) {
        const [snapshot, name, stored, waitMs, ended] = await claim(redis, id, chunkName, this.#pauseRetryMs);
        const record = readRecord(snapshot);
        this.announce(ended);
        if (!record || isFinished(record.summary)) return DONE;
        if (msUntilStart(record) > 0) return { afterMs: msUntilStart(record) };
        const project = this.attempts.nameOf(record.project);
        if (project !== record.project) {
          await setProject(redis, id, project);
          continue;
        }
        const next = await step({ record, chunk: stored ? unpackChunk(name, stored) : undefined, waitMs });
        if (next !== "again") return next;
      }
      return { afterMs: 0 };
    });
  }

  async #attempt({ record, chunk, waitMs }: Claim): Promise<Next | "again"> {
    if (!chunk) return DONE;
    const afterMs = Math.min(waitMs, msToExpiry(record));
    if (afterMs > 0) return { afterMs };
    const isDone = await this.lanes.run(record, chunk.recipients.length, async (whole, signal) =>
      this.storeResults(whole, chunk, await this.attempts.make(whole, chunk, signal)),
    );
    return isDone ? DONE : "again";
  }

  /** Fails an expired send's chunks now, since their jobs may wait long behind other sends'. Returns whether any waited. */
  async #expireWaitingChunks(id: string): Promise<boolean> {
    const { redis } = this.#store;
    const inFlight = new Set(await redis.smembers(keys.claimed(id)));
    const names = (await redis.hkeys(keys.chunks(id))).filter((name) => !inFlight.has(name));
    for (const name of names) await this.sendChunk(id, name);
    return names.length > 0;
  }
}
