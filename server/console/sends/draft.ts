import { PLATFORM_NAMES } from "../ui/wording.js";

export const TARGETS = {
  user: "User",
  tokens: "Tokens",
  fids: "Installation IDs",
  topic: "Topic",
  condition: "Condition",
  all: "All devices",
};
export const KINDS = { notification: "Notification", event: "Event" };
export const PLATFORMS = { "": "Any", ...PLATFORM_NAMES };
const DEFAULT_SOUND = "default";
export const PRIORITIES = { "": "Default", high: "High", normal: "Normal" };

const TEXTS = {
  address: "",
  project: "",
  title: "",
  body: "",
  url: "",
  image: "",
  badge: "",
  subtitle: "",
  icon: "",
  color: "",
  translations: "",
  android: "",
  apns: "",
  webpush: "",
  sound: DEFAULT_SOUND,
  channel: "",
  data: "",
  event: "",
  payload: "",
  ttl: "",
  collapseKey: "",
  at: "",
};
export type DraftText = keyof typeof TEXTS;

/** The compose form, as it is typed. */
export interface Draft extends Record<DraftText, string> {
  kind: keyof typeof KINDS;
  target: keyof typeof TARGETS;
  priority: keyof typeof PRIORITIES;
  platform: keyof typeof PLATFORMS;
  track: boolean;
}

export const EMPTY_DRAFT: Draft = {
  ...TEXTS,
  kind: "notification",
  target: "user",
  priority: "",
  platform: "",
  track: false,
};

/** Shown in the empty field, and stands in for it in the preview. */
export const EXAMPLE_ADDRESSES = {
  user: "42",
  tokens: "device-token",
  fids: "installation-id",
  topic: "news",
  condition: "'news' in topics",
  all: "",
};

function recipientsOf({ target, address }: Draft): object {
  const text = address.trim() || EXAMPLE_ADDRESSES[target];
  if (target === "all") return { all: true };
  if (target !== "tokens" && target !== "fids") return { [target]: text };
  const list = text.split(/[\s,]+/).filter(Boolean);
  return list.length === 1 ? { [target === "fids" ? "fid" : "token"]: list[0] } : { [target]: list };
}

/** A `key=value` on each line, as `fcm:send --d` takes them. */
function dataOf(text: string): object | undefined {
  const lines = text.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => {
    const [key = "", ...value] = line.split("=");
    return [key.trim(), value.join("=")];
  });
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}

/** A payload stays text if parsing would change one of its numbers. */
function payloadOf(text: string): unknown {
  const value = objectOf(text);
  return value instanceof Object && !/\d{16}|\d\.\d*0\b|\de/i.test(text) ? value : text.trim();
}

/** Text that is not JSON goes to the server as it is, and the preview shows the server's refusal. */
function objectOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text.trim();
  }
}

function notificationOf(draft: Draft): object {
  const { title, body, subtitle, url, image, badge, sound, channel, icon, color } = draft;
  return {
    title,
    body,
    subtitle,
    url,
    track: (draft.track && url !== "") || undefined,
    image,
    badge: /^\d+$/.test(badge) ? Number(badge) : badge,
    // The default sound must not turn a data message into one that the user hears.
    sound: title || body || sound !== DEFAULT_SOUND ? sound : "",
    channel,
    icon,
    color,
    data: dataOf(draft.data),
    translations: objectOf(draft.translations),
  };
}

/** The body of `POST /v1/sends`, or undefined while the form holds no message. */
export function requestOf(draft: Draft): object | undefined {
  const { kind, target, ttl, collapseKey, priority, project, at } = draft;
  const message = {
    ...(kind === "event"
      ? { event: draft.event.trim(), payload: payloadOf(draft.payload) }
      : notificationOf(draft)),
    android: objectOf(draft.android),
    apns: objectOf(draft.apns),
    webpush: objectOf(draft.webpush),
  };
  const given = (fields: object): [string, unknown][] =>
    Object.entries(fields).filter(([, value]) => value !== "" && value !== undefined);
  if (given(message).length === 0) return undefined;
  const platform = target === "user" || target === "all" ? draft.platform : "";
  const delivery = { platform, ttl, collapseKey, priority, project, at: at && (new Date(at).toJSON() ?? at) };
  return Object.fromEntries(given({ to: recipientsOf(draft), ...message, ...delivery }));
}
