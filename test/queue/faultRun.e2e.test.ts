import { expect, test } from "vitest";
import { faultRun } from "../../bench/push/faultRun.js";

test("killed workers, a killed Redis and a failing FCM lose nobody", { timeout: 300_000 }, async () => {
  const result = await faultRun({ recipients: 15_000, workerKills: 2, redisKills: 1, seed: 1 });
  expect(result.missing).toBe(0);
  expect(result.summary).toMatchObject({
    state: "done",
    total: 15_000,
    accepted: 14_850,
    dead: 150,
    failed: 0,
    pending: 0,
  });
  expect(result.repeats).toBeLessThanOrEqual(result.repeatBound);
  expect(Object.entries(result.struck).filter(([, count]) => count === 0)).toEqual([]);
});
