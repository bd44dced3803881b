import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openStore } from "../../queues/store.js";
import { runCli } from "../support/cli.js";
import { tokens } from "../support/push.js";
import { startRedis } from "../support/redis.js";
import { scratchFolder } from "../support/scratch.js";
import released from "./registry-0.1.0.json" with { type: "json" };

async function openRegistry() {
  const redis = await startRedis();
  const env = { REDIS_URL: redis.url };
  const store = await openStore(env);
  onTestFinished(() => store.close());
  return { redis, env, registry: store.devices("default") };
}

const tokensOf = (devices) => devices.map((device) => device?.token);

test("a registry that release 0.1.0 wrote opens whole, and takes the new fields", async () => {
  const { redis, registry } = await openRegistry();
  for (const command of released.commands) await redis.client.call(...command);
  const expected = released.devices.map((device) => ({ ...device, kind: "token", locale: null }));
  expect(await registry.list({ limit: 10 })).toEqual({ devices: expected, next: null });
  expect(await registry.ofUsers(["zoë"])).toEqual([{ token: "zoe/tablet", user: "zoë" }]);
  await expect(registry.registerUnclaimed({ token: "new" }, 1)).rejects.toMatchObject({
    code: "REGISTRY_FULL",
  });

  expect(await registry.put({ token: "ann-phone", locale: "de" })).toMatchObject({
    user: "1",
    platform: "ios",
    locale: "de",
    registeredAt: "2026-01-05T09:00:00.000Z",
  });
  expect(await registry.put({ token: "stranger", kind: "fid" })).toMatchObject({ kind: "fid", locale: null });
});

test("a lookup follows a move, a sign-out and a removal", async () => {
  const { registry } = await openRegistry();
  const all = ["stays", "moves", "signs-out", "goes"];
  await registry.putMany(all.map((token) => ({ token, user: "ann" })));
  await registry.put({ token: "moves", user: "bob" });
  await registry.put({ token: "signs-out", user: null });
  await registry.remove(["goes"]);
  expect(await registry.find(all)).toEqual([
    { token: "stays", user: "ann" },
    { token: "moves", user: "bob" },
    { token: "signs-out" },
    undefined,
  ]);
  expect(tokensOf(await registry.ofUsers(["bob", "nobody", "ann"]))).toEqual(["moves", "stays"]);
});

test("windows and user lookups narrow to a platform, and meet each device once", async () => {
  const { registry } = await openRegistry();
  const devices = tokens(90).map((token, n) => ({
    token,
    user: `${n % 2}`,
    platform: ["ios", "android"][n % 3],
  }));
  await registry.putMany(devices);
  const onIos = tokensOf(devices.filter(({ platform }) => platform === "ios")).sort();

  const windows = [await registry.window("", 45, "ios")];
  windows.push(await registry.window(windows[0].next, 45, "ios"));
  expect(windows).toMatchObject([{ scanned: 45 }, { scanned: 45, next: null }]);
  expect(tokensOf(windows.flatMap((window) => window.devices)).sort()).toEqual(onIos);

  const audience = { kind: "users", users: ["0", "1"], platform: "ios" };
  expect(await registry.count(audience)).toBe(30);
  for (const narrowed of [audience, { kind: "all", platform: "ios" }]) {
    const reached = [];
    for await (const batch of registry.recipients(narrowed)) reached.push(...tokensOf(batch));
    expect(reached.sort()).toEqual(onIos);
  }
});

test("an export is imported whole, whatever its user ids and tokens look like", async () => {
  const [from, to] = [await openRegistry(), await openRegistry()];
  const users = [
    "42.0",
    "NULL",
    "9E+15",
    "=1+1",
    "+4915",
    " a\r\nb,\t\"'c' ",
    "%41",
    "山田",
    "x".repeat(255),
    "\\N",
  ];
  await from.registry.putMany([
    ...users.map((user, n) => ({ token: `t${n}`, user, seenAt: 1_700_000_000_123 })),
    ...["-dash", "+a%2F/b=", "null", "token", ...tokens(600)].map((token) => ({ token, platform: "web" })),
  ]);
  await from.registry.put({ token: "t0", locale: "pt-BR" });
  await from.registry.registerUnclaimed({ token: "cFid", kind: "fid", platform: "ios" }, 10);
  const cwd = scratchFolder();

  const exported = await runCli(["devices:export", "out.csv", "--json"], { env: from.env, cwd });
  expect(exported.json()).toEqual({ exported: 615, file: "out.csv" });
  expect(statSync(join(cwd, "out.csv")).mode & 0o077).toBe(0);
  const imported = await runCli(["devices:import", "out.csv", "--json"], { env: to.env, cwd });
  expect([imported.json(), imported.stderr]).toMatchObject([{ added: 615, failed: 0 }, ""]);

  const dump = async ({ redis: { client } }) => ({
    keys: (await client.keys("pushtap:devices:*")).sort(),
    devices: await client.hgetall("pushtap:devices:default"),
    unclaimed: await client.get("pushtap:devices:default:unclaimed"),
  });
  expect(await dump(to)).toEqual(await dump(from));

  const piped = await runCli(["devices:export", "-"], { env: to.env, cwd });
  expect(piped.stdout).toBe(readFileSync(join(cwd, "out.csv"), "utf8"));
  expect(piped.stdout).not.toMatch(/(^|,)[=+@-]/m);
});

test("an import takes locales and installation IDs, and reports a locale that is none", async () => {
  const { env, registry } = await openRegistry();
  const input = "user_id;Installation ID;Sprache\n1;cFirst;pt_br\n2;cSecond;Deutsch";
  const { stderr, code } = await runCli(["devices:import", "-", "--locale-column", "sprache"], {
    env,
    input,
  });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Row 3: "Deutsch" is not a locale/)]);
  expect(await registry.ofUsers(["1", "2"])).toEqual([
    { token: "cFirst", kind: "fid", user: "1", locale: "pt-BR" },
    { token: "cSecond", kind: "fid", user: "2" },
  ]);
});

test("an export that fails leaves the last one as it was", async () => {
  const { env, redis } = await openRegistry();
  const cwd = scratchFolder({ "out.csv": "earlier" });
  await redis.client.set("pushtap:devices:default:order", "not a sorted set");
  expect((await runCli(["devices:export", "out.csv"], { env, cwd })).code).toBe(1);
  expect([readdirSync(cwd), readFileSync(join(cwd, "out.csv"), "utf8")]).toEqual([["out.csv"], "earlier"]);
  mkdirSync(join(cwd, "folder"));
  expect((await runCli(["devices:export", "folder"], { env, cwd })).stderr).toMatch(/it is a folder/);
});

test("indexes that have outlived their devices list nothing, and name no other user's device", async () => {
  const { redis, registry } = await openRegistry();
  await registry.putMany(["phone", "lost"].map((token) => ({ token, user: "ann" })));
  await redis.client.del("pushtap:devices:default");
  await registry.put({ token: "phone", user: "bob" });
  expect(await registry.ofUsers(["ann"])).toEqual([]);
  expect(await registry.list({ user: "ann", limit: 10 })).toEqual({ devices: [], next: null });
  expect(tokensOf((await registry.list({ limit: 10 })).devices)).toEqual(["phone"]);
});
