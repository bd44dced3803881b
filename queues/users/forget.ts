import { keys } from "../keys.js";
import type { Store } from "../store.js";
import { forgetInSendJobs, forgetInWebhooks } from "./forgetJobs.js";
import { forgetInSends } from "./forgetSends.js";
import { allProjects, holdingsOf } from "./holdings.js";
import { Person } from "./person.js";
import type { Forgotten } from "./shapes.js";

/**
 * Removes all that Redis holds of a user. The list of their removed devices goes last, so a call that is cut off
 * can be repeated and still knows their tokens.
 */
export async function forgetUser(store: Store, user: string): Promise<Forgotten> {
  const { devices, removedDevices, topics } = await holdingsOf(store, user);
  const projects = await allProjects(store);
  const tokensIn = (project: string, list: { project: string; token: string }[]): string[] =>
    list.flatMap((device) => (device.project === project ? [device.token] : []));
  const tokens = devices.map(({ token }) => token);
  for (const project of projects) {
    const registry = store.devices(project);
    // The devices go first, since FCM is told to drop them from the topics that their user has.
    await registry.remove(tokensIn(project, devices));
    await store.redis.unlink(keys.userTopicsPrefix(project) + user);
    // A device that is still registered has passed to someone else, or to nobody.
    const former = tokensIn(project, removedDevices);
    const registered = await registry.find(former);
    tokens.push(...former.filter((_, index) => !registered[index]));
  }

  const person = new Person(user, tokens);
  await forgetInSendJobs(store, person);
  const sends = await forgetInSends(store, person);
  await forgetInWebhooks(store, person);
  await store.redis.unlink(
    keys.sendsOfUser(user),
    ...projects.map((project) => keys.removedPrefix(project) + user),
  );
  return { devices: devices.length, topics: topics.length, sends };
}
