import { UnrecoverableError } from "bullmq";
import { InputError, messageOf } from "../../src/errors.js";
import { parseExactJson } from "../../src/exactJson.js";
import type { EventGuard } from "../../src/fcm/message/eventGuard.js";
import { prepareRequest } from "../../src/fcm/message/prepare.js";
import { withShortTokens } from "../../src/fcm/request/addresses.js";
import { checkSendJson, MAX_SEND_BYTES, SMALL_SEND_BYTES } from "../../src/fcm/request/sendJson.js";
import { parseInput } from "../../src/parseInput.js";
import { ownJobSchema } from "../jobs.js";
import { LargeData } from "../largeData.js";
import type { Log } from "../log.js";
import { ensureJob } from "../sends/scripts.js";
import type { Store } from "../store.js";
import type { Next, RawJob } from "./consumer.js";
import type { Runner } from "./runner.js";
import { takeSendJob } from "./sendJob.js";

const AFTER_ERROR_MS = 5_000;

export interface ProcessorContext {
  store: Store;
  runner: Runner;
  guard: EventGuard;
  log: Log;
  onError(error: unknown): void;
}

function parseData(bytes: Buffer): unknown {
  try {
    return bytes.length > SMALL_SEND_BYTES ? checkSendJson(bytes)() : parseExactJson(bytes);
  } catch (error) {
    throw new InputError("INVALID_JOB", `The job's data cannot be read. ${messageOf(error)}`);
  }
}

/** Returns the handler of `send`, `start` and `chunk` jobs. Only an invalid job fails; any other error postpones it. */
export function jobProcessor({
  store,
  runner,
  guard,
  log,
  onError,
}: ProcessorContext): (job: RawJob) => Promise<Next> {
  const largeData = new LargeData();

  async function work(job: RawJob, data: unknown): Promise<Next> {
    if (job.name === "send") {
      const request = guard(prepareRequest(data));
      const result = await takeSendJob(store, runner, job, request);
      for (const warning of request.warnings) log.warn({ job: job.id }, warning);
      return { result };
    }
    if (job.name !== "start" && job.name !== "chunk") {
      throw new InputError(
        "UNKNOWN_JOB",
        `Unknown job name "${job.name}". Add a send request under the name "send".`,
      );
    }
    const { send, chunk, others } = parseInput(ownJobSchema, data, "INVALID_JOB");
    if (chunk) return runner.sendChunk(send, chunk);
    if (!others) return runner.start(send);
    const steps = [runner.start(send), ...others.map(([id]) => startOther(id, job))] as const;
    // The job must not run again while one of its sends is under way.
    await Promise.allSettled(steps);
    return (await Promise.all(steps))[0];
  }

  /** A send that shares a job gets one of its own if it must wait. It may have one by the time the shared job runs again. */
  async function startOther(id: string, { isFirstRun }: RawJob): Promise<void> {
    if (!isFirstRun || "afterMs" in (await runner.start(id))) await ensureJob(store.redis, id);
  }

  async function readAndWork(job: RawJob): Promise<Next> {
    const { id, data, isRepeat } = job;
    if (isRepeat && data === "{}") {
      throw new InputError(
        "INVALID_JOB",
        'This repeated job has no data. BullMQ 6 cannot repeat the data of a job that was added with the "repeat" option of version 5. Use upsertJobScheduler, with the request as its template\'s data.',
      );
    }
    if (typeof data === "string") return work(job, parseData(Buffer.from(data || "{}")));
    if (data > MAX_SEND_BYTES)
      throw new InputError("INVALID_JOB", "A job's data may take 32 MiB. Split its recipients.");
    return largeData.read(data, async () => {
      const bytes = await store.redis.hgetBuffer(store.jobs.queues.express.toKey(id), "data");
      return work(job, parseData(bytes ?? Buffer.from("{}")));
    });
  }

  return (job) =>
    readAndWork(job).catch((error: unknown) => {
      if (!(error instanceof InputError)) {
        onError(error);
        return { afterMs: AFTER_ERROR_MS };
      }
      const refusal = { job: job.id, code: error.code, message: withShortTokens(error.message) };
      log.warn(refusal, "job refused");
      runner.emit("job:refused", refusal);
      throw new UnrecoverableError(refusal.message);
    });
}
