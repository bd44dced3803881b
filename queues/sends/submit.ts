import { createHash, type Hash, randomUUID } from "node:crypto";
import { InputError } from "../../src/errors.js";
import { type Content, collapseKeyOf } from "../../src/fcm/message/content.js";
import { type Audience, addressKindOf, type PreparedSend } from "../../src/fcm/message/prepare.js";
import { shortToken } from "../../src/fcm/request/addresses.js";
import type { RecipientResult } from "../../src/fcm/request/outcome.js";
import { tokenScreen } from "../../src/fcm/request/recipients.js";
import { SMALL_SEND_BYTES } from "../../src/fcm/request/sendJson.js";
import type { Store } from "../store.js";
import { recipientDetails } from "./chunks.js";
import { Names } from "./names.js";
import { ALL_DEVICES, readRecord, type SendRecord, type SendSpec, type SendSummary } from "./record.js";
import { create, type Ended } from "./scripts.js";
import { brokenStage, Stage } from "./stage.js";

export interface SubmitOptions {
  idempotencyKey?: string;
  /** Keep every message id, for a report. */
  keepAccepted?: boolean;
  /** Called for each recipient as it is read, with its result if it is repeated or malformed. */
  onRead?(refusal: RecipientResult | undefined): void;
}

/** What is known of a send that comes from another client's job. */
export interface JobOrigin {
  id: string;
  /** On this machine's clock. */
  dueAt: number;
  /** How an attempt before storing went. The job that made an unsettled one gives the send its start job later. */
  attempt?: "accepted" | "unsettled";
}

export interface Stored {
  isNew: boolean;
  ended?: Ended;
  /** Left out for a job that has nothing more to do with its send. */
  record?: SendRecord;
}

function labelOf(audience: Audience, total: number, noun: string): string {
  switch (audience.kind) {
    case "token":
    case "fid":
      return `${audience.kind} ${shortToken(audience.address)}`;
    case "topic":
    case "condition":
      return `${audience.kind} ${audience.address}`;
    case "list":
      return `${total} ${noun}${total === 1 ? "" : "s"}`;
    case "users":
      return audience.users.length === 1 ? `user ${audience.users[0]}` : `${audience.users.length} users`;
    case "all":
      return ALL_DEVICES;
  }
}

export function specOf({ audience, content, schedule }: PreparedSend, total = 1, noun = "token"): SendSpec {
  const label = labelOf(audience, total, noun);
  const platform = "address" in audience ? undefined : audience.platform;
  const user = audience.kind === "users" && audience.users.length === 1 ? audience.users[0] : undefined;
  const to = { kind: audience.kind, user };
  return { content, kind: addressKindOf(audience), label, to, platform, expiresAt: schedule.expiresAt };
}

/** Returns the name under which Redis knows the message's collapse key, if it has one. */
export function collapseNameOf(content: Content): string | undefined {
  const key = collapseKeyOf(content);
  return key && createHash("sha256").update(key).digest("base64url").slice(0, 22);
}

/** Returns what stands for a large spec in a snapshot: enough to list the send and to time it. */
function briefOf(spec: SendSpec): string {
  const { silent, data, notification, ttl, track } = spec.content;
  return JSON.stringify({ ...spec, content: { silent, data, notification, ttl, track } });
}

/** Starts the fingerprint of a request. The order of data keys does not make it another request. */
function fingerprintOf({ content, schedule, audience }: PreparedSend, project: string): Hash {
  const data = Object.entries(content.data).sort(([a], [b]) => (a < b ? -1 : 1));
  const target = audience.kind === "list" ? `list${audience.platform ?? ""}` : audience;
  return createHash("sha256").update(JSON.stringify([project, { ...content, data }, schedule, target]));
}

/** Reads the recipients into the stage, and returns the arguments of the `create` script. */
async function stageSend(
  store: Store,
  id: string,
  stage: Stage,
  send: PreparedSend,
  options: SubmitOptions,
  job?: JobOrigin,
): Promise<string[]> {
  const { audience, schedule } = send;
  const { idempotencyKey } = options;
  const project = store.projects.nameOf(send.project);
  const fingerprint = idempotencyKey === undefined ? undefined : fingerprintOf(send, project);
  const names = new Names(store, id, send);
  let noun = "token";
  let hasOwnText: true | undefined;
  if (job?.attempt === "accepted") stage.addAccepted();
  else if ("address" in audience) stage.add({ row: 1, token: audience.address });
  if (audience.kind === "users") await names.addUsers(audience.users);
  if (audience.kind === "list") {
    const screen = tokenScreen();
    await stage.fill(names.reading(audience.batches), (recipient) => {
      const details = recipientDetails(recipient);
      if (details) noun = "recipient";
      if (details?.own?.title ?? details?.own?.body) hasOwnText = true;
      fingerprint?.update(`${recipient.token}${details ? JSON.stringify(details) : ""}\n`);
      const refusal = screen(recipient);
      options.onRead?.(refusal);
      return refusal;
    });
  }

  const inRegistry = audience.kind === "users" || audience.kind === "all";
  const spec = Object.assign(specOf(send, stage.total, noun), {
    keepsAccepted: options.keepAccepted,
    hasOwnText,
  });
  if (spec.content.track) spec.content = { ...spec.content, track: id };
  const specJson = JSON.stringify(spec);
  const collapse = collapseNameOf(send.content);
  const description = {
    project,
    keepMs: store.keepMs,
    names: names.pack(),
    total: inRegistry ? await store.devices(project).count(audience) : stage.total,
    audience: inRegistry ? JSON.stringify(audience) : undefined,
    at: schedule.at,
    delayMs: job ? job.dueAt - Date.now() : (schedule.delayMs ?? 0),
    expiresAt: schedule.expiresAt,
    brief: specJson.length > SMALL_SEND_BYTES ? briefOf(spec) : undefined,
    collapse,
    orderedAt: collapse && job && Math.max(job.dueAt, schedule.at ?? 0),
    job: job && (job.attempt ?? "untried"),
    idempotencyKey: idempotencyKey && createHash("sha256").update(idempotencyKey).digest("base64url"),
    fingerprint: fingerprint?.digest("base64url"),
  };
  return [JSON.stringify(description), stage.pack(), specJson];
}

/** Stores a send with its start job in one atomic step, or finds that it was stored before. */
export async function storeSend(
  store: Store,
  send: PreparedSend,
  options: SubmitOptions,
  job?: JobOrigin,
): Promise<Stored> {
  const id = job?.id ?? randomUUID();
  const stage = new Stage(store.redis);
  try {
    const args = await stageSend(store, id, stage, send, options, job);
    const [verdict, ended, snapshot] = await create(store.redis, id, ...args);
    const record = snapshot ? readRecord(snapshot) : undefined;
    if (verdict === "broken") throw brokenStage();
    if (verdict !== "conflict") return { isNew: verdict === "created", ended, record };
    throw new InputError(
      "IDEMPOTENCY_CONFLICT",
      `This idempotency key was used for a different request, send ${record?.summary.id}. Use a new key for a new message.`,
    );
  } catch (error) {
    await stage.discard();
    throw error;
  }
}

/** Queues a send. Once this resolves, the whole send is in Redis. */
export async function submitSend(
  store: Store,
  send: PreparedSend,
  options: SubmitOptions = {},
): Promise<SendSummary> {
  if (options.idempotencyKey !== undefined && !/^[^\n]{1,255}$/.test(options.idempotencyKey)) {
    throw new InputError("INVALID_REQUEST", "An idempotency key has 1 to 255 characters.");
  }
  const { record, isNew } = await storeSend(store, send, options);
  if (!record) throw brokenStage();
  return isNew ? record.summary : { ...record.summary, replayed: true };
}
