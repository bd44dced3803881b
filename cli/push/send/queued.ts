import { countWorkers } from "../../../queues/overview.js";
import { waitForSend } from "../../../queues/sends/manage.js";
import { isFinished, type SendSummary } from "../../../queues/sends/record.js";
import { storedResults, unsentRecipients } from "../../../queues/sends/results.js";
import { submitSend } from "../../../queues/sends/submit.js";
import { type Store, withStore } from "../../../queues/store.js";
import { INTERRUPTED, interruption } from "../../interruption.js";
import { countsText, printSummary } from "../summaries.js";
import type { SendJob } from "./job.js";
import { Report } from "./report.js";

async function submit(
  store: Store,
  { send, flags, table, output }: SendJob,
  report: Report,
): Promise<SendSummary> {
  let read = 0;
  const summary = await submitSend(store, send, {
    idempotencyKey: flags.idempotencyKey,
    keepAccepted: flags.report !== undefined,
    onRead(refusal) {
      // Malformed rows are stored with the send, and a wait reports them with the other failures.
      if (refusal && (refusal.outcome === "skipped" || !flags.wait)) report.add(refusal);
      if (++read % 1_000 === 0) output.progress(`Queueing: ${read} recipients read`, table?.fraction);
    },
  });
  if (summary.replayed)
    output.note("This idempotency key was used before. Nothing new was queued; this is the first send.");
  if (!isFinished(summary) && (await countWorkers(store)) === 0) {
    output.note('No worker is running, so the send waits in the queue. Start one with "pushtap worker".');
  }
  return summary;
}

async function follow(
  store: Store,
  { flags, output }: SendJob,
  id: string,
  report: Report,
): Promise<SendSummary> {
  const signal = interruption();
  let told: string | undefined;
  output.note(`Queued as ${id}. Ctrl-C stops the waiting, not the send.`);
  const record = await waitForSend(store, id, {
    signal,
    onProgress(summary) {
      if (summary.reason && summary.reason.code !== told)
        output.warn(`The send is paused. ${summary.reason.message}`);
      told = summary.reason?.code;
      output.progress(`${summary.state}, ${countsText(summary)}`, 1 - summary.pending / (summary.total || 1));
    },
  });
  const sources = [storedResults(store, record, ["rejected", "failed", "accepted"])];
  if (flags.report !== undefined) sources.push(unsentRecipients(store, record));
  for (const source of sources) {
    for await (const results of source) for (const result of results) report.add(result);
  }
  return record.summary;
}

export async function sendThroughQueue(job: SendJob): Promise<number> {
  const { flags, environment, output } = job;
  const report = new Report(output, { path: flags.report, source: flags.tokens, listsRows: true });
  try {
    const summary = await withStore(environment, async (store) => {
      const queued = await submit(store, job, report);
      return flags.wait
        ? { ...(await follow(store, job, queued.id, report)), replayed: queued.replayed }
        : queued;
    });
    printSummary(output, summary);
    if (summary.failed > 0) return 1;
    return flags.wait && !isFinished(summary) ? INTERRUPTED : 0;
  } finally {
    report.close();
  }
}
