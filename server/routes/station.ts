import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { InputError } from "../../src/errors.js";
import type { ComposedMessage, Variation } from "../../src/nfc/composeMessage.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import type { Api, ApiContext } from "../api.js";
import { replyWithError } from "../errors.js";
import {
  batchSchema,
  changeSchema,
  fitSchema,
  readerField,
  readingSchema,
  recordsSchema,
  stationSchema,
  stepFields,
  tagFields,
  variationFields,
  writtenSchema,
} from "../station/shapes.js";
import type { SharedStation } from "../station/sharedStation.js";

/** Throws unless the station is switched on. */
type GetStation = () => SharedStation;

const MAX_BODY_BYTES = 1024 * 1024;
const someRecords = recordsSchema.min(1).max(1_000);

const CHANGES = {
  erase: "Wait for a tag and erase its records",
  protect: "Wait for a tag and have it demand a password for writing",
  unprotect: "Wait for a tag and remove its password",
  lock: "Wait for a tag and make it read-only, which cannot be undone",
};

const uploadSchema = z.strictObject({
  name: z
    .string()
    .regex(
      /^[^\p{Cc}\\/:*?"<>|]{1,60}$/u,
      "expected a file's name of up to 60 characters, without its folder",
    )
    .describe("Names the log, so the same name resumes a batch"),
  base64: z.base64().describe("The CSV or xlsx file"),
  reader: readerField,
  ...stepFields,
  ...variationFields,
  tagPassword: tagFields.tagPassword,
  records: someRecords
    .optional()
    .describe("With `template`, the records of every tag, in place of those that the columns make"),
  release: z.array(z.int()).optional().describe("Unconfirmed rows that may go to another tag"),
  sheet: z.string().optional(),
  encoding: z.string().optional(),
});

async function compose({
  records,
  ...variation
}: { records: unknown[] } & Variation): Promise<ComposedMessage> {
  return (await import("../../src/nfc/composeMessage.js")).composeMessage(records, variation);
}

function hangUpOf(reply: FastifyReply): AbortSignal {
  const hangUp = new AbortController();
  if (reply.raw.destroyed) hangUp.abort();
  reply.raw.once("close", () => hangUp.abort());
  return hangUp.signal;
}

/** Answers 409 when the request is valid, but the tag or the reader does not allow it. */
function replyWithConflict(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const { code, message } = error;
  if (error instanceof NfcError || code === "STATION_BUSY")
    reply.status(409).send({ error: { code, message } });
  else replyWithError(error, request, reply);
}

function tagRoutes(app: Api, shared: GetStation): void {
  app.get(
    "/v1/station",
    { schema: { summary: "Show the readers and the tags on them", response: { 200: stationSchema } } },
    async () => shared().view(),
  );

  app.post(
    "/v1/station/read",
    {
      schema: {
        summary: "Wait for a tag and read it",
        body: z.strictObject({
          ...tagFields,
          memory: z.boolean().optional().describe("Adds the memory map"),
        }),
        response: { 200: readingSchema },
      },
    },
    async ({ body }, reply) =>
      shared().use(body, hangUpOf(reply), (station, wait) => station.read({ ...wait, memory: body.memory })),
  );

  app.post(
    "/v1/station/write",
    {
      bodyLimit: MAX_BODY_BYTES,
      schema: {
        summary: "Wait for a tag, write records to it and read them back",
        body: z.strictObject({ records: someRecords, ...variationFields, ...stepFields, ...tagFields }),
        response: { 200: writtenSchema },
      },
    },
    async ({ body }, reply) =>
      shared().use(body, hangUpOf(reply), async (station, wait) => {
        const { format, protect, lock } = body;
        return station.write(await compose(body), { ...wait, format, protect, lock });
      }),
  );

  const body = z.strictObject({
    ...tagFields,
    tagId: z.string().optional().describe("Refuses any other tag"),
  });
  for (const [change, summary] of Object.entries(CHANGES) as [keyof typeof CHANGES, string][]) {
    app.post(
      `/v1/station/${change}`,
      { schema: { summary, body, response: { 200: changeSchema } } },
      async (request, reply) =>
        shared().use(request.body, hangUpOf(reply), (station, wait) =>
          station[change]({ ...wait, tagId: request.body.tagId }),
        ),
    );
  }
}

function fitRoute(app: Api): void {
  app.post(
    "/v1/station/fit",
    {
      config: { changesNothing: true },
      bodyLimit: MAX_BODY_BYTES,
      schema: {
        summary: "Check records and show their fit on each chip. Needs no reader",
        body: z.strictObject({ records: someRecords, ...variationFields }),
        response: { 200: fitSchema },
      },
    },
    async ({ body }) => {
      const { chipCapacities } = await import("../../src/nfc/tags/capacities.js");
      const { message, warnings } = await compose(body);
      const bytes = message.length;
      const chips = chipCapacities(body).map((chip) => ({ ...chip, fits: bytes <= chip.capacity }));
      return { bytes, hex: message.toString("hex"), warnings, chips };
    },
  );
}

function batchRoutes(app: Api, shared: GetStation): void {
  const path = "/v1/station/batch";
  const latest = z.object({ batch: batchSchema.nullable() });

  app.post(
    path,
    {
      schema: {
        summary: "Start writing a tag for each row of a file",
        body: uploadSchema,
        response: { 202: latest },
      },
    },
    async ({ body }, reply) => reply.status(202).send({ batch: await shared().startBatch(body) }),
  );
  app.get(
    path,
    { schema: { summary: "Show the latest batch's progress", response: { 200: latest } } },
    async () => ({ batch: shared().batch }),
  );
  app.delete(
    path,
    { schema: { summary: "Stop the batch. Its log lets it resume", response: { 200: latest } } },
    async () => {
      await shared().stopBatch();
      return { batch: shared().batch };
    },
  );
}

function simulatedTagRoutes(app: Api, shared: GetStation): void {
  const path = "/v1/station/simulated-tag";
  const response = { 200: z.object({ present: z.boolean(), simulated: z.literal(true) }) };
  const body = z.strictObject({ chip: z.string().max(100).default("ntag215") });

  app.put(
    path,
    { schema: { summary: "Put a new tag on the simulated reader", body, response } },
    async (request) => {
      shared().presentSimulated(request.body.chip);
      return { present: true, simulated: true } as const;
    },
  );
  app.delete(path, { schema: { summary: "Take the tag off the simulated reader", response } }, async () => {
    shared().removeSimulated();
    return { present: false, simulated: true } as const;
  });
}

/** The station's code loads only where it is switched on. */
export async function stationRoutes(api: Api, { nfc, environment }: ApiContext): Promise<void> {
  const opened =
    nfc && new (await import("../station/sharedStation.js")).SharedStation(nfc, environment, api.log);
  const shared: GetStation = () => {
    if (opened) return opened;
    throw new InputError("NOT_FOUND", 'The station is off. Start "pushtap serve" with --station.');
  };
  api.addHook("preClose", async () => opened?.close());
  await api.register(async (app: Api) => {
    app.setErrorHandler(replyWithConflict);
    for (const addRoutes of [tagRoutes, fitRoute, batchRoutes, simulatedTagRoutes]) addRoutes(app, shared);
  });
}
