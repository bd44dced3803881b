import { realpathSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { checkRedis } from "../../cli/system/doctor/redis.js";
import { openApiStore, openStore } from "../../queues/store.js";
import { generatePrivateKey, serviceAccountFor } from "../../simulators/fcm/serviceAccount.js";
import { startCli } from "../support/cli.js";
import { startRedis } from "../support/redis.js";
import { scratchFolder } from "../support/scratch.js";

const privateKey = await generatePrivateKey();
/** Nothing here sends, so no token is ever asked for. */
const emulated = (id) => serviceAccountFor(id, privateKey, "http://127.0.0.1:1/token");
const real = (id) => ({ ...emulated(id), pushtap_emulator: undefined });
const settings = ({ url }, key, more) => ({
  PUSHTAP_REDIS_URL: url,
  FCM_ENDPOINT: "http://127.0.0.1:1",
  FIREBASE_CREDENTIALS: JSON.stringify(key),
  ...more,
});

async function startService(environment, log = { info: vi.fn(), warn: vi.fn(), error: vi.fn() }) {
  const store = await openApiStore(environment, log);
  onTestFinished(() => store.close());
  return { store, log };
}

test.each([
  ["another Firebase project", real("shop"), real("shop-staging")],
  ["another emulated project", emulated("shop"), emulated("shop-staging")],
  ["the emulator in place of Firebase", real("shop"), emulated("shop")],
])("a process with %s is refused, and both are named", async (_, first, second) => {
  const redis = await startRedis();
  await startService(settings(redis, first));
  const message = new RegExp(`project ${first.project_id}\\b.* has ${second.project_id}\\b`);
  await expect(openStore(settings(redis, second))).rejects.toMatchObject({
    code: "OTHER_DEPLOYMENT",
    message: expect.stringMatching(message),
  });
});

test("of two deployments that start together, one is refused", async () => {
  const redis = await startRedis();
  const starts = await Promise.allSettled(["a", "b"].map((id) => startService(settings(redis, real(id)))));
  expect(starts.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
});

test.each([
  ["Firebase after the emulator", emulated("shop"), {}],
  ["a deployment that names its predecessor", real("old"), { PUSHTAP_PREVIOUS_FIREBASE_PROJECT: "x, old" }],
])("%s takes over, and a worker of the earlier one exits", async (_, earlier, more) => {
  const redis = await startRedis();
  const worker = startCli(["worker"], { env: settings(redis, earlier) });
  await worker.printed(/The worker is ready/);
  await startService(settings(redis, real("new"), more));
  expect(await worker.finished).toMatchObject({ code: 2, stderr: expect.stringContaining("project new") });
});

test("two projects of one deployment may be added one at a time", async () => {
  const redis = await startRedis();
  await startService(settings(redis, real("shop")));
  const more = { FIREBASE_CREDENTIALS_CHAT: JSON.stringify(real("chat")) };
  await expect(startService(settings(redis, real("shop"), more))).resolves.toBeDefined();
});

test("a command that only passes by records nothing", async () => {
  const redis = await startRedis();
  await (await openStore(settings(redis, real("laptop")))).close();
  await expect(startService(settings(redis, real("shop")))).resolves.toBeDefined();
});

test("doctor fails on another deployment's Redis", async () => {
  const redis = await startRedis();
  await startService(settings(redis, real("shop")));
  expect(
    await checkRedis({ environment: settings(redis, real("staging")), platform: "linux" }),
  ).toMatchObject([
    { status: "failed", message: expect.stringContaining("belongs to the Firebase project shop") },
  ]);
});

test("a flush is logged once by a process, which claims the empty Redis again", async () => {
  const redis = await startRedis();
  const { log, store } = await startService(settings(redis, real("shop")));
  await startService(settings(redis, real("shop")), log);
  await redis.client.flushdb();
  await expect.poll(() => log.error.mock.calls).toHaveLength(1);
  const looks = vi.spyOn(store.deployment, "claim");
  await expect.poll(() => looks.mock.calls.length).toBeGreaterThan(1);
  expect(log.error.mock.calls).toEqual([[expect.anything(), expect.stringContaining("ARE GONE")]]);
  await expect(openStore(settings(redis, real("staging")))).rejects.toThrow("belongs to");
});

test("a database that Laravel would flush gets a warning at the start and from doctor", async () => {
  const environment = { APP_KEY: "base64:k", REDIS_URL: `${(await startRedis()).url}/0` };
  const { log } = await startService(environment);
  expect(log.warn).toHaveBeenCalledWith({}, expect.stringMatching(/cache:clear.*PUSHTAP_REDIS_URL=/));
  expect(await checkRedis({ environment, platform: "linux" })).toContainEqual(
    expect.objectContaining({ name: "redis:laravel", status: "warning" }),
  );
});

test("serve says where its data lives, and that it is new", async () => {
  const cwd = realpathSync(scratchFolder());
  const serve = startCli(["serve", "--no-worker", "--port", "0"], { cwd });
  await serve.printed(/API key/);
  expect(serve.seen.stdout).toContain(`The data is in the private Redis in ${cwd}/.pushtap. It is new`);
});
