import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { releasedBuild } from "../support/released.js";
import { ANN, crowd, keysHolding, setUpUsers, tokenOf } from "./support.js";

const [PHONE, BOB] = ["annPhone", "bobPhone"].map(tokenOf);

test.each(["3b992da", "730c76c"])(
  "what %s has stored of a user is in the record, and is forgotten",
  { timeout: 300_000 },
  async (commit) => {
    const { openQueue, startWorker } = await import(
      pathToFileURL(join(releasedBuild(commit), "dist/index.js"))
    );
    const { redis, fcm, users } = await setUpUsers();
    const options = {
      redisUrl: redis.url,
      credentials: fcm.serviceAccount,
      endpoint: fcm.url,
      maxAttempts: 1,
    };
    const [queue, worker] = [await openQueue(options), await startWorker(options)];
    onTestFinished(() => Promise.all([queue.close(), worker.close()]));
    fcm.faults.add({ kind: "internal", token: PHONE });
    for (const request of [
      { to: { user: ANN }, title: "Dear Ann" },
      { to: { token: tokenOf("annTablet") }, title: "Dear Ann" },
      { to: { users: [ANN, "bob", ...crowd(30)] }, title: "Sale" },
      { to: { tokens: [PHONE, BOB] }, title: "Sale" },
      { to: { all: true }, title: "Sale" },
    ]) {
      await queue.wait((await queue.send(request)).id);
      await queue.send({ ...request, delay: "1h" });
    }

    const { sends } = await users.get(ANN);
    expect(sends.filter(({ to }) => to === `user ${ANN}`).map(({ outcome }) => outcome)).toEqual([
      "pending",
      "accepted",
    ]);
    await users.forget(ANN);
    expect(await keysHolding(redis, /7301|annPho|annTab|Dear Ann/)).toEqual([]);
  },
);
