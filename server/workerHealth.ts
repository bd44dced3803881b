import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { RunningWorker } from "../queues/worker/worker.js";
import { listenError } from "../src/listenError.js";

const HOST = "127.0.0.1";

/** Serves /healthz and /readyz for a worker that runs without the API, until the process ends. Returns the URL. */
export async function serveWorkerHealth(worker: RunningWorker, port: number): Promise<string> {
  const server = createServer(({ url }, response) => {
    const status = { "/healthz": 200, "/readyz": worker.isReady() ? 200 : 503 }[url ?? ""] ?? 404;
    response.writeHead(status, { "content-type": "application/json", connection: "close" });
    response.end(JSON.stringify({ ok: status === 200 }));
  });
  await once(server.listen(port, HOST).unref(), "listening").catch((error: unknown) => {
    throw listenError(HOST, port, error);
  });
  return `http://${HOST}:${(server.address() as AddressInfo).port}`;
}
