/** One user's record. It reads only that user's keys and a page of sends, so other users' data does not slow it. */
import { keys } from "../keys.js";
import { luaScript } from "../redis/script.js";
import { isExcluded } from "../sends/exclusions.js";
import { indexOldSends } from "../sends/list.js";
import { readNotes } from "../sends/outcomes.js";
import { detailsOf, readRecord } from "../sends/record.js";
import { read } from "../sends/scripts.js";
import type { Store } from "../store.js";
import { type Holdings, holdingsOf } from "./holdings.js";
import { outcomeFor } from "./outcome.js";
import type { RecordQuery } from "./requests.js";
import type { UserRecord, UserSend } from "./shapes.js";

type Place = [id: string, time: number];

const listSends = luaScript("users/listSends");

/** The latest first, in the order of a sorted set. */
function compare([id, time]: Place, [otherId, otherTime]: Place): number {
  return otherTime - time || (otherId < id ? -1 : Number(otherId > id));
}

async function userSend({ redis }: Store, user: string, holdings: Holdings, id: string): Promise<UserSend[]> {
  const [snapshot, lines, namedAt] = await Promise.all([
    read(redis, id),
    redis.hget(keys.outcomes(id), `u${user}`),
    redis.zscore(keys.sendsOfUser(user), id),
  ]);
  const record = readRecord(snapshot);
  if (!record) return [];
  const isOtherProjectsTopic =
    record.spec.kind === "topic" &&
    namedAt === null &&
    !holdings.topics.some(
      ({ project, name }) => project === record.project && record.spec.label === `topic ${name}`,
    );
  if (isOtherProjectsTopic) return [];
  const { outcomes, openedAt } = readNotes(lines);
  const { project, to, title, event, kind, dueAt, firstDueAt = dueAt } = detailsOf(record);
  const isWithdrawn = await isExcluded(redis, record, user);
  return [
    {
      id,
      ...outcomeFor({ record, user, holdings, outcomes, isOpened: openedAt !== undefined, isWithdrawn }),
      project,
      to,
      title,
      event,
      kind,
      dueAt: firstDueAt,
      openedAt: openedAt === undefined ? undefined : new Date(openedAt).toISOString(),
    },
  ];
}

export async function readUser(
  store: Store,
  user: string,
  { limit, cursor }: RecordQuery,
): Promise<UserRecord> {
  await indexOldSends(store);
  const [holdings, isNamed] = await Promise.all([
    holdingsOf(store, user),
    store.redis.exists(keys.sendsOfUser(user)),
  ]);
  // A mistyped id must not look like a user who has missed every broadcast.
  const isKnown = isNamed || Object.values(holdings).some((list) => list.length > 0);
  const indexes = [
    `user:${user}`,
    ...(isKnown ? ["all"] : []),
    ...holdings.topics.map(({ name }) => `topic:${name}`),
  ];
  const [, time = "", lastId = ""] = /^(\d+)-(.*)/.exec(cursor ?? "") ?? [];
  const found = (await listSends(store.redis, user, limit + 1, time, ...indexes)) as Place[];
  const places = [...new Map(found)]
    .filter((place) => !time || compare(place, [lastId, Number(time)]) > 0)
    .sort(compare);
  const page = places.slice(0, limit);
  const sends = await Promise.all(page.map(([id]) => userSend(store, user, holdings, id)));
  const last = places.length > limit ? page.at(-1) : undefined;
  return { id: user, ...holdings, sends: sends.flat(), next: last ? `${last[1]}-${last[0]}` : null };
}
