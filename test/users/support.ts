import { usersIn } from "../../queues/users/userClient.js";
import { setUp } from "../queue/support.js";

export const ANN = "ann/é-7301";
export const tokenOf = (name) => `${name}:APA91b-token-of-${name}`;
export const crowd = (count) => Array.from({ length: count }, (_, index) => `other-${index}`);

/** A queue in which Ann has a phone and a tablet, and Bob a phone. A message is tried once. */
export async function setUpUsers(settings = {}) {
  const queue = await setUp({ PUSHTAP_MAX_ATTEMPTS: "1", ...settings });
  await queue.registry.putMany([
    { token: tokenOf("annPhone"), user: ANN, platform: "ios" },
    { token: tokenOf("annTablet"), user: ANN, platform: "android" },
    { token: tokenOf("bobPhone"), user: "bob", platform: "android" },
  ]);
  const users = usersIn(queue.store);
  return {
    ...queue,
    users,
    sent: async (request, options?) => queue.finished(await queue.submit(request, options)),
    /** How a send went for a user. */
    outcome: async (user, { id }) => (await users.get(user)).sends.find((send) => send.id === id),
    reached: () =>
      queue.fcm.inbox
        .list()
        .map(({ recipient }) => recipient.token?.split(":")[0])
        .sort(),
  };
}

const READ = {
  string: ["GET"],
  hash: ["HGETALL"],
  list: ["LRANGE", 0, -1],
  set: ["SMEMBERS"],
  zset: ["ZRANGE", 0, -1],
  stream: ["XRANGE", "-", "+"],
};

/** Scans all of Redis, and returns the keys whose name or value matches. */
export async function keysHolding({ client }, pattern) {
  const found = [];
  for (const key of await client.keys("*")) {
    const [command, ...args] = READ[await client.type(key)] ?? ["EXISTS"];
    if (pattern.test([key, await client.call(command, key, ...args)].flat(9).join(" "))) found.push(key);
  }
  return found;
}
