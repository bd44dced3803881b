import { execFile, execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Figure, median, whole } from "./benchmark.js";
import { type BulkRun, runBulk, runQueued, sendArgs } from "./push/bulkRuns.js";
import { adminJobRate, singleSendRate } from "./push/jobPerMessage.js";
import { benchToken, NOTIFICATION, NOTIFICATION_FLAGS, writeTokenFile } from "./push/recipients.js";
import { ADMIN_PEER, CLI, perSecond, Testbed } from "./push/testbed.js";

const MESSAGES = 100_000;
const ROUNDS = 3;
const ADMIN_CALLS_AT_ONCE = [1, 4, 8];

async function h2loadRate(testbed: Testbed): Promise<number> {
  const body = join(testbed.folder, "body.json");
  writeFileSync(body, JSON.stringify({ message: { token: benchToken(0), notification: NOTIFICATION } }));
  const headers = [
    "-H",
    `authorization: Bearer ${"aB3_x-Q9".repeat(128)}`,
    "-H",
    "content-type: application/json",
  ];
  const url = `${testbed.settings.FCM_ENDPOINT}/v1/projects/bench/messages:send`;
  await promisify(execFile)("h2load", [
    "-n",
    String(MESSAGES),
    "-c",
    "16",
    "-m",
    "100",
    "-d",
    body,
    ...headers,
    url,
  ]);
  return perSecond(await testbed.takeArrivals());
}

const cpuPerMessage = ({ cpuMicroseconds }: BulkRun): number => cpuMicroseconds / MESSAGES;

async function* throughput(delayMs: number): AsyncGenerator<Figure> {
  const testbed = await Testbed.start(delayMs);
  const figure = (measure: string, value: string, text: string, met: boolean): Figure => ({
    measure: `${delayMs} ms: ${measure}`,
    value,
    target: { text, met },
  });
  try {
    const file = writeTokenFile(join(testbed.folder, "tokens.txt"), MESSAGES);
    const [ceilings, direct, queued, admin]: [number[], BulkRun[], BulkRun[], BulkRun[]] = [[], [], [], []];
    for (let round = 0; round < ROUNDS; round++) {
      ceilings.push(await h2loadRate(testbed));
      direct.push(await runBulk(testbed, sendArgs(file), MESSAGES));
      queued.push(await runQueued(testbed, file, MESSAGES));
      admin.push(
        await runBulk(testbed, [ADMIN_PEER, "multicast", String(ADMIN_CALLS_AT_ONCE[round]), file], MESSAGES),
      );
    }
    const [cpu, adminCpu] = [median(direct.map(cpuPerMessage)), Math.min(...admin.map(cpuPerMessage))];
    const [rate, queuedRate] = [median(direct.map((run) => run.rate)), median(queued.map((run) => run.rate))];
    const [ceiling, jobRate, singleRate] = [
      median(ceilings),
      await adminJobRate(testbed),
      await singleSendRate(testbed),
    ];
    const versus = (ours: number, theirs: number, unit: string): string =>
      `${whole(ours)} against ${whole(theirs)} ${unit}: ${(ours / theirs).toFixed(2)}`;

    yield figure(
      "direct, CPU a message, to `sendEachForMulticast`",
      versus(cpu, adminCpu, "µs"),
      "at most 0.5",
      cpu <= adminCpu / 2,
    );
    yield figure("direct, to `h2load`", versus(rate, ceiling, "a second"), "about 0.5", rate >= ceiling / 2);
    yield figure(
      "queued, to direct",
      versus(queuedRate, rate, "a second"),
      "at least 0.85",
      queuedRate >= rate * 0.85,
    );
    yield figure(
      "queued, to a job per firebase-admin `send`",
      versus(queuedRate, jobRate, "a second"),
      "at least 2.5",
      queuedRate >= jobRate * 2.5,
    );
    yield figure(
      "single `send` jobs, to the same",
      versus(singleRate, jobRate, "a second"),
      "at least 1",
      singleRate >= jobRate,
    );
  } finally {
    testbed.close();
  }
}

function startUp(): Figure {
  const timeOf = (args: string[]): number => {
    const startedAt = performance.now();
    execFileSync(process.execPath, args, { env: {} });
    return performance.now() - startedAt;
  };
  const print = [CLI, "fcm:send", benchToken(0), ...NOTIFICATION_FLAGS, "--print"];
  const pairs = Array.from({ length: 21 }, () => [timeOf(print), timeOf(["-e", "0"])] as const);
  const [ours, bare] = [median(pairs.map(([time]) => time)), median(pairs.map(([, time]) => time))];
  return {
    measure: "`fcm:send --print`, to `node -e 0`",
    value: `${whole(ours)} against ${whole(bare)} ms: ${(ours / bare).toFixed(1)}`,
    target: { text: "at most 6", met: ours <= bare * 6 },
  };
}

export default async function* push(): AsyncGenerator<Figure> {
  yield startUp();
  yield* throughput(0);
  yield* throughput(50);
}
