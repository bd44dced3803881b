import { existsSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort } from "../../harness/host/ports.js";
import { serve } from "../api/support.js";
import { callCli } from "../support/callCli.js";
import { runCli, startCli } from "../support/cli.js";
import { API_KEY, startFcm, startQueue, tokens } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { inlineRows, workbook } from "../tables/files.js";

const QUEUE = ["fcm:send", "--title", "Hello", "--queue", "--json"];

async function startWorker(options) {
  const worker = startCli(["worker"], options);
  await worker.printed(/The worker is ready/);
  return worker;
}

function isRunning(pid) {
  const stat = existsSync(`/proc/${pid}/stat`) && readFileSync(`/proc/${pid}/stat`, "utf8");
  return Boolean(stat) && !/\) Z /.test(stat);
}

test("a spreadsheet of 2,500 tokens goes through the queue with every recipient accounted for", async () => {
  const { fcm, env } = await startFcm();
  const list = tokens(2_500);
  fcm.faults.add({ kind: "dead-token", tokens: list.slice(0, 40) });
  const rows = [
    ["Customers"],
    ["id", "push_token"],
    ...[...list, list[50]].map((token, index) => [String(index), token]),
  ];
  const cwd = scratchFolder({
    "users.xlsx": workbook([{ rows: rows.map((row) => inlineRows(row)).join("") }]),
  });
  await startWorker({ env, cwd });
  const result = await runCli([...QUEUE, "--tokens", "users.xlsx", "--wait", "--report", "report.csv"], {
    env,
    cwd,
  });
  expect([result.code, result.json()]).toEqual([
    0,
    {
      id: expect.any(String),
      state: "done",
      total: 2_501,
      accepted: 2_460,
      dead: 40,
      failed: 0,
      skipped: 1,
      pending: 0,
    },
  ]);
  expect(fcm.inbox.audit(list)).toEqual({ missing: list.slice(0, 40), repeated: [] });
  const reported = readFileSync(join(cwd, "report.csv"), "utf8").trim().split("\n").slice(1);
  expect([reported.length, new Set(reported.map((line) => line.split(",")[0])).size]).toEqual([2_501, 2_501]);
});

test("SIGTERM drains: all that arrived is counted, and nobody is repeated", async () => {
  const { fcm, env } = await startQueue();
  fcm.faults.add({ kind: "delay", ms: 400 });
  const list = tokens(3_000);
  const { id } = (await runCli([...QUEUE, "--tokens", "-"], { env, input: list.join("\n") })).json();
  const status = async () => (await callCli(["queue:status", id, "--json"], { env })).json();
  const worker = await startWorker({ env });
  await expect.poll(() => fcm.inbox.totals().arrivals, { interval: 5 }).toBeGreaterThan(0);
  worker.child.kill("SIGTERM");
  expect((await worker.finished).code).toBe(0);
  expect(await status()).toMatchObject({ state: "sending", accepted: fcm.inbox.totals().arrivals });
  await startWorker({ env });
  await expect.poll(status, { interval: 500 }).toMatchObject({ state: "done", accepted: 3_000 });
  expect(fcm.inbox.audit(list)).toEqual({ missing: [], repeated: [] });
});

test("serve stops on SIGTERM although a request is only half sent", async () => {
  const { env } = await startQueue();
  const { child, url, finished, api } = await serve(env);
  const socket = connect(new URL(url).port, "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  socket.write(
    `POST /v1/sends HTTP/1.1\r\nhost: a\r\nauthorization: Bearer ${API_KEY}\r\ncontent-length: 99\r\n\r\n{`,
  );
  await api("GET", "/healthz");
  child.kill("SIGTERM");
  expect((await finished).code).toBe(0);
});

test("a killed producer starts nothing, and its leftovers expire", async () => {
  const { env, store } = await startQueue();
  const producer = startCli([...QUEUE, "--tokens", "-"], { env, input: null });
  producer.child.stdin.write(`${tokens(5_000).join("\n")}\n`);
  await expect.poll(() => store.redis.keys("pushtap:stage:*")).toHaveLength(1);
  producer.child.kill("SIGKILL");
  await producer.finished;
  expect((await callCli(["queue:status", "--json"], { env })).json()).toMatchObject({
    openSends: 0,
    sends: [],
  });
  expect(await store.redis.pttl((await store.redis.keys("pushtap:stage:*"))[0])).toBeGreaterThan(0);
});

test("schedule, repeat, cancel and retry from the command line", async () => {
  const { env } = await startQueue();
  const run = (...args) => runCli([...args, "--json"], { env: { ...env, TZ: "Asia/Tokyo" } });
  const schedule = [...QUEUE, "device", "--at", "2040-01-05 09:00", "--idempotency-key", "k"];
  const { id } = (await run(...schedule)).json();
  expect((await run("queue:status")).json().sends).toMatchObject([
    { id, state: "scheduled", dueAt: "2040-01-05T00:00:00.000Z" },
  ]);
  const again = await run(...schedule);
  expect([again.json().id, again.stderr]).toEqual([id, expect.stringContaining("used before")]);
  expect((await run("queue:cancel", id)).json()).toMatchObject({ state: "cancelled", skipped: 1 });
  expect((await run("queue:retry", id)).json().error.code).toBe("SEND_NOT_DONE");
  expect((await run("queue:status", "nothing")).json().error.code).toBe("SEND_NOT_FOUND");
});

test("Ctrl-C ends a wait with 130, even after a bad row", async () => {
  const { env } = await startQueue();
  const input = [...tokens(2), "not a token"].join("\n");
  const waiting = startCli([...QUEUE, "--tokens", "-", "--wait"], { env, input });
  await waiting.printed(/Queued as/);
  waiting.child.kill("SIGINT");
  const result = await waiting.finished;
  expect([result.code, result.json()]).toMatchObject([130, { failed: 1, pending: 2 }]);
});

test("a send to nobody warns, and so does a report that a repeated key leaves incomplete", async () => {
  const { env, addWorker } = await startQueue();
  await addWorker();
  expect((await callCli([...QUEUE, "--user", "7"], { env })).stderr).toContain("no recipient");
  const send = [...QUEUE, "device", "--idempotency-key", "k", "--wait"];
  await callCli(send, { env });
  const { stderr } = await runCli([...send, "--report", "report.csv"], { env, cwd: scratchFolder() });
  expect(stderr).toContain("leaves out the accepted");
});

test("a full Redis and a database that does not exist are explained", async () => {
  const { env, redis } = await startQueue();
  const errorWith = async (REDIS_URL) =>
    (await runCli([...QUEUE, "device"], { env: { ...env, REDIS_URL } })).json().error;
  const unavailable = (cause) => ({ code: "REDIS_UNAVAILABLE", message: expect.stringContaining(cause) });
  expect(await errorWith(`${redis.url}/1`)).toBeUndefined();
  expect(await errorWith(`${redis.url}/99`)).toEqual(unavailable("DB index is out of range"));
  await redis.client.config("SET", "maxmemory", "1");
  expect(await errorWith(redis.url)).toEqual(unavailable("'maxmemory')"));
});

test("a worker refuses a mangled key at start-up", async () => {
  const { fcm } = await startFcm();
  const FIREBASE_CREDENTIALS = JSON.stringify({
    ...fcm.serviceAccount,
    private_key: "-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----",
  });
  const { code, stderr } = await runCli(["worker"], { env: { FIREBASE_CREDENTIALS } });
  expect([code, stderr]).toEqual([2, expect.stringContaining("damaged private_key")]);
});

test("a Redis that is down is named without its password", async () => {
  const port = await freePort();
  const result = await runCli([...QUEUE, "device"], {
    env: { REDIS_URL: `redis://:hunter2@127.0.0.1:${port}` },
  });
  expect([result.code, result.json().error]).toEqual([
    1,
    { code: "REDIS_UNAVAILABLE", message: expect.stringContaining(`127.0.0.1:${port}`) },
  ]);
  expect(result.stdout + result.stderr).not.toContain("hunter2");
});

describe("the private Redis", () => {
  const pidFile = (cwd, data = ".pushtap") => join(cwd, data, "redis/redis.pid");
  const redisPid = (cwd) => Number(readFileSync(pidFile(cwd), "utf8"));

  test("is shared by commands that start together, keeps their sends, and stops after them", async () => {
    const cwd = scratchFolder();
    const env = { PUSHTAP_DATA_DIR: "a-folder-whose-path-is-too-long-for-a-socket/".repeat(3) };
    const queued = await Promise.all(["a", "b", "c"].map((token) => runCli([...QUEUE, token], { cwd, env })));
    expect(existsSync(pidFile(cwd, env.PUSHTAP_DATA_DIR))).toBe(false);
    const { sends } = (await runCli(["queue:status", "--json"], { cwd, env })).json();
    expect(sends.map(({ id }) => id).sort()).toEqual(queued.map((result) => result.json().id).sort());
  });

  test("comes back after a crash, and ends when its last user is killed", async () => {
    const { env } = await startFcm();
    const cwd = scratchFolder();
    const worker = await startWorker({ env, cwd });
    process.kill(redisPid(cwd), "SIGKILL");
    await worker.printed(/Redis is back/);
    expect((await runCli([...QUEUE, "device", "--wait"], { cwd })).json()).toMatchObject({ accepted: 1 });
    const pid = redisPid(cwd);
    worker.child.kill("SIGKILL");
    await expect.poll(() => isRunning(pid)).toBe(false);
  });

  test("is taken over when its keeper is killed", async () => {
    const { env } = await startFcm();
    const cwd = scratchFolder();
    const worker = await startWorker({ env, cwd });
    const orphan = redisPid(cwd);
    process.kill(Number(/\) \w (\d+)/.exec(readFileSync(`/proc/${orphan}/stat`, "utf8"))[1]), "SIGKILL");
    await worker.printed(/Redis is back/);
    await expect.poll(() => isRunning(orphan)).toBe(false);
    expect((await runCli([...QUEUE, "device", "--wait"], { cwd })).json()).toMatchObject({ accepted: 1 });
  });

  test("says how to install Redis where there is none", async () => {
    const { code, stderr } = await runCli(["queue:status"], { env: { PATH: scratchFolder() } });
    expect([code, stderr]).toEqual([2, expect.stringContaining("install redis-server")]);
  });
});
