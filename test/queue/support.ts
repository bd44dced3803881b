import { Queue } from "bullmq";
import { expect, onTestFinished } from "vitest";
import { getSend, waitForSend } from "../../queues/sends/manage.js";
import { submitSend } from "../../queues/sends/submit.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { startQueue } from "../support/push.js";

/** A queue without a worker, and short ways to queue a send and follow it. */
export async function setUp(settings, emulatorOptions) {
  const queue = await startQueue(settings, emulatorOptions);
  const { store, fcm } = queue;
  return {
    ...queue,
    registry: store.devices("default"),
    submit: (request, options) => submitSend(store, prepareMany({ title: "Hello", ...request }), options),
    status: async ({ id }) => (await getSend(store, id)).summary,
    finished: async ({ id }) => (await waitForSend(store, id)).summary,
    /** Each arrival as "address: title", sorted. */
    arrivals: () =>
      fcm.inbox
        .list()
        .map(({ recipient, message }) => `${Object.values(recipient)}: ${message.notification.title}`)
        .sort(),
  };
}

/** pushtap's queue as another program sees it. `idOf` waits for the id of a job's send. */
export function otherClient(redis) {
  const queue = new Queue("pushtap", { connection: { url: redis.url } });
  onTestFinished(() => queue.close());
  const idOf = async (job) => {
    await expect.poll(() => job.getState()).toBe("completed");
    return (await queue.getJob(job.id)).returnvalue.id;
  };
  return { queue, idOf };
}

export async function usedMemory({ client }) {
  return Number(/used_memory:(\d+)/.exec(await client.info("memory"))[1]);
}

/** How often Redis has run a command, in scripts too. */
export async function callsOf({ client }, command) {
  return Number(
    new RegExp(`cmdstat_${command}:calls=(\\d+)`).exec(await client.info("commandstats"))?.[1] ?? 0,
  );
}
