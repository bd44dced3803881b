import { spawn } from "node:child_process";
import { once } from "node:events";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { freePort } from "../../harness/host/ports.js";
import { printed } from "../../src/process/supervisor.js";
import { scratchFolder } from "./scratch.js";

/** A real Redis on loopback for the current test. It can be killed and started again on its own data. */
export async function startRedis(...extraArgs) {
  const folder = scratchFolder();
  const port = await freePort();
  const args = [
    "--port",
    String(port),
    "--bind",
    "127.0.0.1",
    "--dir",
    folder,
    "--save",
    "",
    "--appendonly",
    "yes",
  ];
  let child;
  const start = async () => {
    child = spawn("redis-server", [...args, ...extraArgs]);
    const died = once(child, "exit").then(() => Promise.reject(new Error("redis-server did not start")));
    await Promise.race([printed(/ready to accept connections/i)(child), died]);
  };
  const kill = async () => {
    if (child.kill("SIGKILL")) await once(child, "exit");
  };
  await start();
  const url = `redis://127.0.0.1:${port}`;
  const client = new Redis(url, { maxRetriesPerRequest: null, lazyConnect: true }).on("error", () => {});
  onTestFinished(async () => {
    client.disconnect();
    await kill();
  });
  return { url, client, start, kill, signal: (name) => child.kill(name) };
}
