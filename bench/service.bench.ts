import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { readInfo } from "../queues/redis/inspection.js";
import { withStore } from "../queues/store.js";
import { type Benchmark, comparison, type Figure, percentile, scaled, whole } from "./benchmark.js";
import { type Api, latencies, sendTimed, startApi } from "./push/api.js";
import { benchToken, writeTokenFile } from "./push/recipients.js";
import { CLI, type Settings, Testbed } from "./push/testbed.js";

const DEVICES = scaled(1_000_000);
const SAMPLE_EVERY_MS = 50;
const IDLE_SINGLES = 200;

/** Sends single messages at a steady pace until `busy` settles, and returns the 99th percentile of their latency. */
async function latency(testbed: Testbed, api: Api, busy: Promise<void>, others = 0): Promise<number> {
  const sentAt: number[] = [];
  const timer = setInterval(() => sentAt.push(sendTimed(api, sentAt.length).sentAt), SAMPLE_EVERY_MS);
  await busy;
  clearInterval(timer);
  return percentile(await latencies(testbed, sentAt, others), 0.99);
}

/** Redis's memory in megabytes before `work`, and the most that it uses during it. */
function withRedisMemory<Result>(
  settings: Settings,
  work: () => Promise<Result>,
): Promise<{ result: Result; before: number; peak: number }> {
  return withStore(settings, async ({ redis }) => {
    const used = async (): Promise<number> => Number((await readInfo(redis)).used_memory) / 1e6;
    const before = await used();
    const samples: Promise<number>[] = [];
    const timer = setInterval(() => samples.push(used()), SAMPLE_EVERY_MS);
    const result = await work().finally(() => clearInterval(timer));
    return { result, before, peak: Math.max(...(await Promise.all(samples))) };
  });
}

async function importDevices(testbed: Testbed, count: number): Promise<Settings> {
  const settings = testbed.freshRedis();
  const line = (index: number): string => `${benchToken(index)},${index},android`;
  const file = writeTokenFile(join(testbed.folder, "devices.csv"), count, "token,user_id,platform\n", line);
  await testbed.start([CLI, "devices:import", file], settings).finished;
  return settings;
}

async function* broadcast(testbed: Testbed): AsyncGenerator<Figure> {
  const few = Math.ceil(DEVICES / 10);
  const tenth = await startApi(testbed, await importDevices(testbed, few));
  await tenth.send({ all: true });
  await testbed.awaitArrivals(few);
  const smallPeak = (await tenth.stop()).peakMegabytes;
  await testbed.takeArrivals();

  const settings = await importDevices(testbed, DEVICES);
  const api = await startApi(testbed, settings);
  await latency(testbed, api, delay(1_000));
  const idle = await latency(testbed, api, delay(IDLE_SINGLES * SAMPLE_EVERY_MS));
  const {
    result: busy,
    before,
    peak,
  } = await withRedisMemory(settings, async () => {
    await api.send({ all: true });
    return latency(testbed, api, testbed.awaitArrivals(DEVICES), DEVICES);
  });
  const memory = `Redis's memory during a send to ${whole(DEVICES)} devices, each with its own user, to before it`;
  yield comparison(memory, peak, before, "MB", { atMost: 1.05 });
  yield {
    ...comparison("A single send's latency in that time, 99th percentile, to idle", busy, idle, "ms"),
    target: { text: "at most 250 ms more", met: busy - idle <= 250 },
  };
  const { peakMegabytes } = await api.stop();
  yield comparison(`Peak memory of \`serve\`, to a send to ${whole(few)}`, peakMegabytes, smallPeak, "MB", {
    atMost: 1.25,
  });
}

export default (() => Testbed.run(50, broadcast)) satisfies Benchmark;
