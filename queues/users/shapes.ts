import type { Platform } from "../../src/fcm/request/device.js";
import type { Problem } from "../../src/fcm/request/outcome.js";
import type { Device, RemovalReason } from "../devices/device.js";
import type { SendDetails } from "../sends/record.js";

export const USER_OUTCOMES = [
  "accepted",
  "pending",
  "failed",
  "dead",
  "skipped",
  "no_device",
  "unknown",
] as const;

/** What became of a message. Any outcome but `accepted` comes with its cause. */
export interface UserOutcome extends Partial<Problem> {
  outcome: (typeof USER_OUTCOMES)[number];
}

/** One send, as it went for one user. It is `accepted` if any of their devices was. */
export interface UserSend
  extends UserOutcome,
    Pick<SendDetails, "id" | "project" | "to" | "title" | "event" | "kind" | "dueAt"> {
  /** Nothing was stored for this user, so the outcome is worked out from their devices and the send's progress. */
  inferred: boolean;
  /** The devices that the message did not reach. */
  missed: (UserOutcome & { token: string })[];
  openedAt?: string;
}

export interface RemovedDevice {
  project: string;
  token: string;
  platform: Platform | null;
  reason: RemovalReason;
  registeredAt: string;
  removedAt: string;
}

/** What pushtap knows of a user. All lists are empty for a user whom it does not know. */
export interface UserRecord {
  id: string;
  devices: (Device & { project: string })[];
  removedDevices: RemovedDevice[];
  topics: { project: string; name: string }[];
  /** By due time, the latest first. */
  sends: UserSend[];
  /** The cursor of the next page of sends. */
  next: string | null;
}

/** How many devices and topics were removed, and how many sends held something of the user's. */
export interface Forgotten {
  devices: number;
  topics: number;
  sends: number;
}
