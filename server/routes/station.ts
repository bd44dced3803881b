import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { InputError, PushtapError } from "../../src/errors.js";
import type { ComposedMessage, Variation } from "../../src/nfc/composeMessage.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import type { Station, TagChange, TagOptions } from "../../src/nfc/station.js";
import { type MasterKeyOptions, masterKeyOptions, passwordWarnings } from "../../src/nfc/writeOptions.js";
import { withRemedy } from "../../src/remedies.js";
import type { Environment } from "../../src/settings/environment.js";
import type { Api, ApiContext } from "../api.js";
import { replyWithError } from "../errors.js";
import type { Kiosk } from "../station/kiosk.js";
import { STATION_REMEDIES } from "../station/remedies.js";
import {
  batchSchema,
  changeSchema,
  fitSchema,
  protectionField,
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

const changeFields = { ...tagFields, tagId: z.string().optional().describe("Refuses any other tag") };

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
  redo: z.array(z.int()).optional().describe("Written rows that go to a new tag"),
  matchUid: z.boolean().optional().describe("Writes each row to the tag that its `uid` column names"),
  overwrite: z
    .string()
    .optional()
    .describe("The UID of the tag that lies on the reader, to write over its message"),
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

function masterKeysFor({ sun }: { sun?: boolean | undefined }, environment: Environment): MasterKeyOptions {
  return sun ? masterKeyOptions(environment) : {};
}

/** Adds the remedy, and answers 409 when the request is valid but the tag or the reader does not allow it. */
function replyWithRefusal(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  if (error instanceof PushtapError)
    error.message = withRemedy(error.message, error.remedy, STATION_REMEDIES);
  const { code, message } = error;
  if (error instanceof NfcError || code === "STATION_BUSY")
    reply.status(409).send({ error: { code, message } });
  else replyWithError(error, request, reply);
}

function tagRoutes(app: Api, shared: GetStation, environment: Environment): void {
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
        const { onlyEmpty, format, protect, lock } = body;
        const steps = { onlyEmpty, format, protect, lock, ...masterKeysFor(body, environment) };
        return station.write(await compose(body), { ...wait, ...steps });
      }),
  );
}

function changeRoutes(app: Api, shared: GetStation, environment: Environment): void {
  const response = { 200: changeSchema.extend({ warnings: z.array(z.string()).optional() }) };
  const body = z.strictObject(changeFields);
  const change = async (
    request: z.output<typeof body> & { oldTagPassword?: string },
    reply: FastifyReply,
    work: (station: Station, options: TagOptions) => Promise<TagChange>,
  ): Promise<z.output<(typeof response)[200]>> => {
    const warnings = passwordWarnings(request.tagPassword, request.oldTagPassword);
    const result = await shared().use(request, hangUpOf(reply), (station, wait) =>
      work(station, { ...wait, tagId: request.tagId }),
    );
    return warnings.length > 0 ? { ...result, warnings } : result;
  };

  const sun = z
    .boolean()
    .optional()
    .describe("Also restores a signing tag's factory keys, under PUSHTAP_SUN_KEY");
  app.post(
    "/v1/station/erase",
    { schema: { summary: "Wait for a tag and erase its records", body: body.extend({ sun }), response } },
    async ({ body }, reply) =>
      change(body, reply, (station, options) =>
        station.erase({ ...options, ...masterKeysFor(body, environment) }),
      ),
  );

  const protectBody = body.extend({
    protect: protectionField.optional().describe("With `read`, reading needs the password too"),
    oldTagPassword: tagFields.tagPassword.describe("The password that the tag has now, to change it"),
  });
  app.post(
    "/v1/station/protect",
    { schema: { summary: "Wait for a tag and set or change its password", body: protectBody, response } },
    async ({ body }, reply) => {
      const { protect, oldTagPassword } = body;
      return change(body, reply, (station, options) =>
        station.protect({ ...options, protect, oldTagPassword }),
      );
    },
  );

  const others = {
    unprotect: "Wait for a tag and remove its password",
    lock: "Wait for a tag and make it read-only, which cannot be undone",
  };
  for (const [name, summary] of Object.entries(others) as [keyof typeof others, string][]) {
    app.post(`/v1/station/${name}`, { schema: { summary, body, response } }, async (request, reply) =>
      change(request.body, reply, (station, options) => station[name](options)),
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

function batchRoutes(app: Api, shared: GetStation, environment: Environment): void {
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
    async ({ body }, reply) =>
      reply
        .status(202)
        .send({ batch: await shared().startBatch({ ...body, ...masterKeysFor(body, environment) }) }),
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
  const body = z.strictObject({
    chip: z.string().max(100).default("ntag215"),
    again: z.boolean().optional().describe("Taps the last tag again"),
  });

  app.put(
    path,
    { schema: { summary: "Put a tag on the simulated reader", body, response } },
    async (request) => {
      shared().presentSimulated(request.body.again ? undefined : request.body.chip);
      return { present: true, simulated: true } as const;
    },
  );
  app.delete(path, { schema: { summary: "Take the tag off the simulated reader", response } }, async () => {
    shared().removeSimulated();
    return { present: false, simulated: true } as const;
  });
}

/** The station's code loads only where it is switched on. */
export async function stationRoutes(api: Api, context: ApiContext): Promise<void> {
  const { nfc, environment } = context;
  const opened =
    nfc && new (await import("../station/sharedStation.js")).SharedStation(nfc, environment, api.log);
  const shared: GetStation = () => {
    if (opened) return opened;
    throw new InputError("NOT_FOUND", 'The station is off. Start "pushtap serve" with --station.');
  };
  api.addHook("preClose", async () => opened?.close());
  if (nfc?.kiosk) {
    const { start } = (await import("../station/kiosk.js")).Kiosk;
    let kiosk: Kiosk | undefined;
    api.addHook("onReady", async () => {
      kiosk = await start(nfc, context, api.log, () => shared().isInBatch);
    });
    api.addHook("onClose", async () => kiosk?.close());
  }
  await api.register(async (app: Api) => {
    app.setErrorHandler(replyWithRefusal);
    for (const addRoutes of [tagRoutes, changeRoutes, fitRoute, batchRoutes, simulatedTagRoutes])
      addRoutes(app, shared, environment);
  });
}
