import { join } from "node:path";
import { Queue } from "bullmq";
import { QUEUE_NAMES } from "../queues/jobs.js";
import { type Benchmark, comparison, type Figure, median, scaled, whole } from "./benchmark.js";
import { runQueued, sendArgs } from "./push/bulkRuns.js";
import { distantProxy } from "./push/distantProxy.js";
import { NOTIFICATION, writeTokenFile } from "./push/recipients.js";
import { ReplicatedRedis } from "./push/replicatedRedis.js";
import { type Settings, Testbed } from "./push/testbed.js";

const ROUND_TRIP_MS = 40;
const MESSAGES = scaled(100_000);
const SINGLES = 1_000;
const ROUNDS = 3;

/** Runs `work` with the settings of a fresh Redis that is `roundTripMs` away, and with its direct URL. */
async function atDistance<Result>(
  { folder }: Testbed,
  roundTripMs: number,
  work: (settings: Settings, url: string) => Promise<Result>,
): Promise<Result> {
  const redis = await ReplicatedRedis.start(folder);
  const { port = 0 } = redis.client.options;
  const proxy = await distantProxy(port, roundTripMs);
  try {
    return await work({ REDIS_URL: `redis://127.0.0.1:${roundTripMs ? proxy.port : port}` }, redis.url);
  } finally {
    proxy.close();
    await redis.close();
  }
}

/** Two workers meet 1,000 single sends at once. */
async function singles(testbed: Testbed, settings: Settings, url: string): Promise<Figure[]> {
  const workers = await Promise.all([testbed.startWorker(settings), testbed.startWorker(settings)]);
  const queue = new Queue(QUEUE_NAMES.express, { connection: { url } });
  const jobs = Array.from({ length: SINGLES }, (_, index) => ({
    name: "send",
    data: { to: { token: `timed-${index}` }, ...NOTIFICATION },
  }));
  const addedAt = Number(process.hrtime.bigint()) / 1e6;
  await queue.addBulk(jobs);
  await testbed.awaitArrivals(SINGLES);
  await Promise.all([...workers.map((worker) => worker.stop()), queue.close()]);
  const { count, timed } = await testbed.takeArrivals();
  const firstMs = Math.min(...Object.values(timed)) - addedAt;
  return [
    {
      measure: `The first of ${whole(SINGLES)} single sends`,
      value: `${whole(firstMs)} ms`,
      target: { text: "within 2 s", met: firstMs <= 2_000 },
    },
    {
      measure: "Repeats among them",
      value: whole(count - SINGLES),
      target: { text: "0", met: count === SINGLES },
    },
  ];
}

async function* distance(testbed: Testbed): AsyncGenerator<Figure> {
  yield* await atDistance(testbed, ROUND_TRIP_MS, (settings, url) => singles(testbed, settings, url));
  const args = sendArgs(writeTokenFile(join(testbed.folder, "tokens.txt"), MESSAGES));
  const rateAt = (roundTripMs: number): Promise<number> =>
    atDistance(
      testbed,
      roundTripMs,
      async (settings) => (await runQueued(testbed, args, MESSAGES, settings)).rate,
    );
  const [far, near]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    far.push(await rateAt(ROUND_TRIP_MS));
    near.push(await rateAt(0));
  }
  const measure = `A broadcast with Redis ${ROUND_TRIP_MS} ms away, to a local one`;
  yield comparison(measure, median(far), median(near), "a second", { atLeast: 0.8 });
}

export default (() => Testbed.run(50, distance)) satisfies Benchmark;
