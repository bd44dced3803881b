import { z } from "zod";
import { InputError } from "../../src/errors.js";
import type { Api, ApiContext } from "../api.js";
import { reportSchema } from "../labReportShape.js";

const phonesSchema = z.object({
  simulated: z.boolean(),
  phones: z.array(
    z.object({
      name: z.string(),
      platform: z.enum(["android", "ios"]),
      udid: z.string(),
      rig: z.string().nullable(),
      lease: z.object({ host: z.string(), pid: z.number(), since: z.string() }).nullable(),
      quarantine: z.object({ reason: z.string(), quarantinedAt: z.string().optional() }).nullable(),
      strikes: z.int().describe("Bad runs in a row"),
    }),
  ),
});
export type LabPhones = z.output<typeof phonesSchema>;

/** The lab's code loads with the first request, so a service that only sends push starts without it. */
export function labRoutes(app: Api, context: ApiContext): void {
  app.get(
    "/v1/lab/phones",
    {
      schema: {
        summary: "List the lab's phones with their leases and quarantine, without touching them",
        response: { 200: phonesSchema },
      },
    },
    async () => {
      const { lab } = context;
      if (!lab) throw new InputError("NOT_FOUND", 'No lab is served. Start "pushtap serve" with --lab FILE.');
      const { listDevices } = await import("../../harness/run/devices.js");
      const devices = await listDevices(lab, { checkHealth: false });
      const phones = devices.map(
        ({ health: _health, problem: _problem, simulated: _simulated, ...phone }) => phone,
      );
      return { simulated: lab.simulated, phones };
    },
  );

  app.get(
    "/v1/lab/report",
    {
      schema: {
        summary: "Show the result of each test in the latest lab run",
        response: { 200: z.object({ report: reportSchema.nullable() }) },
      },
    },
    async () => ({ report: await (await import("../labReport.js")).readLabReport(context) }),
  );
}
