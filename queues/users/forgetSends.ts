/** Erases a user from the stored sends. A blank takes each recipient's place, so nobody else's message or count moves. */
import type { RegistryAudience } from "../../src/fcm/message/prepare.js";
import { shortToken } from "../../src/fcm/request/addresses.js";
import { problemOf } from "../../src/fcm/request/outcome.js";
import { keys } from "../keys.js";
import { luaScript } from "../redis/script.js";
import { packRecipients, unpackChunk } from "../sends/chunks.js";
import { exclude, FORGOTTEN } from "../sends/exclusions.js";
import { wellFormed } from "../sends/outcomes.js";
import type { SendSpec } from "../sends/record.js";
import { cancel, sendScript } from "../sends/scripts.js";
import type { ResultEntry } from "../sends/tally.js";
import type { Store } from "../store.js";
import type { Person } from "./person.js";
import { rewriteField, rewriteList } from "./rewrite.js";

const ERASED: SendSpec = {
  content: { silent: true, data: {} },
  kind: "token",
  label: "a forgotten user",
  to: { kind: "users" },
};
/** The short form of a shorter token says too little to tell whose it is. */
const TELLING_TOKEN_LENGTH = 22;

const findSends = luaScript("users/findSends");
const eraseMessage = sendScript<null>("users/eraseMessage", { evenWhenFull: true });

function withoutUser(person: Person, stored: string): string {
  const audience = person.mayBeIn(stored) ? (JSON.parse(stored) as RegistryAudience) : undefined;
  if (audience?.kind !== "users") return stored;
  return JSON.stringify({ ...audience, users: audience.users.filter((user) => user !== person.user) });
}

function blankedChunk(person: Person, stored: string): string {
  const recipients = person.mayBeIn(stored) ? unpackChunk("", stored).recipients : [];
  if (!recipients.some((recipient) => person.is(recipient))) return stored;
  const blanked = recipients.map((one) => (person.is(one) ? { row: one.row, ...FORGOTTEN } : one));
  return stored.slice(0, stored.indexOf("[")) + packRecipients(blanked);
}

async function eraseChunks({ redis }: Store, id: string, person: Person): Promise<boolean> {
  let hasChanged = false;
  for (let cursor = "0", isDone = false; !isDone; isDone = cursor === "0") {
    const [next, flat] = await redis.hscan(keys.chunks(id), cursor, "COUNT", 50);
    for (const [at, name] of flat.entries()) {
      if (at % 2 === 1 || !person.mayBeIn(flat[at + 1] ?? "")) continue;
      if (await rewriteField(redis, keys.chunks(id), name, (text) => blankedChunk(person, text)))
        hasChanged = true;
    }
    cursor = next;
  }
  return hasChanged;
}

async function eraseResults({ redis }: Store, id: string, list: string, person: Person): Promise<boolean> {
  let isQuoted = false;
  const hasChanged = await rewriteList(redis, keys.results(id, list), (stored) => {
    if (!person.mayBeIn(stored)) return stored;
    const [row, token, outcome, detail, more] = JSON.parse(stored) as ResultEntry;
    if (!person.is({ token, ...more })) return stored;
    isQuoted ||= detail === "INVALID_ENTRY" && !more?.message;
    return JSON.stringify([row, FORGOTTEN.token, outcome, detail, { user: FORGOTTEN.user }]);
  });
  // A cause keeps the message of its first entry, which may quote that entry.
  const general = JSON.stringify(problemOf("INVALID_ENTRY").message);
  if (isQuoted) await rewriteField(redis, keys.send(id), "why:rejected:failed:INVALID_ENTRY", () => general);
  return hasChanged;
}

/** Returns whether the send held anything of the person. */
async function eraseRecipient(store: Store, id: string, person: Person): Promise<boolean> {
  const { redis } = store;
  // From here on no worker stores the person again, not even with the results of a message that is on its way.
  await exclude(redis, id, "forgotten", person);
  const erased = [
    await rewriteField(redis, keys.send(id), "audience", (stored) => withoutUser(person, stored)),
    await eraseChunks(store, id, person),
    await eraseResults(store, id, "failed", person),
    await eraseResults(store, id, "rejected", person),
    await eraseResults(store, id, "accepted", person),
    await redis.hdel(keys.outcomes(id), `u${person.user}`),
    await redis.srem(keys.users(id), person.user),
  ];
  return erased.some(Boolean);
}

async function eraseOwnSend(store: Store, id: string, person: Person): Promise<void> {
  await cancel(store.redis, id, 0);
  await eraseRecipient(store, id, person);
  await eraseMessage(store.redis, id, JSON.stringify(ERASED));
}

/** Searches every kept send, since a token may have been named before it was this user's. Returns how many held the person. */
export async function forgetInSends(store: Store, person: Person): Promise<number> {
  const wanted = JSON.stringify({
    user: wellFormed(person.user),
    traces: person.traces,
    deviceIds: person.deviceIds,
    userLabels: [JSON.stringify(`user ${person.user}`)],
    tokenLabels: [...person.tokens]
      .filter(({ length }) => length >= TELLING_TOKEN_LENGTH)
      .flatMap((token) => ["token", "fid"].map((kind) => JSON.stringify(`${kind} ${shortToken(token)}`))),
  });
  const seen = new Set<string>();
  const isNew = (id: string): boolean => !seen.has(id) && Boolean(seen.add(id));
  let count = 0;
  for (const index of ["unfinished", `user:${person.user}`, "recent"]) {
    for (let cursor = "0", isDone = false; !isDone; isDone = cursor === "0") {
      const [next, shared, own] = (await findSends(store.redis, index, cursor, wanted)) as [
        string,
        string[],
        string[],
      ];
      count += (await Promise.all(own.filter(isNew).map((id) => eraseOwnSend(store, id, person)))).length;
      for (const id of shared.filter(isNew)) count += Number(await eraseRecipient(store, id, person));
      cursor = next;
    }
  }
  return count;
}
