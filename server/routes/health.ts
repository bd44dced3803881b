import { z } from "zod";
import { readOverview } from "../../queues/overview.js";
import { tryWrite } from "../../queues/redis/inspection.js";
import { packageVersion } from "../../src/packagePath.js";
import type { Api, ApiContext } from "../api.js";
import { problemSchema } from "../shapes.js";

const okSchema = z.object({ ok: z.literal(true) });
const overviewSchema = z.object({
  version: z.string(),
  workers: z.int(),
  openSends: z.int(),
  projects: z.array(
    z.object({
      name: z.string(),
      devices: z.int(),
      accepted: z.int(),
      dead: z.int(),
      failed: z.int(),
      paused: problemSchema.optional(),
    }),
  ),
});

export function healthRoutes(app: Api, { store }: ApiContext): void {
  const version = packageVersion();
  app.get(
    "/healthz",
    {
      config: { open: true },
      schema: { summary: "Liveness: the process answers", response: { 200: okSchema } },
    },
    async () => ({ ok: true }) as const,
  );

  app.get(
    "/readyz",
    {
      config: { open: true },
      schema: { summary: "Readiness: Redis takes a write", response: { 200: okSchema } },
    },
    async () => {
      await tryWrite(store.redis);
      return { ok: true } as const;
    },
  );

  app.get(
    "/v1/status",
    {
      schema: {
        summary: "The release, workers, unfinished sends, and each project's totals and pause",
        response: { 200: overviewSchema },
      },
    },
    async () => ({ version, ...(await readOverview(store)) }),
  );
}
