import { hash } from "node:crypto";
import type { Platform } from "../../src/fcm/request/device.js";

export interface Device {
  /** The FCM registration token, or the Firebase installation ID if `kind` is `fid`. */
  token: string;
  kind: "token" | "fid";
  user: string | null;
  platform: Platform | null;
  /** In BCP 47 form, such as `pt-BR`. */
  locale: string | null;
  registeredAt: string;
  lastSeenAt: string;
}

export interface DevicePage {
  devices: Device[];
  /** The cursor of the next page. */
  next: string | null;
}

/** Why a device is no longer a user's. `moved` means that another user signed in on it. */
export const REMOVAL_REASONS = ["dead", "signed_out", "moved", "deleted", "pruned"] as const;
export type RemovalReason = (typeof REMOVAL_REASONS)[number];

/** A device that a user has lost, as Redis holds it. */
export type StoredRemoval = [
  token: string,
  platform: Platform | "",
  reason: RemovalReason,
  registeredAt: number,
  removedAt: number,
];

/** What a send needs to know of a device. */
export interface Addressee {
  token: string;
  kind?: "fid";
  user?: string;
  platform?: Platform;
  locale?: string;
}

/** A device as Redis holds it. The last two fields are absent until one of them is set. */
export type StoredDevice = [
  token: string,
  user: string,
  platform: Platform | "",
  registeredAt: number,
  seenAt: number,
  unclaimed: 0 | 1,
  locale?: string,
  kind?: Device["kind"] | "",
];

/** A short digest of the token. The indexes hold it, as it is a tenth of the token's size. */
export function idOf(token: string): string {
  return hash("sha256", token, "base64url").slice(0, 16);
}

export function unpack(stored: string): StoredDevice {
  return JSON.parse(stored) as StoredDevice;
}

export function deviceOf([
  token,
  user,
  platform,
  registeredAt,
  seenAt,
  ,
  locale,
  kind,
]: StoredDevice): Device {
  return {
    token,
    kind: kind || "token",
    user: user || null,
    platform: platform || null,
    locale: locale || null,
    registeredAt: new Date(registeredAt).toISOString(),
    lastSeenAt: new Date(seenAt).toISOString(),
  };
}

export function addresseeOf([token, user, platform, , , , locale, kind]: StoredDevice): Addressee {
  return {
    token,
    kind: kind === "fid" ? kind : undefined,
    user: user || undefined,
    platform: platform || undefined,
    locale: locale || undefined,
  };
}
