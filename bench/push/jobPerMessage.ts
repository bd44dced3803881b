import { Queue } from "bullmq";
import { QUEUE_NAMES } from "../../queues/jobs.js";
import { reachRedis } from "../../queues/redis/server.js";
import { benchToken, NOTIFICATION } from "./recipients.js";
import { ADMIN_PEER, CLI, perSecond, type Testbed } from "./testbed.js";

export const PEER_CONCURRENCIES = [100, 400];

/** Fills a queue with a job for each message, starts its worker, and returns the rate at which messages arrive. */
async function drain(
  testbed: Testbed,
  count: number,
  queueName: string,
  dataFor: (token: string) => object,
  worker: string[],
): Promise<number> {
  const settings = testbed.freshRedis();
  const redis = await reachRedis(settings);
  const queue = new Queue(queueName, { connection: await redis.connect("wait") });
  for (let first = 0; first < count; first += 1_000) {
    const jobs = Array.from({ length: Math.min(1_000, count - first) }, (_, offset) =>
      dataFor(benchToken(first + offset)),
    );
    await queue.addBulk(jobs.map((data) => ({ name: "send", data, opts: { removeOnComplete: true } })));
  }
  const running = testbed.start(worker, settings);
  await Promise.race([testbed.awaitArrivals(count), running.finished]);
  await running.stop();
  await queue.close();
  await redis.close();
  return perSecond(await testbed.takeArrivals());
}

/** One BullMQ job for each firebase-admin `send`, at its best concurrency. */
export async function adminJobRate(testbed: Testbed, count: number): Promise<number> {
  const dataFor = (token: string): object => ({ token, notification: NOTIFICATION });
  const rates: number[] = [];
  for (const concurrency of PEER_CONCURRENCIES)
    rates.push(await drain(testbed, count, "peer", dataFor, [ADMIN_PEER, "jobs", String(concurrency)]));
  return Math.max(...rates);
}

export function singleSendRate(testbed: Testbed, count: number, cli = CLI): Promise<number> {
  const dataFor = (token: string): object => ({ to: { token }, ...NOTIFICATION });
  return drain(testbed, count, QUEUE_NAMES.express, dataFor, [cli, "worker"]);
}
