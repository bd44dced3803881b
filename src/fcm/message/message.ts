import type { AddressKind } from "../request/addresses.js";
import { emptyListAsObject, isRecord } from "../request/phpShapes.js";
import type { Recipient } from "../request/recipients.js";
import { apsOf, type Content, contentFor, isLiveActivity } from "./content.js";
import { overridesLeft, type Timing, ttlLeft } from "./expiry.js";

type Fields = Record<string, unknown>;

/** Returns `undefined` if no field is set, so that the JSON holds no empty object. */
function pruned(fields: Fields): Fields | undefined {
  for (const name in fields) if (fields[name] !== undefined) return fields;
  return undefined;
}

/** Lays `over` over `base`, key by key at every depth. A list is replaced whole, and `null` replaces nothing. */
export function merged(base: unknown, over: unknown): unknown {
  if (base === undefined) return over;
  const fields = isRecord(base) && emptyListAsObject(over);
  if (!isRecord(base) || !isRecord(fields)) return over ?? base;
  const own = (name: string): unknown => (Object.hasOwn(base, name) ? base[name] : undefined);
  const changed = Object.entries(fields).map(([name, value]) => [name, merged(own(name), value)]);
  return { ...base, ...Object.fromEntries(changed) };
}

function androidConfig(content: Content, ttl: number | undefined): Fields {
  const { silent, priority, collapseKey, notification, sound, channel, badge, icon, color } = content;
  return {
    // Data messages default to normal priority, which Doze delays.
    priority: priority ?? (silent ? "high" : undefined),
    ttl: ttl === undefined ? undefined : `${ttl}s`,
    collapse_key: collapseKey,
    notification:
      (notification ?? content.overrides?.android?.notification) &&
      pruned({
        // Android looks a sound up as a raw resource, whose name has no extension.
        sound: sound?.replace(/^([^/]+)\.\w+$/, "$1"),
        channel_id: channel,
        notification_count: badge,
        // Android ignores collapse_key on a notification; the tag is what replaces an earlier one.
        tag: collapseKey,
        icon,
        color,
      }),
  };
}

function apnsConfig(content: Content, ttl: number | undefined, now: number): Fields {
  const { silent, data, priority, collapseKey, notification, subtitle, sound, badge, overrides } = content;
  const image = notification?.image;
  const own = apsOf(overrides);
  const activityType = isLiveActivity(content) ? "liveactivity" : undefined;
  const pushType = overrides?.apns?.headers?.["apns-push-type"] ?? activityType ?? "background";
  // Apple allows no alert, badge or sound in a background push.
  const isBackground =
    silent && pushType === "background" && (own.alert ?? own.badge ?? own.sound) === undefined;
  const aps = pruned({
    "content-available": isBackground || (silent && data.event !== undefined) ? 1 : undefined,
    alert: subtitle && { subtitle },
    badge,
    sound,
    "mutable-content": image && 1,
  });
  return {
    headers: pruned({
      "apns-push-type": isBackground ? "background" : activityType,
      // Apple allows only 5 for a background push.
      "apns-priority": isBackground || priority === "normal" ? "5" : priority && "10",
      // An expiration of 0 means "now or never", as a TTL of 0 does.
      "apns-expiration": ttl === undefined ? undefined : String(ttl && Math.floor(now / 1000) + ttl),
      "apns-collapse-id": collapseKey,
    }),
    payload: aps && { aps },
    fcm_options: image && { image },
  };
}

/** FCM's `message` without its recipient. */
function messageFields(content: Content, ttl: number | undefined, now: number): unknown {
  const { notification, data, overrides } = content;
  const fields = {
    notification,
    data: pruned(data),
    android: pruned(androidConfig(content, ttl)),
    apns: pruned(apnsConfig(content, ttl, now)),
    webpush: overrides?.webpush && ttl !== undefined ? { headers: { TTL: String(ttl) } } : undefined,
  };
  return overrides ? merged(fields, overrides) : fields;
}

/** Returns a function that makes each recipient's request body. Those who share a message share its JSON. */
export function bodyBuilder(
  stored: Content,
  kind: AddressKind,
  timing: Timing,
): (recipient: Omit<Recipient, "row">) => string {
  const content = stored.overrides
    ? { ...stored, overrides: overridesLeft(stored.overrides, timing) }
    : stored;
  const ttl = ttlLeft(content, timing);
  const head = `{${content.dryRun ? '"validate_only":true,' : ""}"message":{"`;
  const tailFor = (recipient: Pick<Recipient, "own" | "locale">): string =>
    `,${JSON.stringify(messageFields(contentFor(content, recipient), ttl, timing.now)).slice(1)}}`;
  const tailsByLocale = new Map<string | undefined, string>();
  const sharedTail = (locale: string | undefined): string => {
    const tail = tailsByLocale.get(locale) ?? tailFor({ locale });
    tailsByLocale.set(locale, tail);
    return tail;
  };
  return (recipient) => {
    const tail = recipient.own ? tailFor(recipient) : sharedTail(content.translations && recipient.locale);
    return `${head}${recipient.kind ?? kind}":${JSON.stringify(recipient.token)}${tail}`;
  };
}
