/** Compares this build with the last release, or with the build in the folder that `BENCH_BASELINE` names. */
import { join, resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { type Benchmark, comparison, type Figure, median, scaled } from "./benchmark.js";
import { type Api, apiRate, latencies, sendTimed, serveArgs, startApi } from "./push/api.js";
import { runBulk, runQueued, sendArgs } from "./push/bulkRuns.js";
import { costOf, total } from "./push/callCost.js";
import { singleSendRate } from "./push/jobPerMessage.js";
import { benchToken, NOTIFICATION, personalBody, writeTokenFile } from "./push/recipients.js";
import { CLI, Testbed } from "./push/testbed.js";
import { releasedBuild } from "./released.js";

const MESSAGES = scaled(100_000);
const ROUNDS = 3;
const SINGLES = 400;
/** Long enough for a server to be idle again. */
const PAUSE_MS = 15;
/** No figure may get worse by more than this share. */
const SLACK = 0.1;

/** The builds take turns, and the first half of the calls only warms them up. */
async function idleLatency(testbed: Testbed, builds: string[]): Promise<Figure> {
  const apis = await Promise.all(
    builds.map((cli) => startApi(testbed, testbed.freshRedis(), serveArgs(cli))),
  );
  const sentAt: number[] = [];
  for (let index = 0; index < SINGLES * 2; index++) {
    const call = sendTimed(apis[index % 2] as Api, index);
    sentAt.push(call.sentAt);
    await call.answered.then(() => delay(PAUSE_MS));
  }
  const warm = (await latencies(testbed, sentAt)).slice(SINGLES);
  await Promise.all(apis.map((api) => api.stop()));
  const of = (build: number): number => median(warm.filter((_, index) => index % 2 === build)) * 1000;
  return comparison("An idle single send, call to arrival, median", of(0), of(1), "µs", {
    atMost: 1 + SLACK,
  });
}

async function* baseline(testbed: Testbed): AsyncGenerator<Figure> {
  const builds = [CLI, resolve(process.env.BENCH_BASELINE ?? releasedBuild("730c76c"), "dist/cli/main.js")];
  yield await idleLatency(testbed, builds);

  /** The builds take turns, and each has its median. */
  async function inTurns(measure: (cli: string) => Promise<number>): Promise<[number, number]> {
    const [ours, theirs]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++)
      for (const cli of builds) (cli === CLI ? ours : theirs).push(await measure(cli));
    return [median(ours), median(theirs)];
  }
  const file = writeTokenFile(join(testbed.folder, "tokens.txt"), MESSAGES);
  const each = Array.from({ length: MESSAGES }, (_, index) => ({
    token: benchToken(index),
    body: personalBody(index),
  }));
  const rates: Record<string, (cli: string) => Promise<number>> = {
    "A direct broadcast, whole command": async (cli) =>
      MESSAGES / (await runBulk(testbed, sendArgs(file, cli), MESSAGES)).seconds,
    "A queued broadcast, whole command": async (cli) =>
      MESSAGES / (await runQueued(testbed, sendArgs(file, cli), MESSAGES)).seconds,
    "Different messages by `each`": (cli) =>
      apiRate(testbed, { to: { each }, title: NOTIFICATION.title }, MESSAGES, cli),
    "Single `send` jobs": (cli) => singleSendRate(testbed, Math.ceil(MESSAGES / 2), cli),
  };
  for (const [measure, rate] of Object.entries(rates))
    yield comparison(measure, ...(await inTurns(rate)), "a second", { atLeast: 1 - SLACK });
  const cpu = await inTurns(async (cli) => total(await costOf(testbed, serveArgs(cli))));
  yield comparison("CPU of the server and Redis for each call", ...cpu, "µs", { atMost: 1 + SLACK });
}

export default (() => Testbed.run(0, baseline)) satisfies Benchmark;
