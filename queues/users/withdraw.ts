import { InputError } from "../../src/errors.js";
import { liveWorkers } from "../heartbeat.js";
import { exclude } from "../sends/exclusions.js";
import { cancelSend, getSend } from "../sends/manage.js";
import { isFinished, type SendSummary } from "../sends/record.js";
import type { Store } from "../store.js";
import { devicesOf } from "./holdings.js";

/** Takes one user out of a send that has not finished. Their messages count as skipped when their turn comes. */
export async function withdrawUser(store: Store, id: string, user: string): Promise<SendSummary> {
  const { summary, spec, project, owner } = await getSend(store, id);
  if (spec.kind === "topic" || spec.kind === "condition") {
    throw new InputError(
      "INVALID_REQUEST",
      `FCM finds the recipients of a ${spec.kind}, so no user can be taken out. Unsubscribe the user, or cancel the whole send.`,
    );
  }
  if (isFinished(summary)) return summary;
  if (owner === user) return cancelSend(store, id);
  if ((await liveWorkers(store.redis)).older > 0) {
    throw new InputError(
      "OLDER_WORKER",
      "A worker of an older release runs, and would still send to this user. Upgrade it, or cancel the whole send.",
    );
  }
  const tokens = (await devicesOf(store.devices(project), user)).map(({ token }) => token);
  await exclude(store.redis, id, "withdrawn", { user, tokens });
  return (await getSend(store, id)).summary;
}
