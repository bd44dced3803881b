/** Worker processes that are killed, frozen or short of memory. These tests wait for locks and timeouts to run out. */
import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { listSends } from "../../queues/sends/list.js";
import { startCli } from "../support/cli.js";
import { tokens } from "../support/push.js";
import { otherClient, setUp } from "./support.js";

test("after kill -9 nobody is lost, and at most 2,000 are repeated", async () => {
  const { fcm, env, redis, submit, finished, addWorker } = await setUp();
  const { queue } = otherClient(redis);
  fcm.faults.add({ kind: "delay", ms: 300 });
  const [many, singles] = [tokens(6_000), tokens(1_500, "single")];
  const send = await submit({ to: { tokens: many } });
  await queue.addBulk(singles.map((token) => ({ name: "send", data: { to: { token }, title: "x" } })));
  const { child } = startCli(["worker"], { env });
  await expect.poll(() => fcm.inbox.totals().arrivals, { interval: 5 }).toBeGreaterThan(2_000);
  child.kill("SIGKILL");
  await addWorker();
  expect(await finished(send)).toMatchObject({ accepted: 6_000 });
  await expect.poll(() => queue.getCompletedCount()).toBe(1_500);
  await expect.poll(() => fcm.inbox.audit([...many, ...singles]).missing).toEqual([]);
  expect(fcm.inbox.totals().repeats).toBeLessThanOrEqual(2_000);
});

test("a worker that stalls for longer than its timeout and its locks repeats nothing", async () => {
  const { fcm, env, submit, finished } = await setUp();
  fcm.faults.add({ kind: "delay", ms: 500 });
  const list = tokens(300);
  const send = await submit({ to: { tokens: list } });
  const { child } = startCli(["worker"], { env });
  await expect.poll(() => fcm.counters.requests, { interval: 5 }).toBeGreaterThan(0);
  child.kill("SIGSTOP");
  await delay(12_000).finally(() => child.kill("SIGCONT"));
  await finished(send);
  expect(fcm.inbox.audit(list)).toEqual({ missing: [], repeated: [] });
});

test("200 sends with 200 translations of 3.5 KB go out under a 256 MB heap", async () => {
  const { fcm, env, store, submit } = await setUp();
  const locale = (index) => `q${String.fromCharCode(97 + Math.floor(index / 10), 97 + (index % 10))}`;
  const translations = Object.fromEntries(
    Array.from({ length: 200 }, (_, index) => [locale(index), { body: `✓${index}`.padEnd(3_500, "x") }]),
  );
  for (const token of tokens(200)) await submit({ to: { token }, translations });
  const { child } = startCli(["worker"], { env: { ...env, NODE_OPTIONS: "--max-old-space-size=256" } });
  await expect.poll(() => child.signalCode ?? fcm.inbox.totals().arrivals).toBe(200);
  expect(JSON.stringify(await listSends(store, { limit: 200 })).length).toBeLessThan(1_000_000);
});
