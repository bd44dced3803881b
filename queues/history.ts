import { luaScript } from "./redis/script.js";
import type { Store } from "./store.js";

const MINUTE_MS = 60_000;
const SPANS = { hour: { stepMs: MINUTE_MS, steps: 60 }, day: { stepMs: 10 * MINUTE_MS, steps: 144 } };

const read = luaScript("readHistory");

/** The queued messages of all projects that ended in the step that starts `at`. */
export interface HistoryPoint {
  at: string;
  accepted: number;
  dead: number;
  failed: number;
}

export interface History {
  stepMs: number;
  /** Oldest first. The last step is still under way. */
  points: HistoryPoint[];
}

export async function readHistory(store: Store, span: keyof typeof SPANS): Promise<History> {
  const { stepMs, steps } = SPANS[span];
  const [now, hours] = (await read(store.redis, stepMs * steps)) as [number, string[][]];
  const start = (Math.floor(now / stepMs) - steps + 1) * stepMs;
  const points = Array.from({ length: steps }, (_, step) => ({
    at: new Date(start + step * stepMs).toISOString(),
    accepted: 0,
    dead: 0,
    failed: 0,
  }));
  const flat = hours.flat();
  for (let index = 0; index < flat.length; index += 2) {
    const [minute, outcome] = String(flat[index]).split(":") as [string, "accepted" | "dead" | "failed"];
    const point = points[Math.floor((Number(minute) * MINUTE_MS - start) / stepMs)];
    if (point) point[outcome] += Number(flat[index + 1]);
  }
  return { stepMs, points };
}
