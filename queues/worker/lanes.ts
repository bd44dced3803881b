import type { Redis } from "ioredis";
import type { StopFlag } from "../../src/fcm/transport/pacer.js";
import { keys } from "../keys.js";
import { LargeData } from "../largeData.js";
import { Semaphore } from "../semaphore.js";
import { isExpress, msToExpiry, type SendRecord, withLargeData } from "../sends/record.js";

/** The recipients in flight are the ones that are sent twice if the worker is killed. */
export const EXPRESS_IN_FLIGHT = 400;
export const BULK_IN_FLIGHT = 1_600;
/** Attempts younger than this are not checked, since nearly all of them end sooner. */
const CHECK_AFTER_MS = 100;
/** No project can have this name. */
const BULK = "";

interface Admission {
  record: SendRecord;
  aborted: boolean;
}

/** Limits what a worker has in flight: broadcasts share one lane, and each project has another for small sends. */
export class Lanes {
  stopping = false;
  readonly #redis: Redis;
  readonly #lanes = new Map<string, { recipients: Semaphore; largeData: LargeData }>();
  readonly #admissions = new Set<Admission>();

  constructor(redis: Redis) {
    this.#redis = redis;
  }

  isFull(project: string): boolean {
    return this.#lanes.get(project)?.recipients.isFull ?? false;
  }

  /** Runs `work` once `size` recipients fit. Its signal aborts if the send ends, expires or loses a user, or the worker stops. */
  async run<Result>(
    record: SendRecord,
    size: number,
    work: (whole: SendRecord, signal: StopFlag) => Promise<Result>,
  ): Promise<Result> {
    const name = isExpress(record) ? record.project : BULK;
    const lane = this.#lanes.get(name) ?? {
      recipients: new Semaphore(name === BULK ? BULK_IN_FLIGHT : EXPRESS_IN_FLIGHT),
      largeData: new LargeData(),
    };
    this.#lanes.set(name, lane);
    const admission = { record, aborted: this.stopping || msToExpiry(record) <= 0 };
    this.#admissions.add(admission);
    try {
      return await withLargeData(this.#redis, lane.largeData, record, (whole) =>
        lane.recipients.run(size, () => work(whole, admission), admission),
      );
    } finally {
      this.#admissions.delete(admission);
    }
  }

  async abortEnded(): Promise<void> {
    const now = Date.now();
    const slow = [...this.#admissions].filter(({ record }) => now - record.readAt > CHECK_AFTER_MS);
    const ids = [...new Set(slow.flatMap(({ record }) => (record.isUnstored ? [] : record.summary.id)))];
    const read = async (id: string) =>
      [id, await this.#redis.hmget(keys.send(id), "ending", "exclusions")] as const;
    const states = new Map(await Promise.all(ids.map(read)));
    this.#abort(slow, (record) => {
      const [ending, exclusions] = states.get(record.summary.id) ?? [];
      const hasChanged = Boolean(ending) || Number(exclusions) > (record.exclusions ?? 0);
      return hasChanged || msToExpiry(record) <= now - record.readAt;
    });
  }

  stop(): void {
    this.stopping = true;
    this.#abort(this.#admissions, () => true);
  }

  #abort(admissions: Iterable<Admission>, isOver: (record: SendRecord) => boolean): void {
    for (const admission of admissions) admission.aborted ||= isOver(admission.record);
    for (const { recipients } of this.#lanes.values()) recipients.admitAborted();
  }
}
