import { createHash } from "node:crypto";
import type { Job } from "bullmq";
import type { PreparedSend } from "../../src/fcm/prepare.js";
import { isFinished } from "../sends/record.js";
import { watch } from "../sends/scripts.js";
import { storeSend } from "../sends/submit.js";
import type { Store } from "../store.js";
import { isExpress, type Runner } from "./runner.js";

/**
 * Takes over a `send` job that another BullMQ client added. The send is named after the job,
 * so a job that runs twice finds its own send. The job's result is that name.
 */
export async function takeSendJob(
  store: Store,
  runner: Runner,
  job: Job,
  send: PreparedSend,
): Promise<{ id: string }> {
  const id = createHash("sha256").update(`${job.id}:${job.timestamp}`).digest("hex").slice(0, 32);
  const { record, isNew } = await storeSend(store, send, { jobId: id });
  if (isFinished(record.summary)) return { id };
  // A small send is tried at once, which saves it a second job.
  if (isNew && isExpress(record) && (await runner.advance(id)) === "done") return { id };
  await Promise.all([store.jobs.start(id, record.dueAt - record.now), watch(store.redis, id)]);
  return { id };
}
