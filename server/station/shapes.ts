import { z } from "zod";
import { problemSchema } from "../shapes.js";

/** Below the five minutes after which HTTP clients and proxies tend to give up. */
const MAX_WAIT_SECONDS = 240;

export const readerField = z.string().optional().describe("Part of a reader's name");

export const waitFields = {
  reader: readerField,
  timeout: z.number().positive().max(MAX_WAIT_SECONDS).default(30).describe("Seconds to wait for a tag"),
};

export const tagFields = {
  ...waitFields,
  tagPassword: z
    .string()
    .min(1)
    .max(1_000)
    .optional()
    .describe("Eight hex digits, or text. The default is PUSHTAP_TAG_PASSWORD"),
};

export const protectionField = z.enum(["write", "read"]);
const mirrorField = z.enum(["uid", "counter", "both"]);

export const variationFields = {
  template: z.boolean().optional().describe("Fills in `{uid}`, and in a batch each `{column}`"),
  mirror: mirrorField.optional().describe("Has an NTAG21x fill in `{uid}` and `{counter}` at each tap"),
  sun: z
    .boolean()
    .optional()
    .describe("Has an NTAG 424 DNA sign the link at each tap, under PUSHTAP_SUN_KEY"),
};

export const stepFields = {
  onlyEmpty: z.boolean().optional().describe("Refuses a tag that holds a message"),
  format: z.boolean().optional().describe("Formats a blank tag first, which cannot be undone"),
  protect: protectionField
    .optional()
    .describe("Then has the tag demand `tagPassword` for writing, or for reading too"),
  lock: z.boolean().optional().describe("Then makes the tag read-only, which cannot be undone"),
};

/** The codec checks each record, as its messages name the mistake better than a union's would. */
export const recordsSchema = z
  .array(z.looseObject({ type: z.string() }))
  .describe('NDEF records, such as {"type":"uri","uri":"https://example.com"}');

export const changeSchema = z.object({
  tagId: z.string(),
  chip: z.string(),
  reader: z.string(),
  simulated: z.boolean(),
});

export const writtenSchema = changeSchema.extend({
  bytes: z.int(),
  capacity: z.int(),
  hex: z.string(),
  warnings: z.array(z.string()),
});

const regionSchema = z.object({
  kind: z.string(),
  label: z.string(),
  offset: z.int(),
  length: z.int(),
  hex: z.string().nullable().describe("`null` where the chip does not let the bytes be read"),
});

export const readingSchema = changeSchema.extend({
  content: z.string(),
  type: z.string(),
  tagInfo: z.object({
    capacity: z.int(),
    usedSize: z.int(),
    isWritable: z.boolean(),
    technologies: z.array(z.string()),
    canMakeReadOnly: z.boolean(),
  }),
  family: z.string(),
  state: z.enum(["ndef", "blank", "foreign"]),
  records: recordsSchema,
  hex: z.string(),
  problem: z.string().optional(),
  protection: protectionField.optional().describe("What the tag demands a password for"),
  mirror: mirrorField.optional(),
  sun: z.boolean().optional().describe("Whether the tag signs its link"),
  memory: z.object({ blockSize: z.int(), regions: z.array(regionSchema) }).optional(),
});

export const stationSchema = z.object({
  simulated: z.boolean(),
  readers: z.array(
    z.object({
      name: z.string(),
      card: z.enum(["none", "tag", "contact"]),
      tag: readingSchema
        .optional()
        .describe("Follows shortly after `card` becomes `tag`, unless a batch runs"),
      error: problemSchema.optional().describe("Why the tag cannot be read"),
    }),
  ),
  problem: z.object({ reason: z.string(), message: z.string(), fix: z.string() }).optional(),
  simulatedChips: z.array(z.string()).describe("What can be put on a simulated reader"),
});

export const fitSchema = z.object({
  bytes: z.int(),
  hex: z.string(),
  warnings: z.array(z.string()),
  chips: z.array(z.object({ name: z.string(), capacity: z.int(), fits: z.boolean() })),
});
export type Fit = z.output<typeof fitSchema>;

const rowSchema = z.object({ row: z.int(), label: z.string(), tagId: z.string().optional() });

export const batchSchema = z.object({
  name: z.string(),
  state: z.enum(["running", "done", "stopped"]),
  simulated: z.boolean(),
  total: z.int(),
  written: z.int(),
  pending: z.int(),
  alreadyWritten: z
    .int()
    .optional()
    .describe("Once the batch has ended: the rows that its log had before this run"),
  unconfirmed: z.array(z.object({ row: z.int(), tagId: z.string() })),
  next: rowSchema
    .extend({ byUid: z.boolean().optional().describe("Any tag that a row names may come") })
    .optional()
    .describe("The row that waits for a tag, or for the one with `tagId`"),
  recent: z
    .array(
      rowSchema.extend({
        event: z.enum(["written", "repeated", "skipped", "failed"]),
        message: z.string().optional(),
        reason: z.enum(["unlisted", "present", "replaced"]).optional().describe("Why the tag was skipped"),
      }),
    )
    .describe("The latest tags, newest first"),
  warnings: z.array(z.string()),
  log: z.string(),
  stopped: problemSchema.optional(),
});
export type BatchView = z.output<typeof batchSchema>;
