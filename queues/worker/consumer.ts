import { randomUUID } from "node:crypto";
import { DelayedError, type Job, type JobJson, Worker, type WorkerOptions } from "bullmq";
import type { Redis } from "ioredis";
import { SMALL_SEND_BYTES } from "../../src/fcm/request/sendJson.js";
import { batched } from "../batch.js";
import { luaScript } from "../redis/script.js";

export const COMPLETED_JOBS_KEPT = 10_000;
const JOBS_PER_TAKE = 100;
const JOBS_PER_FETCH = 15;
const AFTER_ERROR_MS = 500;

/** A job as its handler sees it. BullMQ's own parsing rounds 64-bit ids, and stalls on a job that is not JSON. */
export interface RawJob {
  id: string;
  name: string;
  /** The JSON, or its length if it is large and has stayed in Redis. */
  data: string | number;
  timestamp: number;
  delayMs: number;
  isFirstRun: boolean;
  isRepeat: boolean;
}

/** What becomes of a job: it completes, or runs again after a while. A handler that throws fails it. */
export type Next = { result?: unknown } | { afterMs: number };

export interface ConsumerOptions extends WorkerOptions {
  connection: Redis;
  /** How many jobs it holds at once. A job that starts several sends takes a slot for each. */
  slots: number;
  /** The jobs are small enough to be worth taking and completing in batches. */
  takesBatches: boolean;
  /** Returns how long a lock should last from now. */
  lockMs(): number;
}

type Taken = [
  id: string,
  name: string,
  data: string | number,
  timestamp: number,
  delayMs: number,
  isRemoved: number,
];
type Completion = [id: string, token: string, result: string, isRemoved: number];

const take = luaScript("worker/takeJobs", { constants: { SMALL_SEND_BYTES } });
const complete = luaScript("worker/completeJobs", { constants: { COMPLETED_JOBS_KEPT } });

/**
 * A BullMQ worker with a loop of its own. BullMQ's loop fetches a job for every free slot, a round trip each, before it
 * runs the first. This one runs each job as it arrives, and takes the plain jobs behind it in a batch.
 */
export class Consumer extends Worker {
  readonly #options: ConsumerOptions;
  readonly #handle: (job: RawJob) => Promise<Next>;
  readonly #data = new WeakMap<Job, RawJob["data"]>();
  readonly #running = new Set<Promise<void>>();
  readonly #report = (error: Error): undefined => void this.emit("error", error);
  readonly #complete = batched(async (redis: Redis, jobs: Completion[]) => {
    await complete(redis, this.toKey(""), ...jobs.flat());
    return [];
  });
  #slotsTaken = 0;
  #onSlotFreed = (): void => {};
  /** While batches come, BullMQ is not asked for another job as it completes one. */
  #isBatching = false;

  constructor(name: string, handle: (job: RawJob) => Promise<Next>, options: ConsumerOptions) {
    super(name, (job) => this.#process(job), { ...options, autorun: false });
    this.#options = options;
    this.#handle = handle;
    this.mainLoopRunning = this.#loop().catch(this.#report);
  }

  override extendJobLocks(ids: string[], tokens: string[]): Promise<string[]> {
    return super.extendJobLocks(ids, tokens, this.#options.lockMs());
  }

  protected override createJob(json: JobJson, id: string): Job {
    const job = super.createJob({ ...json, data: "{}" }, id);
    const text = json.data ?? "";
    this.#data.set(job, text.length > SMALL_SEND_BYTES ? text.length : text);
    return job;
  }

  async #loop(): Promise<void> {
    const { slots, takesBatches, lockMs } = this.#options;
    await this.startStalledCheckTimer();
    this.lockManager.start();
    while (!this.closing) {
      if (slots - this.#slotsTaken < (takesBatches ? JOBS_PER_TAKE : 1)) {
        await new Promise<void>((resolve) => (this.#onSlotFreed = resolve));
        continue;
      }
      try {
        // Another client may have set a rate limit on the queue, and BullMQ has no public way to wait for it.
        await (this as unknown as { waitForRateLimit(): Promise<void> }).waitForRateLimit();
        this.opts.lockDuration = lockMs();
        // During a backlog both questions travel together.
        const batch = this.#isBatching && this.#takeBatch().catch(this.#report);
        const job = await this.getNextJob(randomUUID()).finally(() => batch);
        if (job) this.#track(this.#runThroughBullMq(job));
        if (job && !batch && !this.closing) await (takesBatches ? this.#takeBatch() : this.#fetchSeveral());
      } catch (error) {
        if (this.closing) break;
        this.#report(error as Error);
        await this.delay(AFTER_ERROR_MS);
      }
    }
    await Promise.all(this.#running);
  }

  /** After an error the job's lock expires, and the job runs again. */
  #track(work: Promise<void>): void {
    const running: Promise<void> = work.catch(this.#report).then(() => {
      this.#running.delete(running);
      this.#free(1);
    });
    this.#running.add(running);
    this.#slotsTaken++;
  }

  #free(slots: number): void {
    this.#slotsTaken -= slots;
    this.#onSlotFreed();
  }

  #run(job: RawJob): Promise<Next> {
    const others = job.name === "start" ? `${job.data}`.split('["').length - 1 : 0;
    this.#slotsTaken += others;
    return others ? this.#handle(job).finally(() => this.#free(others)) : this.#handle(job);
  }

  async #runThroughBullMq(first: Job): Promise<void> {
    for (let job: Job | undefined = first; job; )
      job = (await this.processJob(job, job.token ?? "", () => !this.#isBatching)) ?? undefined;
  }

  async #process(job: Job): Promise<unknown> {
    const { id = "", name, timestamp, opts, attemptsStarted, repeatJobKey } = job;
    const facts = {
      delayMs: opts.delay ?? 0,
      isFirstRun: attemptsStarted === 1,
      isRepeat: Boolean(repeatJobKey),
    };
    const next = await this.#run({ id, name, data: this.#data.get(job) ?? "", timestamp, ...facts });
    if (!("afterMs" in next)) return next.result;
    await job.moveToDelayed(Date.now() + next.afterMs, job.token);
    throw new DelayedError();
  }

  /** Asks BullMQ for further jobs at once, since a round trip for each would hold up the start of a broadcast. */
  async #fetchSeveral(): Promise<void> {
    const fetch = async (): Promise<void> => {
      const job = await this.getNextJob(randomUUID(), { block: false }).catch(this.#report);
      if (job) this.#track(this.#runThroughBullMq(job));
    };
    const length = Math.min(JOBS_PER_FETCH, this.#options.slots - this.#slotsTaken);
    await Promise.all(Array.from({ length }, fetch));
  }

  async #takeBatch(): Promise<void> {
    const { connection, slots, lockMs } = this.#options;
    const token = randomUUID();
    const count = Math.max(1, Math.min(JOBS_PER_TAKE, slots - this.#slotsTaken));
    const jobs = (await take(connection, this.toKey(""), token, lockMs(), count)) as Taken[];
    this.#isBatching = jobs.length > 0;
    for (const job of jobs) this.#track(this.#runTaken(job, token));
  }

  async #runTaken([id, name, data, timestamp, delayMs, isRemoved]: Taken, token: string): Promise<void> {
    this.lockManager.trackJob(id, token, Date.now());
    const job = { id, name, data, timestamp, delayMs, isFirstRun: true, isRepeat: false };
    const next = await this.#run(job).catch((error: Error) => error);
    this.lockManager.untrackJob(id);
    if (!(next instanceof Error || "afterMs" in next))
      return this.#complete(this.#options.connection, [
        id,
        token,
        JSON.stringify(next.result ?? null),
        isRemoved,
      ]);
    const json = await this.backend.getJobData(id);
    const whole = json && this.createJob(json, id);
    if (next instanceof Error) await whole?.moveToFailed(next, token, false);
    else await whole?.moveToDelayed(Date.now() + next.afterMs, token);
  }
}
