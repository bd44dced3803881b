/** A fleet that mixes this build with real builds of earlier releases. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { openQueue } from "../../index.js";
import { keys } from "../../queues/keys.js";
import { cleanEnvironment, startCli } from "../support/cli.js";
import { tokens } from "../support/push.js";
import { releasedBuild } from "../support/released.js";
import { scratchFolder } from "../support/scratch.js";
import { otherClient, setUp } from "./support.js";

async function startReleased(commit, { env, store }) {
  const before = await store.redis.zcard(keys.workers);
  const child = spawn(process.execPath, [join(releasedBuild(commit), "dist/cli/main.js"), "worker"], {
    cwd: scratchFolder(),
    env: cleanEnvironment(env),
    stdio: "ignore",
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  await expect.poll(() => store.redis.zcard(keys.workers)).toBeGreaterThan(before);
  return { close: () => child.kill() && once(child, "exit") };
}

test.each(["an upgrade", "a rollback"])(
  "%s in mid-send loses nobody and repeats nobody",
  { timeout: 300_000 },
  async (way) => {
    const queue = await setUp({ PUSHTAP_RATE_LIMIT: "500" });
    const { fcm, redis, registry, finished, addWorker } = queue;
    const released = await import(pathToFileURL(join(releasedBuild("730c76c"), "dist/index.js")));
    const producers = await Promise.all(
      [released.openQueue, openQueue].map((open) => open({ redisUrl: redis.url })),
    );
    onTestFinished(() => Promise.all(producers.map((producer) => producer.close())));
    const devices = tokens(3_000, "registered");
    await registry.putMany(devices.map((token, index) => ({ token, user: String(index) })));
    const others = otherClient(redis).queue;
    const [sends, expected] = [[], []];

    /** Each producer queues one send of every shape. A message is known by its token and its title. */
    async function queueSome(phase) {
      for (const [index, producer] of producers.entries()) {
        const title = `${phase} ${index}`;
        const [list, singles] = [tokens(300, "listed"), tokens(30, "single")];
        const requests = [
          { to: { tokens: list }, collapseKey: title },
          { to: { token: "later" }, delay: 2 },
          { to: { users: ["1", "2"] } },
          { to: { each: [{ user: "3", body: "Yours" }] } },
          ...singles.map((token) => ({ to: { token } })),
        ];
        sends.push(...(await Promise.all(requests.map((request) => producer.send({ ...request, title })))));
        await others.add("send", { to: { token: "job" }, title });
        expected.push(
          ...[...list, ...singles, "later", "job", ...devices.slice(1, 4)].map(
            (token) => `${token} ${title}`,
          ),
        );
      }
    }
    const arrived = [];
    fcm.inbox.subscribe(({ recipient, message }) =>
      arrived.push(`${recipient.token} ${message.notification.title}`),
    );
    const moreArrive = () => expect.poll(() => arrived.length).toBeGreaterThan(arrived.length + 200);

    const starts = [() => startReleased("730c76c", queue), addWorker];
    if (way === "a rollback") starts.reverse();
    const leaving = await starts[0]();
    for (const [index, producer] of producers.entries()) {
      sends.push(await producer.send({ to: { all: true }, title: `all ${index}` }));
      expected.push(...devices.map((token) => `${token} all ${index}`));
    }
    await queueSome("before");
    await moreArrive();
    await starts[1]();
    await queueSome("mixed");
    await moreArrive();
    await leaving.close();
    await queueSome("after");

    for (const send of sends)
      expect(await finished(send)).toMatchObject({ failed: 0, skipped: 0, pending: 0 });
    await expect.poll(() => arrived.length).toBeGreaterThanOrEqual(expected.length);
    expect(arrived.sort()).toEqual(expected.sort());
  },
);

test("a worker warns of one of the first release, and stores no windows for it to misread", {
  timeout: 300_000,
}, async () => {
  const queue = await setUp();
  const { fcm, env, store, registry, submit, finished } = queue;
  const devices = tokens(11_000);
  await registry.putMany(devices.map((token) => ({ token })));
  const worker = startCli(["worker"], { env });
  await worker.printed(/The worker is ready/);
  await startReleased("3b992da", queue);
  await worker.printed(/worker of an older release/);
  const send = await submit({ to: { all: true } });
  await finished(send);
  expect(await store.redis.hget(keys.send(send.id), "round")).toBe("1");
  expect(fcm.inbox.audit(devices)).toEqual({ missing: [], repeated: [] });
});
