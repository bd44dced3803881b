import { type Benchmark, comparison, type Figure, whole } from "./benchmark.js";
import { serveArgs } from "./push/api.js";
import { CALLERS, CALLS, type Cost, costOf, total } from "./push/callCost.js";
import { PEER_CONCURRENCIES } from "./push/jobPerMessage.js";
import { ADMIN_PEER, Testbed, UNSTORED_API } from "./push/testbed.js";

async function* calls(testbed: Testbed): AsyncGenerator<Figure> {
  const ours = await costOf(testbed, serveArgs());
  const peers: Cost[] = [];
  for (const concurrency of PEER_CONCURRENCIES)
    peers.push(await costOf(testbed, [ADMIN_PEER, "api", String(concurrency)]));
  const peer = peers.reduce((best, cost) => (total(cost) < total(best) ? cost : best));
  const measure = `${whole(CALLS)} calls by ${CALLERS} callers: CPU a message, to Fastify with a job per firebase-admin \`send\``;
  yield comparison(measure, total(ours), total(peer), "µs");
  yield comparison("Redis's share of that", ours.redis, peer.redis, "µs");
  yield comparison("Messages", ours.rate, peer.rate, "a second");
  const floor = await costOf(testbed, [UNSTORED_API]);
  yield comparison(
    "CPU of Fastify and `sender.send` alone, with nothing stored",
    total(floor),
    total(peer),
    "µs",
  );
}

export default (() => Testbed.run(0, calls)) satisfies Benchmark;
