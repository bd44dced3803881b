import type { InboxEntry } from "../fcm/inbox.js";

const MAX_COLLAPSE_KEYS = 4;
const MAX_UNCOLLAPSED = 100;

type Platform = "android" | "ios";

/** When the service stops trying, in milliseconds since 1970. Without a limit it tries for weeks. */
function expiryOf({ message, time }: InboxEntry, platform: Platform): number {
  const limit = platform === "android" ? message.android?.ttl : message.apns?.headers?.["apns-expiration"];
  if (limit === undefined) return Number.POSITIVE_INFINITY;
  return (platform === "android" ? Date.parse(time) : 0) + Number.parseInt(limit, 10) * 1000;
}

/** APNs keeps one push for each app. FCM collapses all of an app's notifications, whatever their key. */
function collapseKeyOf({ message, phone }: InboxEntry, platform: Platform): string | undefined {
  if (platform === "ios" || phone.android.action === "notification") return "";
  return message.android?.collapse_key || undefined;
}

/** The pushes that FCM or APNs stores while it cannot hand them to a phone. */
export class WaitingPushes {
  readonly #platform: Platform;
  #stored: { entry: InboxEntry; key?: string }[] = [];

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  add(entry: InboxEntry): void {
    if (this.#hasExpired(entry)) return;
    const key = collapseKeyOf(entry, this.#platform);
    const stored = [...this.#stored.filter((each) => key === undefined || each.key !== key), { entry, key }];
    const collapsed = stored.filter((each) => each.key !== undefined);
    const others = stored.filter((each) => each.key === undefined);
    // FCM does not say which key gives way to a fifth. Past its limit, it discards all the uncollapsed messages.
    const dropped = [
      ...collapsed.slice(0, -MAX_COLLAPSE_KEYS),
      ...(others.length > MAX_UNCOLLAPSED ? others : []),
    ];
    this.#stored = stored.filter((each) => !dropped.includes(each));
  }

  /** Empties the store, and returns the pushes that have not expired, oldest first. */
  take(): InboxEntry[] {
    return this.#stored.splice(0).flatMap(({ entry }) => (this.#hasExpired(entry) ? [] : entry));
  }

  #hasExpired(entry: InboxEntry): boolean {
    return expiryOf(entry, this.#platform) <= Date.now();
  }
}
