/** Looks up the devices of a send to users or to all. All devices are read in windows, to keep Redis's memory flat. */
import { liveWorkers } from "../heartbeat.js";
import { CHUNK_SIZE } from "../sends/chunks.js";
import { EXPRESS_SIZE, msToExpiry, type SendRecord } from "../sends/record.js";
import { addDevices, type Ended } from "../sends/scripts.js";
import { Stage } from "../sends/stage.js";
import type { Store } from "../store.js";

const DEVICES_PER_READ = 500;
/** One script stores a window, and Redis serves nobody else meanwhile. */
const WINDOW_SIZE = 2_500;

/** How many recipients of a send to all may wait in Redis: a twentieth, which takes about 1.5% of the registry's memory. */
function maxWaiting({ summary }: SendRecord): number {
  return Math.min(Math.max(summary.total / 20, 10_000), 50_000);
}

function waitingOf({ summary, unread }: SendRecord): number {
  return unread === undefined ? 0 : summary.pending - unread;
}

/** Whether another window fits beside the `waiting` recipients. */
export function hasRoom(record: SendRecord, waiting = waitingOf(record)): boolean {
  return waiting + WINDOW_SIZE <= maxWaiting(record);
}

export interface Lookup {
  hasJobs: boolean;
  ended: Ended;
}

/** Adds the next devices to the send, and unless it is a small one, their jobs. */
export async function lookUpDevices({ redis, devices, jobs }: Store, record: SendRecord): Promise<Lookup> {
  const { audience } = record;
  if (!audience) return { hasJobs: false, ended: null };
  const registry = devices(record.project);
  const stage = new Stage(redis, record);
  let cursor: string | null = null;
  let unread = 0;
  let usersWithoutDevice = 0;
  if (audience.kind === "users") {
    const withDevice = new Set<string | undefined>();
    await stage.fill(registry.recipients(audience), ({ user }) => void withDevice.add(user));
    usersWithoutDevice = audience.users.length - withDevice.size;
  } else if (record.unread === undefined && (await liveWorkers(redis)).older > 0) {
    // A worker of the first release would start a windowed send from its beginning again.
    await stage.fill(registry.recipients(audience));
  } else if (record.unread !== undefined && msToExpiry(record) <= 0 && !record.spec.keepsAccepted) {
    // Listing the rest as failures would fill Redis with the tokens that the windows keep out of it.
    unread = audience.platform ? 0 : record.unread;
  } else {
    unread = record.unread ?? (await registry.count(audience));
    cursor = record.cursor ?? "";
    while (cursor !== null && stage.size < WINDOW_SIZE) {
      const window = await registry.window(cursor, DEVICES_PER_READ, audience.platform);
      for (const { token, kind, user } of window.devices)
        stage.add({ row: record.size + stage.size + 1, token, kind, user });
      cursor = window.next;
      unread = cursor === null ? 0 : Math.max(0, unread - window.scanned);
    }
  }
  const reply = await addDevices(
    redis,
    record.summary.id,
    stage.pack(),
    cursor ?? "",
    unread,
    usersWithoutDevice,
  );
  if (typeof reply === "string") return { hasJobs: false, ended: null };
  const hasJobs = cursor !== null || record.size + stage.size > EXPRESS_SIZE;
  if (hasJobs) await jobs.fanOut(record.summary.id, stage.chunkNames, waitingOf(record) / CHUNK_SIZE);
  return { hasJobs, ended: reply[0] };
}
