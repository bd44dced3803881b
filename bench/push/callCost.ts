import { readInfo } from "../../queues/redis/inspection.js";
import { withStore } from "../../queues/store.js";
import { scaled } from "../benchmark.js";
import { startApi } from "./api.js";
import { benchToken } from "./recipients.js";
import { perSecond, type Testbed } from "./testbed.js";

export const CALLERS = 64;
export const CALLS = scaled(50_000);
const WARM_UP_CALLS = scaled(10_000);

export interface Cost {
  /** CPU microseconds for each message, in the server and in Redis. */
  server: number;
  redis: number;
  rate: number;
}

/** One call for each message. Starting up and warming up are not counted. */
export function costOf(testbed: Testbed, args: string[]): Promise<Cost> {
  const settings = testbed.freshRedis();
  return withStore(settings, async (store) => {
    const api = await startApi(testbed, settings, args);
    async function call(count: number): Promise<Cost> {
      const tokens = Array.from({ length: count }, (_, index) => benchToken(index));
      const caller = async (): Promise<void> => {
        while (tokens.length > 0) await api.send({ token: tokens.pop() });
      };
      await Promise.all(Array.from({ length: CALLERS }, caller));
      await testbed.awaitArrivals(count);
      const { used_cpu_sys: system, used_cpu_user: user } = await readInfo(store.redis);
      const redis = (Number(system) + Number(user)) * 1e6;
      return { server: await api.cpuSoFar(), redis, rate: perSecond(await testbed.takeArrivals()) };
    }
    const [before, after] = [await call(WARM_UP_CALLS), await call(CALLS)];
    await api.stop();
    return {
      ...after,
      server: (after.server - before.server) / CALLS,
      redis: (after.redis - before.redis) / CALLS,
    };
  });
}

export function total({ server, redis }: Cost): number {
  return server + redis;
}
