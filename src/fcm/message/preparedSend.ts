import type { AddressKind } from "../request/addresses.js";
import type { Platform } from "../request/device.js";
import type { RecipientBatches } from "../request/recipients.js";
import type { Content } from "./content.js";

export type Audience = { kind: AddressKind; address: string } | ListAudience | RegistryAudience;

export interface ListAudience {
  kind: "list";
  batches: RecipientBatches;
  /** Recipients bring fields of their own, so their messages are checked one by one, as they are read. */
  isPersonal?: boolean;
  /** Narrows the devices of those recipients that are users. */
  platform?: Platform;
}

export type RegistryAudience = ({ kind: "users"; users: string[] } | { kind: "all" }) & {
  platform?: Platform;
};

/** Times are epoch milliseconds. */
export interface Schedule {
  at?: number;
  delayMs?: number;
  expiresAt?: number;
}

/** A request that passed every check. */
export interface PreparedSend {
  audience: Audience;
  content: Content;
  schedule: Schedule;
  project: string | undefined;
  /** A personal send adds to this list while its recipients are read. */
  warnings: string[];
}
