import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { z } from "zod";
import { readOverview } from "../../queues/overview.js";
import { tryWrite } from "../../queues/redis/inspection.js";
import { isRedisOutage } from "../../queues/redis/outages.js";
import type { Store } from "../../queues/store.js";
import type { Api, ApiContext } from "../api.js";

const JOB_STATES = ["waiting", "prioritized", "active", "delayed", "failed"] as const;

/** These are read from Redis on each scrape, so one Prometheus target shows the work of all workers. */
async function serviceMetrics(store: Store): Promise<Registry> {
  const registry = new Registry();
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `pushtap_${name}`, help, labelNames, registers: [registry] });
  const redisUp = gauge("redis_up", "Whether Redis answers");
  const redisWritable = gauge("redis_writable", "Whether Redis takes a write");
  try {
    const { workers, openSends, projects } = await readOverview(store);
    gauge("workers", "Workers seen in the last 10 s").set(workers);
    gauge("open_sends", "Sends that are scheduled, sending or paused").set(openSends);
    const devices = gauge("devices", "Registered devices", ["project"]);
    const paused = gauge("project_paused", "1 while the project's key is refused or FCM cannot be reached", [
      "project",
    ]);
    const jobs = gauge(
      "jobs",
      "BullMQ jobs. A failed one in pushtap-webhooks is a webhook that ran out of attempts",
      ["queue", "state"],
    );
    const messages = new Counter({
      name: "pushtap_messages_total",
      help: "Queued messages that reached an outcome",
      labelNames: ["project", "outcome"],
      registers: [registry],
    });
    for (const project of projects) {
      devices.labels(project.name).set(project.devices);
      paused.labels(project.name).set(project.paused ? 1 : 0);
      for (const outcome of ["accepted", "dead", "failed"] as const)
        messages.labels(project.name, outcome).inc(project[outcome]);
    }
    for (const queue of Object.values(store.jobs.queues)) {
      const counts = await queue.getJobCounts(...JOB_STATES);
      for (const state of JOB_STATES) jobs.labels(queue.name, state).set(counts[state] ?? 0);
    }
    redisUp.set(1);
    await tryWrite(store.redis);
    redisWritable.set(1);
  } catch (error) {
    if (!isRedisOutage(error)) throw error;
  }
  return registry;
}

export function metricsRoute(app: Api, { store }: ApiContext): void {
  const own = new Registry();
  collectDefaultMetrics({ register: own });
  const durations = new Histogram({
    name: "pushtap_http_request_duration_seconds",
    help: "Time to answer a request",
    labelNames: ["method", "route", "status"],
    registers: [own],
  });
  app.addHook("onResponse", async ({ method, routeOptions }, { statusCode, elapsedTime }) => {
    durations.labels(method, routeOptions.url ?? "unknown", String(statusCode)).observe(elapsedTime / 1000);
  });

  app.get(
    "/metrics",
    {
      schema: {
        summary: "Prometheus metrics",
        response: { 200: { content: { "text/plain": { schema: z.string() } } } },
      },
    },
    async (_request, reply) => {
      const text = await Registry.merge([await serviceMetrics(store), own]).metrics();
      return reply.type(own.contentType).send(text);
    },
  );
}
