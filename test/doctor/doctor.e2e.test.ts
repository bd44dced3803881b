import { chmodSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkAdb } from "../../cli/system/doctor/adb.js";
import { checkAppium } from "../../cli/system/doctor/appium.js";
import { checkClock } from "../../cli/system/doctor/clock.js";
import { checkCredentials } from "../../cli/system/doctor/credentials.js";
import { checkNode } from "../../cli/system/doctor/node.js";
import { checkRedis } from "../../cli/system/doctor/redis.js";
import { packagePath, packageVersion } from "../../src/packagePath.js";
import { listen } from "../api/support.js";
import { runCli } from "../support/cli.js";
import { startFcm } from "../support/push.js";
import { startRedis } from "../support/redis.js";
import { scratchFolder } from "../support/scratch.js";

const machine = (environment = {}, more = {}) => ({
  environment,
  platform: "linux",
  nodeVersion: "20.19.0",
  folder: scratchFolder(),
  ...more,
});
const finding = (status, message = "", fix = undefined) => ({
  status,
  message: expect.stringMatching(message),
  ...(fix && { fix: expect.stringMatching(fix) }),
});

/** Runs the command on a machine that has only what `settings` gives it. */
function doctor(flags, settings, cwd = scratchFolder()) {
  const bare = {
    PATH: cwd,
    APPIUM_HOME: cwd,
    ANDROID_HOME: "",
    ANDROID_SDK_ROOT: "",
    PCSCLITE_CSOCK_NAME: join(cwd, "no-pcscd"),
  };
  return runCli(["doctor", ...flags], { cwd, env: { ...bare, ...settings } });
}

test("with nothing set up it warns, gives each fix, writes nothing and exits 0", async () => {
  const cwd = scratchFolder();
  const { code, json } = await doctor(["--json"], {}, cwd);
  expect(code).toBe(0);
  expect(readdirSync(cwd)).toEqual([]);
  expect(json()).toMatchObject({ ok: true, version: packageVersion() });
  expect(Object.fromEntries(json().checks.map((check) => [check.name, check]))).toMatchObject({
    node: finding("ok"),
    credentials: finding("warning", /not set/, /Service accounts/),
    clock: finding("warning", /Not compared/),
    redis: finding("warning", /no redis-server/, /install redis/),
    pcsc: finding("warning", /PC\/SC|nfc-pcsc/, /./),
    lab: finding("ok"),
    appium: finding("ok", /Appium 3/),
    "appium:uiautomator2": finding("warning", "", /driver install uiautomator2/),
    adb: finding("warning", /not installed/, /ANDROID_HOME/),
  });
});

test("a working set-up passes, and a broken setting fails without showing a secret", async () => {
  const { env, fcm } = await startFcm();
  const redis = await startRedis("--requirepass", "right-password");
  const withPassword = (password) => redis.url.replace("//", `//:${password}@`);
  const good = await doctor(["--json"], { ...env, REDIS_URL: withPassword("right-password") });
  const passed = good
    .json()
    .checks.filter(({ status }) => status === "ok")
    .map(({ name }) => name);
  expect(passed).toEqual(
    expect.arrayContaining([
      "settings",
      "credentials",
      "clock",
      "redis",
      "redis:persistence",
      "redis:eviction",
    ]),
  );
  expect([good.code, fcm.inbox.list()]).toEqual([0, []]);

  const mangled = JSON.stringify({ ...fcm.serviceAccount, private_key: "half-a-key" });
  const bad = await doctor([], {
    ...env,
    FIREBASE_CREDENTIALS_CHAT: mangled,
    REDIS_URL: withPassword("wrong-password"),
    PUSHTAP_RATE_LIMIT: "fast",
  });
  expect(bad.code).toBe(1);
  for (const line of [
    /failed +settings +PUSHTAP_RATE_LIMIT/,
    /failed +credentials:chat .*damaged/,
    /failed +redis .*WRONGPASS.*\n +Fix: Write PUSHTAP_REDIS_URL/,
  ])
    expect(bad.stdout).toMatch(line);
  expect(good.stdout + bad.stdout + bad.stderr).not.toMatch(/(right|wrong)-password|half-a-key|PRIVATE KEY/);
});

test("it ends although Redis and the token endpoint never answer", async () => {
  const { fcm } = await startFcm();
  const redis = await startRedis();
  redis.signal("SIGSTOP");
  const FIREBASE_CREDENTIALS = JSON.stringify({ ...fcm.serviceAccount, token_uri: await listen(() => {}) });
  const { json } = await doctor(["--json"], {
    FIREBASE_CREDENTIALS,
    FCM_ENDPOINT: fcm.url,
    REDIS_URL: redis.url,
  });
  expect(
    json()
      .checks.filter(({ status }) => status === "failed")
      .map(({ name }) => name),
  ).toEqual(["credentials", "redis"]);
});

test("a key fails if it is refused, or is the emulator's while messages would go to Google", async () => {
  const { env, fcm } = await startFcm();
  expect(await checkCredentials(machine({ ...env, FCM_ENDPOINT: undefined }))).toMatchObject([
    finding("failed", /emulator/, fcm.url),
  ]);
  fcm.faults.add({ kind: "oauth-error" });
  expect(await checkCredentials(machine(env))).toMatchObject([finding("failed", /invalid_grant/)]);
});

test.each([
  [0, "linux", finding("ok")],
  [120, "linux", finding("warning", /1\d\d s behind/, /timedatectl/)],
  [-7_200, "darwin", finding("failed", /7\d{3} s ahead/, /sntp/)],
  [7_200, "win32", finding("failed", /behind/, /w32tm/)],
])("the clock, with the token endpoint %i s later, on %s", async (seconds, platform, expected) => {
  const { fcm } = await startFcm();
  const url = await listen((_, response) =>
    response.writeHead(404, { date: new Date(Date.now() + seconds * 1000).toUTCString() }).end(),
  );
  const FIREBASE_CREDENTIALS = JSON.stringify({ ...fcm.serviceAccount, token_uri: url });
  expect(await checkClock(machine({ FIREBASE_CREDENTIALS }, { platform }))).toMatchObject([expected]);
});

test("Redis is judged on persistence and eviction, even where CONFIG is forbidden", async () => {
  const flags = ["--appendonly", "no", "--maxmemory-policy", "allkeys-lru", "--maxmemory", "100mb"];
  const { url, kill } = await startRedis(...flags, "--rename-command", "CONFIG", "");
  expect(await checkRedis(machine({ REDIS_URL: url }))).toMatchObject([
    finding("ok"),
    finding("warning", /append-only/, /appendonly yes/),
    finding("failed", /allkeys-lru/, /maxmemory-policy noeviction/),
  ]);
  await kill();
  expect(await checkRedis(machine({ REDIS_URL: url }, { platform: "darwin" }))).toMatchObject([
    finding("failed", /ECONNREFUSED/, /brew services/),
  ]);
  expect(await checkRedis(machine())).toMatchObject([finding("ok", /on demand/)]);
  expect(await checkRedis(machine({}, { platform: "win32" }))).toMatchObject([finding("warning", "", /WSL/)]);
});

test.each([
  ["20.19.0", "linux", finding("ok")],
  ["100.0.0", "linux", finding("ok")],
  ["20.9.0", "darwin", finding("failed", /20\.19/, /brew/)],
  ["18.20.4", "win32", finding("failed", /20\.19/, /winget/)],
])("Node %s on %s", async (nodeVersion, platform, expected) => {
  expect(await checkNode(machine({}, { nodeVersion, platform }))).toMatchObject([expected]);
});

test("Appium's real drivers are found in APPIUM_HOME, and in a project that depends on Appium", async () => {
  const onMac = await checkAppium(
    machine({ APPIUM_HOME: packagePath("test/tools") }, { platform: "darwin" }),
  );
  expect(onMac.slice(2)).toMatchObject([
    { name: "appium:uiautomator2", status: "ok" },
    { name: "appium:xcuitest", status: "ok" },
  ]);
  const project = scratchFolder({
    "package.json": '{"devDependencies":{"appium":"3"}}',
    "node_modules/appium-uiautomator2-driver/package.json": '{"version":"8.7.0"}',
  });
  expect((await checkAppium(machine({}, { folder: join(project, "tests") }))).slice(2)).toMatchObject([
    finding("ok", /8\.7\.0/),
  ]);
});

test("adb is looked for where Appium looks", async () => {
  const sdk = scratchFolder({
    "platform-tools/adb": '#!/bin/sh\n[ "$1" = version ] && echo "Android Debug Bridge version 1.0.41"',
  });
  expect(await checkAdb(machine({ ANDROID_HOME: sdk }))).toMatchObject([
    finding("failed", /ANDROID_HOME is set/),
  ]);
  chmodSync(join(sdk, "platform-tools/adb"), 0o755);
  expect(await checkAdb(machine({ ANDROID_HOME: sdk }))).toMatchObject([finding("ok", /1\.0\.41/)]);
  expect(await checkAdb(machine({ PATH: join(sdk, "platform-tools") }))).toMatchObject([
    finding("warning", /not set/),
  ]);
});
