import { z } from "zod";

export const reportSchema = z.object({
  simulated: z.boolean(),
  startedAt: z.string().nullable(),
  durationMs: z.int(),
  tests: z.array(
    z.object({
      phone: z.string(),
      file: z.string(),
      name: z.string(),
      status: z.enum(["passed", "flaky", "failed", "lab-fault", "skipped"]),
      reason: z.string().optional(),
    }),
  ),
});
export type LabReport = z.output<typeof reportSchema>;
