import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { makeCertificate } from "../../bench/push/certificate.js";
import { checkRedis } from "../../cli/system/doctor/redis.js";
import { submitSend } from "../../queues/sends/submit.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { runCli, startCli } from "../support/cli.js";
import { startFcm, startQueue, tokens } from "../support/push.js";
import { startRedis } from "../support/redis.js";
import { scratchFolder } from "../support/scratch.js";
import { serveOn } from "./support.js";

const asUser = (redis) => redis.url.replace("//", "//app:secret@");
const doctor = (environment) => checkRedis({ environment, platform: "linux" });

test("whenever Redis cannot take a write, every write and /readyz get 503, and then all recovers", async () => {
  const redis = await startRedis();
  const nobody = await startRedis();
  await nobody.kill();
  const { client } = redis;
  await client.acl("SETUSER", "app", "on", ">secret", "~*", "+@all");
  const { api, ready, deliver, log, fcm } = await serveOn(asUser(redis));
  const troubles = {
    OOM: (on) => client.config("SET", "maxmemory", on ? "1" : "0"),
    READONLY: (on) => client.replicaof(...(on ? ["127.0.0.1", nobody.port] : ["NO", "ONE"])),
    NOREPLICAS: (on) => client.config("SET", "min-replicas-to-write", on ? "1" : "0"),
    NOPERM: (on) => client.acl("SETUSER", "app", on ? "-@write" : "+@all"),
  };
  for (const [cause, set] of Object.entries(troubles)) {
    await set(true);
    for (const call of [
      ["POST", "/v1/sends", { to: { tokens: tokens(2_500, "refused") }, title: "Hi" }],
      ["POST", "/v1/sends", { to: { token: "refused" }, title: "Hi" }],
      ["PUT", "/v1/devices/refused", {}],
      ["GET", "/readyz"],
    ]) {
      const { status, headers, body } = await api(...call);
      const answer = [cause, call[1], status, headers.get("retry-after"), body.error?.code];
      expect(answer).toEqual([cause, call[1], 503, "1", "REDIS_UNAVAILABLE"]);
    }
    expect((await api("GET", "/metrics")).body).toContain("pushtap_redis_writable 0");
    await expect.poll(() => JSON.stringify(log())).toContain(cause);
    await set(false);
    await deliver(cause);
    expect(await ready()).toBe(200);
  }
  expect(fcm.inbox.list({ limit: 1_000 })).toHaveLength(600);
  expect(log().length).toBeLessThan(40);
});

test("a worker starts on a full Redis, drains it, says that it is full, and stops on SIGTERM", async () => {
  const { env, fcm, redis, store } = await startQueue();
  const to = tokens(450);
  await submitSend(store, prepareMany({ to: { tokens: to }, title: "Hi" }));
  await redis.client.del("pushtap:format");
  await redis.client.config("SET", "maxmemory", "1");
  const worker = startCli(["worker", "--health-port", "0", "--json"], { env });
  await worker.printed(/healthUrl.*Redis is full/s);
  await expect.poll(() => fcm.inbox.audit(to).missing.length).toBe(0);
  await expect.poll(() => redis.client.zcard("pushtap:sends:open")).toBe(0);
  expect((await fetch(`${JSON.parse(worker.seen.stdout).healthUrl}/readyz`)).status).toBe(503);
  worker.child.kill("SIGTERM");
  expect([(await worker.finished).code, fcm.inbox.totals().repeats]).toEqual([0, 0]);
});

test("a worker stops on SIGTERM while Redis is read-only or gone", async () => {
  const { env, redis } = await startQueue();
  const workers = [1, 2].map(() => startCli(["worker"], { env }));
  for (const worker of workers) await worker.printed(/worker is ready/);
  const troubles = [() => redis.client.config("SET", "min-replicas-to-write", "1"), redis.kill];
  for (const [index, worker] of workers.entries()) {
    await troubles[index]();
    await worker.printed(/Redis is unavailable/);
    worker.child.kill("SIGTERM");
    expect((await worker.finished).code).toBe(0);
  }
});

test("a Redis that cannot run the queue is refused at the start, with the cause", async () => {
  const { env } = await startFcm();
  const redis = await startRedis();
  const user = (...rules) => redis.client.acl("SETUSER", "app", "reset", "on", ">secret", ...rules);
  for (const [prepare, command, cause, fix] of [
    [() => user("~*", "+@all", "-@scripting"), "worker", /NOPERM.*eval/, /these rules/],
    [() => user("~*", "+@all", "-@stream"), "worker", /can't run this command|ACL failure/, /these rules/],
    [() => user("~*", "+@all", "-@blocking"), "worker", /NOPERM.*bzpopmin/, /these rules/],
    [() => user("~pushtap:*", "+@all"), "serve", /access.*key/, /these rules/],
    [
      () => user("~*", "+@all").then(() => redis.client.replicaof("127.0.0.1", 0)),
      "serve",
      /READONLY/,
      /replica/,
    ],
  ]) {
    await prepare();
    const settings = { ...env, REDIS_URL: asUser(redis) };
    const { code, json } = await runCli([command, "--json"], { env: settings });
    expect([code, json().error]).toEqual([
      1,
      { code: "REDIS_UNAVAILABLE", message: expect.stringMatching(cause) },
    ]);
    expect(await doctor(settings)).toMatchObject([{ status: "failed", fix: expect.stringMatching(fix) }]);
  }
});

test("a user with the documented rules and without INFO works, in silence", async () => {
  const redis = await startRedis();
  const rules = "~pushtap:* ~bull:pushtap* ~{pushtap}:* +@all -@dangerous".split(" ");
  await redis.client.acl("SETUSER", "app", "on", ">secret", ...rules);
  const { deliver, log } = await serveOn(asUser(redis));
  await deliver("device");
  expect(log().filter(({ level }) => level !== "info")).toEqual([]);
  expect(await doctor({ REDIS_URL: asUser(redis) })).toMatchObject([
    { message: expect.stringContaining("forbids INFO") },
  ]);
});

test("rediss:// sends the server's name, and an evicting policy is warned of once", async () => {
  const redis = await startRedis("--maxmemory-policy", "volatile-lru");
  const { keyFile, certFile } = makeCertificate(scratchFolder());
  const names = new Set();
  const router = createServer({ key: readFileSync(keyFile), cert: readFileSync(certFile) }, (caller) => {
    names.add(caller.servername);
    const server = connect(redis.port, "127.0.0.1").on("error", () => {});
    caller
      .on("error", () => {})
      .pipe(server)
      .pipe(caller);
  });
  await once(router.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void router.close());
  const url = `rediss://localhost:${router.address().port}`;
  const { deliver, log } = await serveOn(url, { NODE_EXTRA_CA_CERTS: certFile });
  await deliver("device");
  expect([...names]).toEqual(["localhost"]);
  expect(log().filter(({ level }) => level !== "info")).toMatchObject([
    { msg: expect.stringContaining("volatile-lru") },
  ]);
  expect((await runCli(["queue:status"], { env: { REDIS_URL: url } })).stderr).toMatch(
    /self.signed certificate/,
  );
});

test("with only Laravel's REDIS_HOST, serve and doctor give a line that leads to that Redis", async () => {
  const redis = await startRedis("--requirepass", "hunter2");
  const dotenv = `REDIS_HOST=127.0.0.1\nREDIS_PASSWORD=hunter2\nREDIS_PORT=${redis.port}\n`;
  const cwd = scratchFolder({ ".env": dotenv });
  const serve = startCli(["serve", "--no-worker", "--port", "0"], { cwd });
  await serve.printed(/Listening/);
  const [line] = /PUSHTAP_REDIS_URL=[^"]+/.exec(serve.seen.stderr);
  expect([existsSync(join(cwd, ".pushtap/redis/redis.pid")), serve.seen.stderr.includes("hunter2")]).toEqual([
    true,
    false,
  ]);
  const findings = await doctor({
    REDIS_HOST: "127.0.0.1",
    REDIS_PASSWORD: "hunter2",
    REDIS_PORT: `${redis.port}`,
  });
  expect(findings[1]).toMatchObject({ status: "warning", fix: expect.stringContaining(line) });

  const mended = scratchFolder({ ".env": dotenv + line });
  expect([(await runCli(["queue:status"], { cwd: mended })).code, readdirSync(mended)]).toEqual([
    0,
    [".env"],
  ]);
});
