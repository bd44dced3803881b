const TICK_MS = 250;
const LONGEST_LOCK_MS = 30_000;
/** A lock outlasts the longest recent stall this many times, and the memory of a stall halves in half a minute. */
const MARGIN = 20;
const FADE_PER_TICK = 0.5 ** (TICK_MS / 30_000);

/**
 * Watches how late this process's timers fire. On an overloaded machine it lengthens the locks, since a lock that runs
 * out while its worker lives makes another worker send the same recipients.
 */
export function watchLoad(shortestLockMs: number): { lockMs(): number; stop(): void } {
  let tickedAt = performance.now();
  let stallMs = 0;
  const timer = setInterval(() => {
    stallMs = Math.max(stallMs * FADE_PER_TICK, performance.now() - tickedAt - TICK_MS);
    tickedAt = performance.now();
  }, TICK_MS);
  return {
    lockMs: () => Math.round(Math.min(Math.max(stallMs * MARGIN, shortestLockMs), LONGEST_LOCK_MS)),
    stop: () => clearInterval(timer),
  };
}
