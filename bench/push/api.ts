import { once } from "node:events";
import { Agent, type IncomingMessage, request } from "node:http";
import { text } from "node:stream/consumers";
import { NOTIFICATION } from "./recipients.js";
import { CLI, type Running, type Settings, type Testbed } from "./testbed.js";

export interface Api extends Running {
  /** Posts a send, and resolves once it is answered with 202. */
  send(to: object): Promise<void>;
  post(body: string): Promise<void>;
}

export function serveArgs(cli = CLI): string[] {
  return [cli, "serve", "--port", "0", "--json"];
}

/** Starts `serve` with its own worker, or a peer that answers the same route. */
export async function startApi(testbed: Testbed, settings: Settings, args = serveArgs()): Promise<Api> {
  const running = testbed.start(args, { ...settings, PUSHTAP_API_KEY: "bench" });
  const printed = once(running.child.stdout ?? running.child, "data");
  const [line] = (await Promise.race([printed, running.finished])) as [string];
  const url = new URL("/v1/sends", (JSON.parse(line) as { url: string }).url);
  // fetch would take more CPU than the server that it measures.
  const agent = new Agent({ keepAlive: true });
  const headers = { authorization: "Bearer bench", "content-type": "application/json" };
  async function post(body: string): Promise<void> {
    const call = request(url, { method: "POST", headers, agent }).end(body);
    const [response] = (await once(call, "response")) as [IncomingMessage];
    if (response.statusCode !== 202) throw new Error(await text(response));
    await once(response.resume(), "end");
  }
  return { ...running, post, send: (to) => post(JSON.stringify({ to, ...NOTIFICATION })) };
}

/** Sends a message whose arrival the server notes, and returns the time of the call. */
export function sendTimed(api: Api, index: number): { sentAt: number; answered: Promise<void> } {
  return { sentAt: Number(process.hrtime.bigint()) / 1e6, answered: api.send({ token: `timed-${index}` }) };
}

/** Milliseconds from each timed call to its arrival, once `others` further messages have arrived too. */
export async function latencies(testbed: Testbed, sentAt: readonly number[], others = 0): Promise<number[]> {
  await testbed.awaitArrivals(others + sentAt.length);
  const { timed } = await testbed.takeArrivals();
  return sentAt.map((time, index) => (timed[`timed-${index}`] ?? Number.POSITIVE_INFINITY) - time);
}

/** Messages a second from the call to the last arrival, so that reading and storing the request count too. */
export async function apiRate(testbed: Testbed, request: object, count: number, cli = CLI): Promise<number> {
  const body = JSON.stringify(request);
  const api = await startApi(testbed, testbed.freshRedis(), serveArgs(cli));
  const startedAt = performance.now();
  await api.post(body);
  await testbed.awaitArrivals(count);
  const seconds = (performance.now() - startedAt) / 1000;
  await Promise.all([api.stop(), testbed.takeArrivals()]);
  return count / seconds;
}
