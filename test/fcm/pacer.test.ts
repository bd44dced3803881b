import { afterAll, afterEach, beforeEach, expect, test, vi } from "vitest";

vi.mock("node:timers/promises", () => ({
  setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
}));
// Other files share this process, and must not share a pacer with the mock in it.
vi.resetModules();
const { localRateLimiter, Pacer } = await import("../../src/fcm/transport/pacer.js");
afterAll(() => void vi.resetModules());
beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Keeps a pacer busy, and counts what it lets through in the next so many milliseconds. */
function flood(pacer, signal, urgent) {
  let released = 0;
  const done = pacer.pace({ count: 1e9, signal, urgent, release: (count) => (released += count) });
  const during = async (ms) => {
    const before = released;
    await vi.advanceTimersByTimeAsync(ms);
    return released - before;
  };
  return { during, done };
}

const near = (value) =>
  expect.toSatisfy((actual) => Math.abs(actual / value - 1) < 0.05, `within 5% of ${value}`);

test("senders on one limiter share the limit", async () => {
  const limiter = localRateLimiter();
  const [first] = [1, 2, 3].map(() => flood(new Pacer({ rateLimit: 300, rampMs: 0 }, limiter)));
  expect(await first.during(10_000)).toEqual(near(1_000));
});

test("a high limit is reached by a ramp", async () => {
  const { during } = flood(new Pacer({ rateLimit: 9_000, rampMs: 60_000 }, localRateLimiter()));
  expect(await during(1_000)).toEqual(near(1_070));
  await during(29_000);
  expect(await during(1_000)).toEqual(near(5_070));
  await during(30_000);
  expect(await during(1_000)).toEqual(near(9_000));
});

test("many 429s halve the rate, and it recovers; a stray one does not", async () => {
  const pacer = new Pacer({ rateLimit: 1_000, rampMs: 0 }, localRateLimiter());
  const { during } = flood(pacer);
  const overQuota = { outcome: "retry", quota: "project" };
  pacer.observe(overQuota);
  for (let count = 0; count < 50; count++) pacer.observe({ outcome: "retry", quota: "target" });
  expect(await during(2_000)).toEqual(near(2_000));
  for (let count = 0; count < 50; count++) pacer.observe(overQuota);
  expect(await during(2_000)).toEqual(near(1_040));
  await during(30_000);
  expect(await during(2_000)).toEqual(near(2_000));
});

test("an urgent message goes before a flood, and an abort ends the flood", async () => {
  const pacer = new Pacer({ rateLimit: 100, rampMs: 0 }, localRateLimiter());
  const stop = new AbortController();
  const { during, done } = flood(pacer, stop.signal);
  await during(500);
  const release = vi.fn();
  void pacer.pace({ count: 1, urgent: true, release });
  await during(40);
  expect(release).toHaveBeenCalledExactlyOnceWith(1);
  stop.abort();
  expect(await during(100)).toBe(0);
  await done;
});

test.each([10, 9_000])(
  "at %i a second, a flood of urgent messages leaves a broadcast a tenth",
  async (rateLimit) => {
    const pacer = new Pacer({ rateLimit, rampMs: 0 }, localRateLimiter());
    flood(pacer, undefined, true);
    expect(await flood(pacer).during(60_000)).toEqual(near(rateLimit * 6));
  },
);
