import { NOTIFICATION, NOTIFICATION_FLAGS, personalBody } from "./recipients.js";
import { CLI, type Measured, perSecond, type Testbed } from "./testbed.js";

export interface BulkRun extends Measured {
  /** Messages a second, from the first arrival to the last. */
  rate: number;
}

export async function runBulk(
  testbed: Testbed,
  args: string[],
  count: number,
  settings = {},
): Promise<BulkRun> {
  const measured = await testbed.start(args, settings).finished;
  const arrivals = await testbed.takeArrivals();
  if (arrivals.count !== count) throw new Error(`${arrivals.count} of ${count} messages arrived`);
  return { ...measured, rate: perSecond(arrivals) };
}

export function sendArgs(tokenFile: string, cli = CLI): string[] {
  return [cli, "fcm:send", "--tokens", tokenFile, ...NOTIFICATION_FLAGS];
}

export function templateArgs(orderFile: string): string[] {
  const text = ["--title", NOTIFICATION.title, "--body", personalBody("{order}")];
  return [CLI, "fcm:send", "--tokens", orderFile, "--template", ...text];
}

/** `fcm:send --queue --wait` with one worker and, by default, a fresh Redis. The figures are the producer's. */
export async function runQueued(
  testbed: Testbed,
  args: string[],
  count: number,
  settings = testbed.freshRedis(),
): Promise<BulkRun & { worker: Measured }> {
  const worker = await testbed.startWorker(settings, args[0]);
  const run = await runBulk(testbed, [...args, "--queue", "--wait"], count, settings);
  return { ...run, worker: await worker.stop() };
}
