import { idOf } from "../devices/device.js";
import { getSend } from "../sends/manage.js";
import type { SendSummary } from "../sends/record.js";
import { sendScript } from "../sends/scripts.js";
import type { Store } from "../store.js";
import type { Opener } from "./requests.js";

const count = sendScript<null>("users/opened");

/** Counts an open once for each user. A token stands for its user, or for itself if it has none. */
export async function countOpen(
  store: Store,
  id: string,
  { user = "", token }: Opener,
): Promise<SendSummary> {
  const { spec, owner } = await getSend(store, id);
  const isForNamedUsers = spec.to.kind === "users" || owner !== undefined;
  await count(
    store.redis,
    id,
    user,
    token ? idOf(token) : "",
    Number(isForNamedUsers),
    Number(spec.to.kind === "all"),
  );
  return (await getSend(store, id)).summary;
}
