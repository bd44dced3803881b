/** Erases a user from BullMQ's jobs: the `send` jobs of other clients, and webhooks about dead tokens. */
import { setTimeout as delay } from "node:timers/promises";
import type { Queue } from "bullmq";
import { parse, stringify } from "lossless-json";
import { isRecord } from "../../src/fcm/request/phpShapes.js";
import { keys } from "../keys.js";
import { luaScript } from "../redis/script.js";
import type { Store } from "../store.js";
import type { Person } from "./person.js";
import { rewriteList } from "./rewrite.js";

/** In the order in which a job passes through them, so that one that moves on is met again. */
const STATES = [
  "waiting-children",
  "delayed",
  "prioritized",
  "paused",
  "wait",
  "active",
  "completed",
  "failed",
];
const PAGE_SIZE = 500;
/** Pages overlap, since jobs leave a state while it is read. */
const OVERLAP = 50;
/** A job that a worker has taken becomes a send, which is searched next. It gets this long to do so. */
const ACTIVE_PATIENCE_MS = 5_000;

const findJobs = luaScript("users/findJobs");
const setData = luaScript("users/setJobData", { evenWhenFull: true });

/** PHP's JSON escapes slashes and whatever is not ASCII, and an id may be a bare number. */
function plainPartOf(text: string): string {
  return text.split(/[^\w:-]/).reduce((longest, part) => (part.length > longest.length ? part : longest));
}

/** Calls `visit` for each job whose data may hold one of the texts. It returns whether it has removed the job. */
async function visitJobs(
  { redis }: Store,
  queue: Queue,
  texts: readonly string[],
  visit: (id: string, data: string, state: string) => Promise<boolean>,
): Promise<void> {
  for (const state of texts.length > 0 ? STATES : []) {
    for (let first = 0, isDone = false; !isDone; ) {
      const reply = await findJobs(
        redis,
        queue.toKey(""),
        state,
        first,
        PAGE_SIZE,
        ...texts.map(plainPartOf),
      );
      const [count, ids] = reply as [number, string[]];
      const removed = await Promise.all(
        ids.map(async (id) => visit(id, (await redis.hget(queue.toKey(id), "data")) ?? "null", state)),
      );
      first = Math.max(0, first + count - removed.filter(Boolean).length - OVERLAP);
      isDone = count < PAGE_SIZE;
    }
  }
}

function isPerson(person: Person, field: string, value: unknown): boolean {
  if (field === "each")
    return isRecord(value) && Object.entries(value).some((entry) => isPerson(person, ...entry));
  if (/^users?$/.test(field)) return String(value) === person.user;
  return /^(token|fid)s?$/.test(field) && person.tokens.has(String(value).trim());
}

/** Returns a `send` job's data without the person, or null if it was for nobody else. Numbers stay exact. */
function requestWithout(person: Person, data: string): string | null {
  let request: unknown;
  try {
    request = parse(data);
  } catch {
    return data;
  }
  if (!isRecord(request) || !isRecord(request.to)) return data;
  for (const [field, value] of Object.entries(request.to)) {
    const isList = /^(users|tokens|fids|each)$/.test(field) && value instanceof Object;
    const all: unknown[] = isList ? Object.values(value) : [value];
    const others = all.filter((one) => !isPerson(person, field, one));
    if (others.length === all.length) continue;
    return others.length === 0
      ? null
      : (stringify({ ...request, to: { ...request.to, [field]: others } }) ?? null);
  }
  return data;
}

export async function forgetInSendJobs(store: Store, person: Person): Promise<void> {
  const queue = store.jobs.queues.express;
  const deadline = Date.now() + ACTIVE_PATIENCE_MS;
  await visitJobs(store, queue, [person.user, ...person.tokens], async (id, data, state) => {
    const rest = requestWithout(person, data);
    if (rest === data) return false;
    const isActive = async (): Promise<boolean> => (await queue.getJobState(id)) === "active";
    while (state === "active" && Date.now() < deadline && (await isActive())) await delay(50);
    const isRemoved = rest === null && (await queue.remove(id)) === 1;
    if (!isRemoved) await replaceData(store, queue, id, rest ?? "{}");
    return isRemoved;
  });
}

function replaceData({ redis }: Store, queue: Queue, id: string, data: string): Promise<unknown> {
  return setData(redis, queue.toKey(id), data);
}

/** Returns the JSON with its field `name`, which is JSON text too, changed. */
function withInner(json: string, name: string, change: (inner: Record<string, unknown>) => object): string {
  const outer = JSON.parse(json) as Record<string, string>;
  return JSON.stringify({ ...outer, [name]: JSON.stringify(change(JSON.parse(outer[name] ?? "{}"))) });
}

export async function forgetInWebhooks(store: Store, person: Person): Promise<void> {
  const tokens = [...person.tokens];
  const holdsToken = (text: string): boolean => tokens.some((token) => text.includes(token));
  const withoutTokens = (data: unknown): object => {
    const event = data as { tokens?: { token: string }[] };
    return { ...event, tokens: event.tokens?.filter(({ token }) => !person.tokens.has(token)) };
  };
  await rewriteList(store.redis, keys.webhookOutbox, (entry) => {
    const { data } = JSON.parse(entry) as { data: string };
    return holdsToken(data) ? withInner(entry, "data", withoutTokens) : entry;
  });
  const queue = store.jobs.queues.webhooks;
  const withoutInBody = (body: Record<string, unknown>): object => ({
    ...body,
    data: withoutTokens(body.data),
  });
  await visitJobs(store, queue, tokens, async (id, data) => {
    if (holdsToken(data)) await replaceData(store, queue, id, withInner(data, "body", withoutInBody));
    return false;
  });
}
