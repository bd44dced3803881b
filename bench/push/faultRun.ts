import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { createLog } from "../../queues/log.js";
import { readOverview } from "../../queues/overview.js";
import { isRedisOutage } from "../../queues/redis/outages.js";
import { waitForSend } from "../../queues/sends/manage.js";
import type { SendSummary } from "../../queues/sends/record.js";
import { submitSend } from "../../queues/sends/submit.js";
import { openApiStore, openStore, type Store } from "../../queues/store.js";
import { type Emulator, startEmulator } from "../../simulators/fcm/emulator.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { printed, type SupervisedChild, supervise } from "../../src/process/supervisor.js";
import { HandOver } from "./handOver.js";
import { benchToken, NOTIFICATION } from "./recipients.js";
import { type Fate, ReplicatedRedis } from "./replicatedRedis.js";
import { CLI } from "./testbed.js";

const WORKERS = 3;
const IN_FLIGHT_PER_WORKER = 2_000;
const STREAMS_PER_CONNECTION = 100;
/** How far the replica is behind a primary that dies. */
const REPLICATION_LAG_MS = 100;

/** The last three are failovers, named after what becomes of the old primary. */
export type Strike = "worker killed" | "Redis killed" | "Redis full" | Fate;

export interface FaultPlan {
  recipients: number;
  /** The seed decides their order. */
  strikes: Strike[];
  seed: number;
}

export interface FaultResult {
  summary: SendSummary;
  live: number;
  dead: number;
  /** The send to users, and how many of their devices changed hands during it. */
  toUsers: SendSummary;
  changedHands: number;
  /** Recipients of an acknowledged send that the inbox never saw. */
  missing: number;
  /** Devices that got the message of a user whom they no longer belonged to. */
  wrong: number;
  repeats: number;
  /** The most that can have been in flight at the faults, or counted only by a primary that died. */
  repeatBound: number;
  /** The longest time from a failover or restart until a send was accepted. */
  recoverySeconds: number;
  /** How often each fault struck before the broadcast was over. */
  struck: Record<string, number>;
}

/** Park and Miller's generator: enough to make a run repeatable. */
function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

function scriptFaults({ faults }: Emulator, deadTokens: string[], seed: number): void {
  faults.add({ kind: "dead-token", tokens: deadTokens });
  faults.add({ kind: "delay", ms: 20 });
  faults.add({ kind: "unavailable", probability: 0.03, seed });
  faults.add({ kind: "internal", probability: 0.01, seed: seed + 1 });
  faults.add({ kind: "bad-gateway", probability: 0.005, seed: seed + 2 });
  faults.add({ kind: "quota", probability: 0.005, seed: seed + 3 });
  faults.add({ kind: "goaway", probability: 0.001, seed: seed + 4 });
  faults.add({ kind: "reset", probability: 0.0005, seed: seed + 5 });
}

async function until(condition: () => boolean): Promise<void> {
  while (!condition()) await delay(10);
}

interface Scene {
  emulator: Emulator;
  redis: ReplicatedRedis;
  workers: SupervisedChild[];
  /** One store fails quickly as the API's does, and one waits out every outage. */
  api: Store;
  store: Store;
}

/** Repeats a send under its idempotency key, as a caller would, and returns the seconds until it is accepted. */
async function sendWhenPossible({ api }: Scene, token: string): Promise<number> {
  const startedAt = performance.now();
  for (;;) {
    try {
      await submitSend(api, prepareMany({ to: { token }, ...NOTIFICATION }), { idempotencyKey: token });
      return (performance.now() - startedAt) / 1000;
    } catch (error) {
      if (!isRedisOutage(error)) throw error;
      await delay(100);
    }
  }
}

async function play(scene: Scene, { recipients, strikes, seed }: FaultPlan): Promise<FaultResult> {
  const { emulator, redis, workers, store } = scene;
  const { inbox, faults } = emulator;
  const random = seededRandom(seed * 7_919);
  const tokens = Array.from({ length: recipients }, (_, index) => benchToken(index));
  const live = tokens.filter((_, index) => index % 100 !== 0);
  const dead = tokens.filter((_, index) => index % 100 === 0);
  scriptFaults(emulator, dead, seed);

  const handOver = new HandOver(store, emulator, Math.ceil(recipients / 50));
  await handOver.send();
  await until(() => handOver.isWaiting);
  await handOver.changeHands();
  const { id } = await submitSend(store, prepareMany({ to: { tokens }, ...NOTIFICATION }));

  const struck: Record<string, number> = {};
  const singles: string[] = [];
  const recoveries = [0];
  let repeatBound = 0;
  const reached = (): number => inbox.totals().recipients;
  const advance = (by: number, from = reached()): Promise<void> =>
    until(() => reached() >= Math.min(from + by, live.length));
  const stretch = (recipients * 0.7) / strikes.length;
  const order = strikes.map((strike) => ({ strike, place: random() })).sort((a, b) => a.place - b.place);
  for (const { strike } of order) {
    await redis.replicate();
    await advance(stretch * 0.2 * (1 + random()));
    struck[strike] = (struck[strike] ?? 0) + Number(reached() < live.length);
    const before = inbox.totals().arrivals;
    if (strike === "worker killed") {
      workers[Math.floor(random() * WORKERS)]?.process?.kill("SIGKILL");
      repeatBound += IN_FLIGHT_PER_WORKER;
    } else if (strike === "Redis full") {
      // Only workers that drain a full Redis get past this.
      await redis.client.config("SET", "maxmemory", 1);
      await advance(stretch / 2);
      await redis.client.config("SET", "maxmemory", 0);
    } else {
      if (strike === "Redis killed") await redis.restart();
      else await redis.failOver(strike, strike === "gone" ? REPLICATION_LAG_MS : 0);
      repeatBound +=
        WORKERS * IN_FLIGHT_PER_WORKER + (strike === "gone" ? inbox.totals().arrivals - before : 0);
      singles.push(`after-strike-${singles.length}`);
      recoveries.push(await sendWhenPossible(scene, singles.at(-1) ?? ""));
    }
  }

  const toUsers = await handOver.release();
  const { summary } = await waitForSend(store, id);
  while ((await readOverview(store)).openSends > 0) await delay(100);
  for (const { kind, fired } of faults.list()) struck[kind] = fired;
  return {
    summary,
    live: live.length,
    dead: dead.length,
    toUsers,
    changedHands: handOver.lost.length,
    missing: inbox.audit([...live, ...handOver.kept, ...singles]).missing.length,
    wrong: handOver.lost.filter((token) => inbox.count(token) > 0).length,
    repeats: inbox.totals().repeats,
    repeatBound: repeatBound + (struck.reset ?? 0) * STREAMS_PER_CONNECTION,
    recoverySeconds: Math.max(...recoveries),
    struck,
  };
}

/** A broadcast and a send to users by three workers, while they, Redis and FCM fail. The emulator's inbox is the judge. */
export async function faultRun(plan: FaultPlan): Promise<FaultResult> {
  const folder = mkdtempSync(join(tmpdir(), "pushtap-faults-"));
  const [emulator, redis] = await Promise.all([startEmulator(), ReplicatedRedis.start(folder)]);
  const env = {
    ...emulator.settings,
    REDIS_URL: redis.url,
    PUSHTAP_RATE_LIMIT: "0",
    PUSHTAP_RETRY_MIN_MS: "100",
    PUSHTAP_MAX_ATTEMPTS: "100",
  };
  const workers: SupervisedChild[] = [];
  const stores: Store[] = [];
  try {
    const worker = { name: "A worker", command: process.execPath, args: [CLI, "worker"], env, cwd: folder };
    while (workers.length < WORKERS)
      workers.push(await supervise({ ...worker, maxRestarts: 100, ready: printed(/worker is ready/) }));
    stores.push(
      await openApiStore(env, createLog({ PUSHTAP_LOG_LEVEL: "silent" })),
      await openStore(env, "wait"),
    );
    const [api, store] = stores as [Store, Store];
    return await play({ emulator, redis, workers, api, store }, plan);
  } finally {
    await Promise.all([...workers.map((worker) => worker.stop()), ...stores.map((store) => store.close())]);
    await Promise.all([emulator.close(), redis.close()]);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
