import type { SendSummary } from "../../queues/sends/record.js";
import type { Summary } from "../../src/fcm/request/outcome.js";
import type { Output } from "../output.js";

export const NOBODY = "There was no recipient to send to.";

export const FAILURES = ["failed", "dead", "cancelled"] as const;

/** The exit code of a send that has ended so. `php artisan pushtap:send` follows the same rule. */
export function exitCodeOf(
  summary: Pick<Summary, "failed" | "dead"> & { state?: string },
  failOn: readonly (typeof FAILURES)[number][] = ["failed"],
): number {
  return Number(failOn.some((name) => (name === "cancelled" ? summary.state === name : summary[name] > 0)));
}

export function countsText({ total, accepted, dead, failed, skipped, pending }: Summary): string {
  const counts = Object.entries({ accepted, dead, failed, skipped, pending }).map(
    ([name, count]) => `${count} ${name}`,
  );
  return `${total} ${total === 1 ? "recipient" : "recipients"}: ${counts.join(", ")}`;
}

export function summaryText(summary: Summary | SendSummary): string {
  if (!("id" in summary)) return `${countsText(summary)}.`;
  const reason = summary.reason ? `\n${summary.reason.message} (${summary.reason.code})` : "";
  const { usersWithoutDevice, opened } = summary;
  const missing = usersWithoutDevice ? ` Users without a device: ${usersWithoutDevice}.` : "";
  const opens = opened === undefined ? "" : ` Opened: ${opened}.`;
  return `Send ${summary.id} is ${summary.state}. ${countsText(summary)}.${missing}${opens}${reason}`;
}

export function printSummary(output: Output, summary: Summary | SendSummary): void {
  output.result(summary, summaryText(summary));
}
