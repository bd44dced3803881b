import type { Redis } from "ioredis";
import { apsOf, type Content } from "../../src/fcm/message/content.js";
import { msLeft } from "../../src/fcm/message/expiry.js";
import type { Audience, RegistryAudience } from "../../src/fcm/message/prepare.js";
import type { AddressKind } from "../../src/fcm/request/addresses.js";
import { type Problem, problemOf, type Summary } from "../../src/fcm/request/outcome.js";
import { WORKER_SILENCE_MS } from "../heartbeat.js";
import { keys } from "../keys.js";
import type { LargeData } from "../largeData.js";

/** A send this small is finished by its start job, and overtakes broadcasts. */
export const EXPRESS_SIZE = 20;

/** The label of a send to all. */
export const ALL_DEVICES = "all devices";

export const SEND_STATES = ["scheduled", "sending", "paused", "done", "cancelled"] as const;

export interface SendSummary extends Summary {
  id: string;
  state: (typeof SEND_STATES)[number];
  /** Why the send is paused, or what a send that is `sending` waits for. */
  reason?: Problem;
  /** The idempotency key was used before: this is that first send, and nothing new was queued. */
  replayed?: true;
  /** How many of the users that the send names had no device. Absent if there were none. */
  usersWithoutDevice?: number;
  /** How many users or devices have reported an open. Present if the send is tracked, or once one has. */
  opened?: number;
}

export interface Cause extends Problem {
  outcome: "dead" | "failed";
  count: number;
  /** Whether a retry of the send tries these recipients again. */
  retryable: boolean;
}

/** The part of a send that never changes. */
export interface SendSpec {
  content: Content;
  kind: AddressKind;
  /** The recipients in a few words, with no whole token. */
  label: string;
  /** Whom the request named. `user` is set if that was one user. */
  to: { kind: Audience["kind"]; user?: string };
  /** Users' devices are narrowed to this platform. */
  platform?: RegistryAudience["platform"];
  expiresAt?: number;
  /** Whether the message ids of accepted recipients are kept, for a report. */
  keepsAccepted?: boolean;
  /** Whether a recipient brings a title or body of its own. */
  hasOwnText?: true;
}

/** A send as Redis held it at `now`. Times are epoch milliseconds on Redis's clock. */
export interface SendRecord {
  now: number;
  /** The same moment on this machine's clock. */
  readAt: number;
  summary: SendSummary;
  spec: SendSpec;
  project: string;
  createdAt: number;
  dueAt: number;
  finishedAt?: number;
  round: number;
  /** How many recipients were put in chunks, or after a retry, how many that queued again. */
  size: number;
  /** Set until all devices are looked up, which starts when the send is due. */
  audience?: RegistryAudience;
  /** The size of the large data that has stayed in Redis: `spec` then lacks its translations, or `audience` its users. */
  unreadBytes: number;
  /** Between the windows of a send to all: where the next one starts, and about how many devices follow. */
  cursor?: string;
  unread?: number;
  causes: Cause[];
  /** The send is tried before it is stored, so nothing can cancel it yet. */
  isUnstored?: true;
  /** The one user whom all recipients belonged to when the send was stored. */
  owner?: string;
  /** Rises whenever a user is taken out of the send. */
  exclusions?: number;
  /** How many outcomes are kept under their users. */
  noted?: number;
  /** After a retry: when the send was due at first, and the round that the latest retry began. */
  firstDueAt?: number;
  retryRound?: number;
}

/** A script's view of a send. `fields` is the send's hash as JSON, without the spec. */
export type Snapshot = [
  id: string,
  now: number,
  fields: string,
  spec: string | null,
  pauseReason: string | null,
  workers?: number,
];

type Fields = Record<string, string | undefined>;

function causesOf(fields: Fields): Cause[] {
  const causes: Cause[] = [];
  for (const [name, count] of Object.entries(fields)) {
    if (!name.startsWith("count:")) continue;
    const [, list, outcome, code = ""] = name.split(":");
    const message = JSON.parse(fields[name.replace("count:", "why:")] ?? '""') as string;
    causes.push({ outcome, code, message, count: Number(count), retryable: list === "failed" } as Cause);
  }
  return causes.sort((a, b) => b.count - a.count);
}

function parsed<Value>(json: string | null | undefined): Value | undefined {
  return json ? (JSON.parse(json) as Value) : undefined;
}

function readSpec(json: string): SendSpec {
  const spec = JSON.parse(json) as SendSpec;
  if (spec.to) return spec;
  // Older releases kept only the label.
  const [toUsers, user] = /^(?:user (.*)|\d+ users)$/s.exec(spec.label) ?? [];
  return { ...spec, to: { kind: spec.label === ALL_DEVICES ? "all" : toUsers ? "users" : "list", user } };
}

export function readRecord([id, now, json, spec, pauseReason, workers]: Snapshot): SendRecord | undefined {
  if (!spec) return undefined;
  const fields = JSON.parse(json) as Fields;
  const [createdAt, dueAt] = [Number(fields.createdAt), Number(fields.dueAt)];
  const ending = fields.ending as "done" | "cancelled" | undefined;
  const state = ending ?? (dueAt > now ? "scheduled" : pauseReason ? "paused" : "sending");
  const { total = 0, accepted = 0, dead = 0, failed = 0, skipped = 0 } = fields;
  const summary: SendSummary = {
    id,
    state,
    total: +total,
    accepted: +accepted,
    dead: +dead,
    failed: +failed,
    skipped: +skipped,
    pending: +total - +accepted - +dead - +failed - +skipped,
  };
  const stored = readSpec(spec);
  if (fields.usersWithoutDevice) summary.usersWithoutDevice = Number(fields.usersWithoutDevice);
  if (fields.opened || stored.content.track) summary.opened = Number(fields.opened ?? 0);
  if (state === "paused") summary.reason = parsed(pauseReason);
  if (state === "sending" && Number(fields.retryAt) > now) summary.reason = parsed(fields.retryWhy);
  const isOverdue = now - Math.max(createdAt, dueAt) > WORKER_SILENCE_MS;
  if (state === "sending" && workers === 0 && isOverdue) summary.reason = problemOf("NO_WORKER");
  return {
    now,
    readAt: Date.now(),
    summary,
    spec: stored,
    project: fields.project ?? "",
    createdAt,
    dueAt,
    finishedAt: parsed(fields.finishedAt),
    round: Number(fields.round),
    size: Number(fields.size),
    audience: parsed(fields.audience),
    unreadBytes: Number(fields.unreadBytes ?? 0),
    cursor: fields.cursor,
    unread: parsed(fields.unread),
    causes: dead || failed ? causesOf(fields) : [],
    owner: fields.owner ?? stored.to.user,
    exclusions: parsed(fields.exclusions),
    noted: parsed(fields.noted),
    firstDueAt: parsed(fields.firstDueAt),
    retryRound: parsed(fields.retryRound),
  };
}

/** Returns the record with the named fields read whole. */
export async function wholeRecord(
  redis: Redis,
  record: SendRecord,
  fields = ["spec", "audience"],
): Promise<SendRecord> {
  if (record.unreadBytes === 0) return record;
  const [spec, audience] = await redis.hmget(keys.send(record.summary.id), ...fields);
  return {
    ...record,
    spec: spec ? readSpec(spec) : record.spec,
    audience: parsed(audience) ?? record.audience,
  };
}

/** Runs `work` on the whole record, when its large data has its turn. */
export function withLargeData<Result>(
  redis: Redis,
  turns: LargeData,
  record: SendRecord,
  work: (whole: SendRecord) => Promise<Result>,
): Promise<Result> {
  if (record.unreadBytes === 0) return work(record);
  return turns.read(record.unreadBytes, async () => work(await wholeRecord(redis, record)));
}

export function msToExpiry({ spec, dueAt, now }: SendRecord): number {
  return msLeft(spec.content, { now, dueAt, expiresAt: spec.expiresAt });
}

/** How long until a worker must act on the send. One that expires before it is due ends at its expiry. */
export function msUntilStart(record: SendRecord): number {
  return Math.max(0, Math.min(record.dueAt - record.now, msToExpiry(record)));
}

export function isExpress({ size, audience }: SendRecord): boolean {
  return size <= EXPRESS_SIZE && !audience;
}

export function isFinished({ state }: SendSummary): boolean {
  return state === "done" || state === "cancelled";
}

/** A summary with what a list of sends shows beside it. */
export interface SendDetails extends SendSummary {
  project: string;
  to: string;
  title?: string;
  event?: string;
  kind: "notification" | "event" | "data";
  createdAt: string;
  dueAt: string;
  /** Set after a retry, which moves `dueAt`. */
  firstDueAt?: string;
  finishedAt?: string;
}

function kindOf({ content, hasOwnText }: SendSpec): SendDetails["kind"] {
  const { silent, display, translations, overrides, data } = content;
  const isShown = !silent || overrides?.android?.notification || apsOf(overrides).alert;
  if (isShown || ((hasOwnText || translations) && !display?.dataOnly)) return "notification";
  return data.event === undefined ? "data" : "event";
}

export function detailsOf(record: SendRecord): SendDetails {
  const { summary, spec, project, createdAt, dueAt, firstDueAt, finishedAt } = record;
  const { notification, data } = spec.content;
  return {
    ...summary,
    project,
    to: spec.label,
    title: notification?.title ?? notification?.body,
    event: data.event,
    kind: kindOf(spec),
    createdAt: new Date(createdAt).toISOString(),
    dueAt: new Date(dueAt).toISOString(),
    firstDueAt: firstDueAt === undefined ? undefined : new Date(firstDueAt).toISOString(),
    finishedAt: finishedAt === undefined ? undefined : new Date(finishedAt).toISOString(),
  };
}
