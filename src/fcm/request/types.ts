import type { EventName, NamedEvent } from "../../events/types.js";
import type { Platform } from "./device.js";
import type { AndroidConfig, ApnsConfig, FcmOptions, WebpushConfig } from "./platformConfig.js";
import type { Source, TokenSource } from "./recipients.js";

/** One recipient with its own message. Its fields replace the request's, and `data` is merged. */
export type EachEntry<Name extends EventName = EventName> = (
  | { token: string }
  | { fid: string }
  | { user: string | number }
) &
  Pick<PushFields, "title" | "body" | "url" | "badge" | "data"> & {
    payload?: NamedEvent<Name>["payload"];
    /** Picks one of the request's `translations`. */
    locale?: string;
  };

/** The texts for one locale. Each replaces the request's. */
export interface Translation {
  title?: string;
  body?: string;
  subtitle?: string;
}

/** Who gets a push. Users and `all` are looked up in the device registry, so they need the queue. */
export type Target =
  | SingleTarget
  | { tokens: readonly string[] }
  | { fids: readonly string[] }
  | { each: readonly EachEntry[] }
  | { user: string | number }
  | { users: readonly (string | number)[] }
  | { all: true };

interface PushFields {
  title?: string;
  body?: string;
  /** A second line under the title, on iOS. */
  subtitle?: string;
  /** Texts by locale, such as `de` or `pt_BR`. */
  translations?: Record<string, Translation>;
  /** The route that a tap opens. */
  url?: string;
  /** Adds `pushtap_send=ID` to the link, so that the app can report an open. It needs the queue. */
  track?: boolean;
  badge?: number;
  /** Values other than strings are sent as JSON, and `null` leaves the key out. */
  data?: Record<string, unknown>;
  dataOnly?: boolean;
  image?: string;
  /** Without a sound, iOS shows the notification silently. */
  sound?: string;
  /** The name of a drawable resource, on Android. */
  icon?: string;
  /** The colour of the icon on Android, as `#rrggbb`. */
  color?: string;
  /** The Android notification channel. */
  channel?: string;
  /** How long the push stays worth sending: seconds, or text such as `"10m"`. */
  ttl?: number | string;
  collapseKey?: string;
  priority?: "high" | "normal";
  /** These four have FCM's own shapes, and are merged key by key over what pushtap builds. */
  android?: AndroidConfig;
  apns?: ApnsConfig;
  webpush?: WebpushConfig;
  fcmOptions?: FcmOptions;
  /** Narrows a send to users or to all devices. */
  platform?: Platform;
  /** FCM validates the message and sends nothing. */
  dryRun?: boolean;
  /** One of several Firebase projects, by name or id. */
  project?: string;
  at?: Date | string | number;
  delay?: number | string;
  expiresAt?: Date | string | number;
}

/** A notification, or an event for the phone to fire. */
type Push<Name extends EventName> = PushFields &
  (NamedEvent<Name> | { event?: undefined; payload?: undefined });

/** The recipients that `Sender.send` takes: one device, topic or condition. */
export type SingleTarget = { token: string } | { fid: string } | { topic: string } | { condition: string };

export type SendRequest<Name extends EventName = EventName, To extends Target = Target> = Push<Name> & {
  to: To;
};

/** A request whose list may also be a generator or a stream, of any length. */
export type ManyRequest<Name extends EventName = EventName> =
  | (Push<Name> & { to: Target | { tokens: TokenSource } | { fids: TokenSource } })
  | (PushFields & Partial<NamedEvent<Name>> & { to: { each: Source<EachEntry<Name>> } });
