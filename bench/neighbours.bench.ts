import { setTimeout as delay } from "node:timers/promises";
import { withStore } from "../queues/store.js";
import { type Benchmark, type Figure, scaled, whole } from "./benchmark.js";
import { startApi } from "./push/api.js";
import { benchToken, NOTIFICATION } from "./push/recipients.js";
import { Testbed } from "./push/testbed.js";

const BACKLOG = scaled(20_000);
const RATE_LIMIT = 200;
const SINGLES = 40;
const PAUSE_MS = 50;

/** One project has more single sends waiting than its rate limit lets through, and another makes a few calls. */
function longestWait(testbed: Testbed, door: "calls" | "jobs"): Promise<Figure> {
  const account = JSON.parse(testbed.settings.FIREBASE_CREDENTIALS ?? "") as object;
  const redis = testbed.freshRedis();
  return withStore(redis, async ({ jobs }) => {
    const api = await startApi(testbed, {
      ...redis,
      FIREBASE_CREDENTIALS_CHAT: JSON.stringify({ ...account, project_id: "chat" }),
      PUSHTAP_RATE_LIMIT: `${RATE_LIMIT}`,
    });
    for (let first = 0; first < BACKLOG; first += 100) {
      const targets = Array.from({ length: 100 }, (_, offset) => ({ token: benchToken(first + offset) }));
      const added = targets.map((to) => ({ name: "send", data: { to, ...NOTIFICATION } }));
      await (door === "jobs" ? jobs.queues.express.addBulk(added) : Promise.all(targets.map(api.send)));
    }
    const sentAt: number[] = [];
    for (let index = 0; index < SINGLES; index++) {
      sentAt.push(Number(process.hrtime.bigint()) / 1e6);
      await api.post(JSON.stringify({ to: { token: `timed-${index}` }, project: "chat", ...NOTIFICATION }));
      await delay(PAUSE_MS);
    }
    await delay(1_000);
    await api.stop();
    const { timed } = await testbed.takeArrivals();
    const ms = Math.max(...sentAt.map((time, index) => (timed[`timed-${index}`] ?? Infinity) - time));
    return {
      measure: `The longest wait of a call beside another project's ${whole(BACKLOG)} ${door}`,
      value: `${whole(ms)} ms`,
      target: { text: "at most 1 s", met: ms <= 1_000 },
    };
  });
}

async function* neighbours(testbed: Testbed): AsyncGenerator<Figure> {
  yield await longestWait(testbed, "calls");
  yield await longestWait(testbed, "jobs");
}

export default (() => Testbed.run(50, neighbours)) satisfies Benchmark;
