import { InputError } from "../../errors.js";
import { fallbackLocales } from "../../locale.js";
import { isRecord } from "../request/phpShapes.js";
import type { AndroidConfig, ApnsConfig, FcmOptions, WebpushConfig } from "../request/platformConfig.js";
import type { Recipient } from "../request/recipients.js";
import type { ParsedPush } from "../request/request.js";
import type { Translation } from "../request/types.js";
import { buildData, checkDataKeys, type Data, patched } from "./data.js";
import { UNKNOWN_SEND_ID, withTrackedLinks } from "./tracking.js";

export const SHOWN_FIELDS = [
  "title",
  "body",
  "subtitle",
  "image",
  "badge",
  "sound",
  "channel",
  "icon",
  "color",
] as const;

/** What a request asks the phone to show. Whether it can be shown depends on the rest of the message. */
export type Display = Pick<ParsedPush, (typeof SHOWN_FIELDS)[number] | "dataOnly">;

/** The caller's own parts of FCM's message, in snake_case. They are merged over what pushtap builds. */
export interface Overrides {
  android?: AndroidConfig;
  apns?: ApnsConfig;
  webpush?: WebpushConfig;
  fcm_options?: FcmOptions;
}

/** A checked message without its recipients. The queue stores this as JSON. */
export interface Content extends Omit<Display, "title" | "body" | "image" | "dataOnly"> {
  /** A background push, which wakes the app and shows nothing. */
  silent: boolean;
  data: Data;
  notification?: { title?: string; body?: string; image?: string };
  ttl?: number;
  collapseKey?: string;
  priority?: "high" | "normal";
  dryRun?: boolean;
  overrides?: Overrides;
  /** The texts for other locales, by BCP 47 tag. */
  translations?: Record<string, Translation>;
  /** Kept if the message differs between recipients, since their own fields decide what is shown. */
  display?: Display;
  /** Set if opens are tracked: the send's id, which each link gets as it is sent. */
  track?: string;
}

type Settings = Pick<Content, "ttl" | "collapseKey" | "priority" | "dryRun" | "overrides">;

function compose(display: Display, data: Data, settings: Settings): Content {
  const { title, body, subtitle, image, badge, sound, channel, icon, color, dataOnly } = display;
  const { ttl, collapseKey, priority, dryRun, overrides } = settings;
  const hasText = title !== undefined || body !== undefined;
  const signals = badge !== undefined || sound !== undefined;
  const silent = dataOnly === true || (!hasText && (data.event !== undefined || !signals));
  const showsText = hasText && !silent;
  const showsOnAndroid = showsText || overrides?.android?.notification !== undefined;
  // Stored fingerprints of idempotent requests depend on the order of these keys.
  return {
    silent,
    data,
    ttl,
    collapseKey,
    priority,
    dryRun,
    badge: silent ? undefined : badge,
    sound: silent ? undefined : sound,
    notification: showsText ? { title, body, image } : undefined,
    channel: showsOnAndroid ? channel : undefined,
    icon: showsOnAndroid ? icon : undefined,
    color: showsOnAndroid ? color : undefined,
    subtitle: showsText || apsOf(overrides).alert ? subtitle : undefined,
    overrides,
  };
}

export function apsOf(overrides: Overrides | undefined): Record<string, unknown> {
  const aps = overrides?.apns?.payload?.aps;
  return isRecord(aps) ? aps : {};
}

/** Returns the key by which a newer message replaces this one. A dry run replaces nothing. */
export function collapseKeyOf({ collapseKey, overrides, dryRun }: Content): string | undefined {
  if (dryRun) return undefined;
  return collapseKey ?? overrides?.android?.collapse_key ?? overrides?.apns?.headers?.["apns-collapse-id"];
}

/** Such a message goes to the activity's own token at Apple, and not to the device's. */
export function isLiveActivity({ overrides }: Content): boolean {
  return overrides?.apns?.live_activity_token !== undefined;
}

function overridesOf({ android, apns, webpush, fcmOptions }: ParsedPush): Overrides | undefined {
  if (!android && !apns && !webpush && !fcmOptions) return undefined;
  checkDataKeys({ ...android?.data, ...webpush?.data });
  return { android, apns, webpush, fcm_options: fcmOptions };
}

/** `isPersonal` means that recipients bring fields of their own. */
export function buildContent(push: ParsedPush, isPersonal: boolean): Content {
  const { ttl, collapseKey, priority, dryRun, translations } = push;
  const settings = { ttl, collapseKey, priority, dryRun, overrides: overridesOf(push) };
  const content = compose(push, buildData(push), settings);
  if (push.track) content.track = UNKNOWN_SEND_ID;
  if (!isPersonal && !translations) return content;
  const display = displayFor({ ...content, display: push }, {});
  return { ...content, translations, display };
}

export function checkNotEmpty({ dataOnly }: Display, { silent, data, overrides }: Content): void {
  if (!silent || dataOnly) return;
  const parts = [data, overrides?.android, overrides?.apns, overrides?.webpush];
  if (parts.some((part) => part && Object.keys(part).length > 0)) return;
  throw new InputError("EMPTY_MESSAGE", "There is nothing to send. Give a title or body, an event, or data.");
}

/** Each text comes from the closest locale that has it. */
export function translationFor(
  translations: Content["translations"],
  locale: string | undefined,
): Translation | undefined {
  if (!translations || !locale) return undefined;
  const tags = fallbackLocales(locale);
  const found = tags.filter((tag) => Object.hasOwn(translations, tag)).map((tag) => translations[tag]);
  return found.length > 0 ? Object.assign({}, ...found) : undefined;
}

type Person = Pick<Recipient, "own" | "locale">;

/** What one recipient is to be shown. Its own fields come first, then its translation, then the request's. */
export function displayFor({ display = {}, translations }: Content, { own, locale }: Person): Display {
  const translation = translationFor(translations, locale);
  const { image, sound, channel, icon, color, dataOnly } = display;
  // Naming the fields is several times faster than spreading three objects, and this runs for every recipient.
  return {
    title: own?.title ?? translation?.title ?? display.title,
    body: own?.body ?? translation?.body ?? display.body,
    subtitle: translation?.subtitle ?? display.subtitle,
    badge: own?.badge ?? display.badge,
    image,
    sound,
    channel,
    icon,
    color,
    dataOnly,
  };
}

/** The message of one recipient. */
export function contentFor(content: Content, recipient: Person): Content {
  const { display, data, track } = content;
  const patch = recipient.own?.data;
  const own = display
    ? compose(displayFor(content, recipient), patch ? patched(data, patch) : data, content)
    : content;
  return track ? withTrackedLinks(own, track) : own;
}
