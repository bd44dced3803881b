import { expect, test } from "vitest";
import { faultRun } from "../../bench/push/faultRun.js";

test("a killed worker, a full, killed or replaced Redis and a failing FCM lose nobody and reach nobody wrong", {
  timeout: 300_000,
}, async () => {
  const strikes = ["worker killed", "Redis killed", "Redis full", "gone"];
  const result = await faultRun({ recipients: 15_000, strikes, seed: 1 });
  expect([result.missing, result.wrong]).toEqual([0, 0]);
  expect(result.toUsers).toMatchObject({ state: "done", total: 300, accepted: 150, skipped: 150 });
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
