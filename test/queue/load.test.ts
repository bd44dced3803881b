import { expect, onTestFinished, test, vi } from "vitest";
import { watchLoad } from "../../queues/worker/load.js";

/** Watches a process whose clock the test moves. `stall` lets time pass without a timer firing. */
function watch() {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  const load = watchLoad(10_000);
  onTestFinished(() => {
    load.stop();
    clock.mockRestore();
    vi.useRealTimers();
  });
  const stall = (ms) => {
    now += 250 + ms;
    vi.advanceTimersByTime(250);
  };
  return { lockMs: load.lockMs, stall };
}

test.each([
  [100, 10_000],
  [1_000, 20_000],
  [60_000, 30_000],
])("after a stall of %i ms, a lock lasts %i ms", (stallMs, lockMs) => {
  const load = watch();
  load.stall(stallMs);
  expect(load.lockMs()).toBe(lockMs);
});

test("locks are short again a minute after the overload", () => {
  const load = watch();
  load.stall(1_500);
  for (let ticks = 0; ticks < 240; ticks++) load.stall(0);
  expect(load.lockMs()).toBe(10_000);
});
