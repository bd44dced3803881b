import { z } from "zod";
import { SEND_CURSOR } from "../../queues/sends/list.js";
import { SEND_STATES } from "../../queues/sends/record.js";
import { userSchema } from "../../src/fcm/request/request.js";
import { nextCursor, pageSize, problemSchema } from "../shapes.js";

const count = z.int();
export const summarySchema = z.object({
  id: z.string(),
  state: z.enum(SEND_STATES),
  total: count,
  accepted: count,
  dead: count.describe("FCM blamed the token"),
  failed: count,
  skipped: count.describe("Repeated and cancelled recipients, and devices that left their user"),
  pending: count,
  usersWithoutDevice: count.optional().describe("Named users who had no device. Absent if there were none"),
  opened: count.optional().describe("Who reported an open. Present once the send is tracked or was opened"),
  reason: problemSchema.optional().describe("Why the send is paused, or what it waits for"),
});
const warnings = z
  .array(z.string())
  .describe("Where FCM accepts the message but nothing would happen on the phone");
export const acknowledgementSchema = summarySchema.extend({
  replayed: z
    .literal(true)
    .optional()
    .describe("The idempotency key was used before, and this is that first send"),
  warnings: warnings.optional(),
});
export const detailsSchema = summarySchema.extend({
  project: z.string(),
  to: z.string(),
  title: z.string().optional(),
  event: z.string().optional(),
  kind: z.enum(["notification", "event", "data"]),
  createdAt: z.iso.datetime(),
  dueAt: z.iso.datetime(),
  firstDueAt: z.iso.datetime().optional().describe("Set after a retry, which moves `dueAt`"),
  finishedAt: z.iso.datetime().optional(),
});
export const shownSchema = detailsSchema.extend({
  message: z
    .record(z.string(), z.unknown())
    .describe("FCM's message, without a recipient or a recipient's own fields"),
  translations: z
    .record(z.string(), z.object({ title: z.string(), subtitle: z.string(), body: z.string() }).partial())
    .optional(),
});
export const historySchema = z.object({
  stepMs: count,
  points: z.array(z.object({ at: z.iso.datetime(), accepted: count, dead: count, failed: count })),
});
export const listQuery = z.object({
  state: z.enum(SEND_STATES).optional(),
  user: userSchema.optional().describe("Only the sends that name this user or a device of theirs"),
  cursor: z
    .union([z.literal(""), z.string().regex(SEND_CURSOR)], { error: "expected a page's `next`" })
    .optional(),
  limit: pageSize,
});
export const failuresSchema = z.object({
  failures: z.array(
    problemSchema
      .partial()
      .extend({ row: count, token: z.string(), user: z.string().optional(), outcome: z.string() }),
  ),
  causes: z.array(
    problemSchema.extend({ outcome: z.enum(["dead", "failed"]), count, retryable: z.boolean() }),
  ),
  next: nextCursor,
});
export const previewSchema = z.object({
  request: z.object({ message: z.record(z.string(), z.unknown()) }),
  bytes: count,
  limit: count,
  warnings,
});
