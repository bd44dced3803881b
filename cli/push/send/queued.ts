import { countWorkers } from "../../../queues/overview.js";
import { waitForSend } from "../../../queues/sends/manage.js";
import { isFinished, type SendSummary } from "../../../queues/sends/record.js";
import { everyResult, storedResults } from "../../../queues/sends/results.js";
import { submitSend } from "../../../queues/sends/submit.js";
import { type Store, withStore } from "../../../queues/store.js";
import { INTERRUPTED, interruption } from "../../interruption.js";
import { countsText, exitCodeOf, NOBODY, printSummary } from "../summaries.js";
import type { CheckedCommand } from "./checkedCommand.js";
import { Report } from "./report.js";

async function submit(
  store: Store,
  { send, flags, table, output }: CheckedCommand,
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
  { flags, output }: CheckedCommand,
  id: string,
  report: Report,
): Promise<SendSummary> {
  const signal = interruption();
  let told: string | undefined;
  output.note(`Queued as ${id}. Ctrl-C stops the waiting, not the send.`);
  const record = await waitForSend(store, id, {
    signal,
    onProgress(summary) {
      const { state, reason } = summary;
      if (reason && reason.code !== told)
        output.warn(`${state === "paused" ? "The send is paused. " : ""}${reason.message}`);
      told = reason?.code ?? told;
      output.progress(`${summary.state}, ${countsText(summary)}`, 1 - summary.pending / (summary.total || 1));
    },
  });
  const hasReport = flags.report !== undefined;
  const pages = hasReport ? everyResult(store, record) : storedResults(store, record, ["rejected", "failed"]);
  for await (const results of pages) for (const result of results) report.add(result);
  if (hasReport && !record.spec.keepsAccepted)
    output.warn("The report leaves out the accepted recipients: the first send was queued without --report.");
  return record.summary;
}

export async function sendThroughQueue(checked: CheckedCommand): Promise<number> {
  const { flags, environment, output } = checked;
  const report = new Report(output, { path: flags.report, source: flags.tokens, listsRows: true });
  try {
    const summary = await withStore(environment, async (store) => {
      const queued = await submit(store, checked, report);
      return flags.wait
        ? { ...(await follow(store, checked, queued.id, report)), replayed: queued.replayed }
        : queued;
    });
    // A scheduled send looks its devices up when it is due.
    if (summary.total === 0 && summary.state !== "scheduled") output.warn(NOBODY);
    printSummary(output, summary);
    if (flags.wait && !isFinished(summary)) return INTERRUPTED;
    return exitCodeOf(summary, flags.failOn);
  } finally {
    report.close();
  }
}
