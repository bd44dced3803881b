import { submitSend } from "../queues/sends/submit.js";
import { openStore, type Store } from "../queues/store.js";
import { usersIn } from "../queues/users/userClient.js";
import { prepareMany } from "../src/fcm/message/prepare.js";
import type { Target } from "../src/fcm/request/types.js";
import { type Benchmark, comparison, type Figure, median, scaled, whole } from "./benchmark.js";
import { benchToken, NOTIFICATION } from "./push/recipients.js";
import { Testbed } from "./push/testbed.js";

const OTHERS = scaled(100_000);
const GROUP_SIZE = 100;
const OWN_SENDS = 20;
const READS = 300;

function send(store: Store, to: Target): Promise<unknown> {
  return submitSend(store, prepareMany({ to, ...NOTIFICATION, delay: "1h" }));
}

/** Each other user gets a device, a send of their own, and a share in one to a hundred users. */
async function addOthers(store: Store): Promise<void> {
  for (let first = 1; first <= OTHERS; first += GROUP_SIZE) {
    const users = Array.from({ length: GROUP_SIZE }, (_, offset) => String(first + offset));
    await store.devices("default").putMany(users.map((user) => ({ token: benchToken(Number(user)), user })));
    await Promise.all([send(store, { users }), ...users.map((user) => send(store, { user }))]);
  }
}

async function msOf(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

async function* oneUser(testbed: Testbed): AsyncGenerator<Figure> {
  const [alone, crowded] = [await openStore(testbed.freshRedis()), await openStore(testbed.freshRedis())];
  try {
    for (const store of [alone, crowded]) {
      await store.devices("default").put({ token: benchToken(0), user: "0" });
      for (let count = 0; count < OWN_SENDS; count++) await send(store, { users: ["0", "1"] });
    }
    await addOthers(crowded);
    const [aloneMs, crowdedMs]: [number[], number[]] = [[], []];
    for (let count = 0; count < READS; count++) {
      aloneMs.push(await msOf(() => usersIn(alone).get(0)));
      crowdedMs.push(await msOf(() => usersIn(crowded).get(0)));
    }
    const among = `among ${whole(OTHERS)} other users and their sends`;
    yield comparison(`A user's record ${among}, to alone`, median(crowdedMs), median(aloneMs), "ms", {
      atMost: 1.25,
    });
    yield {
      measure: `Forgetting a user ${among}`,
      value: `${whole(await msOf(() => usersIn(crowded).forget(0)))} ms`,
    };
  } finally {
    await Promise.all([alone.close(), crowded.close()]);
  }
}

export default (() => Testbed.run(0, oneUser)) satisfies Benchmark;
