import { hash } from "node:crypto";
import { collapseKeyOf } from "../../src/fcm/message/content.js";
import type { PreparedSend } from "../../src/fcm/message/prepare.js";
import { chunkName } from "../sends/chunks.js";
import type { SendRecord } from "../sends/record.js";
import { ensureJob } from "../sends/scripts.js";
import { specOf, storeSend } from "../sends/submit.js";
import type { Store } from "../store.js";
import type { RawJob } from "./consumer.js";
import type { Runner } from "./runner.js";

/** Returns when the job was due. `noted` is what `startDue.lua` saw of a delayed job. */
function dueTimeOf({ timestamp, delayMs }: RawJob, noted: string | null): number {
  return Math.min(Date.now(), Number(noted) || Math.round(timestamp + delayMs) || Date.now());
}

/** Returns the record that a send to one address would have if it were stored now. */
function unstoredRecord(id: string, send: PreparedSend, project: string, dueAt: number): SendRecord {
  const now = Date.now();
  const summary = {
    id,
    state: "sending",
    total: 1,
    accepted: 0,
    dead: 0,
    failed: 0,
    skipped: 0,
    pending: 1,
  } as const;
  const spec = specOf(send);
  return {
    now,
    readAt: now,
    createdAt: now,
    dueAt,
    summary,
    spec,
    project,
    round: 0,
    size: 1,
    unreadBytes: 0,
    causes: [],
    isUnstored: true,
  };
}

/**
 * Stores the send of a `send` job that another BullMQ client added. The send is named after the job, so a job that
 * runs twice finds its own send. A message to one address is tried first, while the job itself keeps it safe.
 */
export async function takeSendJob(
  store: Store,
  runner: Runner,
  job: RawJob,
  send: PreparedSend,
): Promise<{ id: string }> {
  const id = hash("sha256", `${job.id}:${job.timestamp}`).slice(0, 32);
  const { audience, schedule, content } = send;
  const project = store.projects.nameOf(send.project);
  const noted =
    job.delayMs > 0 ? await store.redis.hget(store.jobs.queues.express.toKey(job.id), "dueAt") : null;
  // The request's delay and TTL count from when the job was due, not from when a worker took it.
  const dueAt = dueTimeOf(job, noted) + (schedule.delayMs ?? 0);
  const save = async (attempt?: "accepted" | "unsettled"): Promise<SendRecord | undefined> => {
    const { record, ended } = await storeSend(store, send, {}, { id, dueAt, attempt });
    runner.announce(ended);
    return record;
  };

  await runner.oneAtATime(id, async () => {
    // Where there are several projects, one that waits for its rate limit must not hold up this queue.
    const mayWait = store.projects.names.length === 1 || !runner.lanes.isFull(project);
    const isDue = job.isFirstRun && schedule.at === undefined && dueAt <= Date.now();
    const isPlain = "address" in audience && collapseKeyOf(content) === undefined && !content.track;
    if (!isPlain || !isDue || !mayWait || !runner.attempts.healthyProjects.has(project)) return save();

    const early = unstoredRecord(id, send, project, dueAt);
    const chunk = {
      name: chunkName(0, 0),
      revision: 0,
      attempts: 0,
      recipients: [{ row: 1, token: audience.address }],
    };
    return runner.lanes.run(early, 1, async (_, signal) => {
      const results = await runner.attempts.make(early, chunk, signal);
      const record = await save(results.isAllAccepted ? "accepted" : "unsettled");
      if (!record) return;
      // A token that was registered again during the attempt must stay, so the send dates from before it.
      await runner.storeResults(
        { ...record, createdAt: record.now - (Date.now() - early.now) },
        chunk,
        results,
      );
      await ensureJob(store.redis, id);
    });
  });
  return { id };
}
