import { messageOf } from "../../../src/errors.js";
import { Projects } from "../../../src/fcm/account/projects.js";
import { fcmSettings } from "../../../src/fcm/account/settings.js";
import { type DirectOptions, sendDirectly, sendOne } from "../../../src/fcm/delivery/directSend.js";
import { emptySummary, type Summary } from "../../../src/fcm/request/outcome.js";
import { FcmClient } from "../../../src/fcm/transport/client.js";
import { INTERRUPTED, interruption } from "../../interruption.js";
import { countsText, exitCodeOf, NOBODY, printSummary } from "../summaries.js";
import { stopReadingPipe } from "../tokenFile.js";
import type { CheckedCommand } from "./checkedCommand.js";
import { Report } from "./report.js";

const PROGRESS_EVERY_MS = 100;

async function sendSingle(
  client: FcmClient,
  { send, flags, output }: CheckedCommand,
  options: DirectOptions,
): Promise<number> {
  const outcome = await sendOne(client, send, {
    ...options,
    onRetry({ message }, waitMs, expires) {
      const next = expires ? "The message expires before the next attempt," : "Trying again";
      output.note(`${message} ${next} in ${Math.ceil(waitMs / 1000)} s; Ctrl-C gives up.`);
    },
  });
  if (outcome.outcome === "accepted") {
    output.result(
      outcome,
      send.content.dryRun
        ? "FCM finds the message valid. Nothing was sent."
        : `FCM accepted the message: ${outcome.messageId}`,
    );
    return 0;
  }
  output.result(
    outcome,
    `${outcome.outcome === "dead" ? "The token is dead" : "The send failed"} (${outcome.code}). ${outcome.message}`,
  );
  if (outcome.outcome === "failed" && outcome.code === "INVALID_ARGUMENT")
    output.note("--print shows the request.");
  return exitCodeOf({ failed: 0, dead: 0, [outcome.outcome]: 1 }, flags.failOn ?? ["failed", "dead"]);
}

async function sendToAudience(
  client: FcmClient,
  { send, environment }: CheckedCommand,
  options: DirectOptions,
): Promise<Summary> {
  const { audience } = send;
  if (audience.kind !== "users" && audience.kind !== "all") return sendDirectly(client, send, options);
  const [{ withStore }, { sendToDevices }] = await Promise.all([
    import("../../../queues/store.js"),
    import("../../../queues/sendToDevices.js"),
  ]);
  return withStore(environment, (store) => sendToDevices(store, client, { ...send, audience }, options));
}

async function sendBulk(
  client: FcmClient,
  checked: CheckedCommand,
  options: DirectOptions & { signal: AbortSignal },
): Promise<number> {
  const { table, output } = checked;
  let progress: Readonly<Summary> = emptySummary();
  stopReadingPipe(table, options.signal);
  options.signal.addEventListener("abort", () =>
    output.note("Stopping: finishing the requests in flight. Ctrl-C again quits at once."),
  );
  const drawer = setInterval(() => {
    const share =
      table?.fraction === undefined
        ? undefined
        : table.fraction * (1 - progress.pending / (progress.total || 1));
    output.progress(countsText(progress), share);
  }, PROGRESS_EVERY_MS);
  const retried = new Set<string>();
  let broke = false;
  try {
    progress = await sendToAudience(client, checked, {
      ...options,
      onResult(result, latest) {
        progress = latest;
        options.onResult?.(result, latest);
      },
      onRetry({ code, message }) {
        if (!retried.has(code)) output.note(`Retrying some recipients. ${message}`);
        retried.add(code);
      },
    });
  } catch (error) {
    if (progress.total === 0) throw error;
    output.warn(`The send stopped early, after the recipients counted below. ${messageOf(error)}`);
    broke = true;
  } finally {
    clearInterval(drawer);
  }
  if (progress.total === 0) output.warn(NOBODY);
  printSummary(output, progress);
  if (options.signal.aborted) return INTERRUPTED;
  return broke ? 1 : exitCodeOf(progress, checked.flags.failOn);
}

export async function sendNow(checked: CheckedCommand): Promise<number> {
  const { send, flags, environment, output } = checked;
  const projects = new Projects(environment);
  const client = new FcmClient(projects.account(projects.nameOf(send.project)), fcmSettings(environment));
  for (const warning of projects.warnings) output.warn(warning);
  const isSingle = "address" in send.audience;
  const report = new Report(output, { path: flags.report, source: flags.tokens, listsRows: !isSingle });
  try {
    const options = { signal: interruption(), onResult: report.add.bind(report) };
    return await (isSingle ? sendSingle : sendBulk)(client, checked, options);
  } finally {
    client.close();
    report.close();
  }
}
