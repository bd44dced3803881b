import { keys } from "../keys.js";
import { luaScript } from "../redis/script.js";
import type { Store } from "../store.js";
import { readRecord, type SendRecord, type SendSummary } from "./record.js";
import { indexOld, read } from "./scripts.js";

const PAGE_SIZE = 200;

/** The sections of the list, in their order. Scheduled sends come soonest first, and the others latest first. */
const [RUNNING, FINISHED, SCHEDULED] = [0, 1, 2];
const SECTION_OF = {
  sending: RUNNING,
  paused: RUNNING,
  done: FINISHED,
  cancelled: FINISHED,
  scheduled: SCHEDULED,
};

/** A send's place in the list. As `section-time-id` it is a cursor. */
type Place = [section: number, time: number, id: string];

export const SEND_CURSOR = /^[0-2]-\d{1,15}-[\w-]{1,100}$/;

const readSection = luaScript(["shared/place", "sends/listSection"]);
const readUser = luaScript(["shared/place", "sends/listUser"]);
const setOnce = luaScript("setOnce", { evenWhenFull: true });

export async function indexOldSends({ redis }: Store): Promise<void> {
  if (await redis.exists(keys.sendsIndexed)) return;
  for (let cursor = "0", isDone = false; !isDone; isDone = cursor === "0") {
    const [next, flat] = await redis.zscan(keys.recentSends, cursor, "COUNT", PAGE_SIZE);
    await Promise.all(flat.map((id, at) => at % 2 === 0 && indexOld(redis, id, flat[at + 1] ?? 0)));
    cursor = next;
  }
  await setOnce(redis, "sends:indexed", 1);
}

function compare([section, time, id]: Place, [otherSection, otherTime, otherId]: Place): number {
  const ascending = time - otherTime || (id < otherId ? -1 : Number(id > otherId));
  return section - otherSection || (section === SCHEDULED ? ascending : -ascending);
}

export interface SendQuery {
  limit: number;
  state?: SendSummary["state"];
  /** Only the sends that name this user. A send to `all` names none. */
  user?: string;
  /** A page's `next`. */
  cursor?: string;
}

/** The places that may match, in order, from `after` on. */
async function* candidates(
  { redis }: Store,
  { state, user }: SendQuery,
  after?: Place,
): AsyncGenerator<Place[]> {
  if (user !== undefined) {
    yield ((await readUser(redis, user)) as Place[]).sort(compare);
    return;
  }
  for (const section of state ? [SECTION_OF[state]] : [RUNNING, FINISHED, SCHEDULED]) {
    if (after && section < after[0]) continue;
    let from = section === after?.[0] ? after.slice(1) : [];
    for (;;) {
      const places = (await readSection(
        redis,
        section,
        PAGE_SIZE,
        Number(state === "cancelled"),
        ...from,
      )) as Place[];
      from = places.at(-1)?.slice(1) ?? [];
      yield places.filter((place) => place[0] === section);
      if (places.length < PAGE_SIZE) break;
    }
  }
}

export interface SendPage {
  sends: SendRecord[];
  /** The cursor of the next page. */
  next: string | null;
}

/** Lists running sends, then finished ones, then scheduled ones. */
export async function listSends(store: Store, query: SendQuery): Promise<SendPage> {
  const { limit, state, cursor } = query;
  const [section, time, ...id] = cursor?.split("-") ?? [];
  let last: Place | undefined = cursor ? [Number(section), Number(time), id.join("-")] : undefined;
  await indexOldSends(store);
  const sends = new Map<string, SendRecord>();
  for await (const found of candidates(store, query, last)) {
    const places = found.filter((place) => !last || compare(place, last) > 0);
    while (places.length > 0) {
      const some = places.splice(0, state ? PAGE_SIZE : limit + 1 - sends.size);
      const snapshots = await Promise.all(some.map(([, , id]) => read(store.redis, id)));
      for (const [index, record] of snapshots.map(readRecord).entries()) {
        if (!record || (state && record.summary.state !== state)) continue;
        if (sends.size === limit) return { sends: [...sends.values()], next: last?.join("-") ?? null };
        // A send that finishes during the search is met twice, and listed once.
        sends.set(record.summary.id, record);
        last = some[index];
      }
    }
  }
  return { sends: [...sends.values()], next: null };
}
