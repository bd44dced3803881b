import { parseCondition } from "./condition.js";
import { Refusal } from "./exchange.js";
import { BAD_ARGUMENT, brokenRule, MALFORMED_TOKEN, UNREGISTERED, unreadable } from "./googleErrors.js";
import {
  apsOf,
  couldBeToken,
  isJsonObject,
  isTopicName,
  type Message,
  type Recipient,
  type StringMap,
} from "./message.js";

const TARGETS = new Set(["token", "fid", "topic", "condition"]);
const RESERVED_KEY = /^(from$|message_type$|google\.|gcm\.notification\.)/;
const MAX_BYTES = 4096;
const MAX_TTL_SECONDS = 2_419_200;
const MAX_COLLAPSE_ID_BYTES = 64;
const APNS_HEADERS = new Map([
  ["apns-priority", /^(1|5|10)$/],
  ["apns-expiration", /^\d+$/],
  [
    "apns-push-type",
    /^(alert|background|complication|controls|fileprovider|liveactivity|location|mdm|pushtotalk|voip|widgets)$/,
  ],
]);

function recipientOf(message: Message): Recipient {
  const second = Object.keys(message).filter((field) => TARGETS.has(field))[1];
  if (second) {
    const problem = `oneof field 'target' is already set. Cannot set '${second}'`;
    throw unreadable("message", `Invalid value at 'message' (oneof), ${problem}`);
  }
  const { token, fid, topic, condition } = message;
  if (token) return { token };
  if (fid) return { fid };
  if (topic) return { topic };
  if (condition) return { condition };
  throw brokenRule("message", "Recipient of the message is not set.");
}

function checkRecipient(recipient: Recipient): void {
  if ("token" in recipient && !couldBeToken(recipient.token)) throw new Refusal(MALFORMED_TOKEN);
  if ("fid" in recipient && !couldBeToken(recipient.fid)) throw new Refusal(UNREGISTERED);
  if ("condition" in recipient && !parseCondition(recipient.condition)) throw new Refusal(BAD_ARGUMENT);
  if ("topic" in recipient && !isTopicName(recipient.topic)) {
    throw brokenRule("message", "Topic name contains invalid characters.");
  }
}

function checkDataKeys(data: StringMap | undefined, field: string): void {
  const reserved = data && Object.keys(data).find((key) => RESERVED_KEY.test(key));
  if (reserved) throw brokenRule(field, `Invalid data payload key: ${reserved}`);
}

function textBytes(value: unknown): number {
  if (typeof value === "string") return Buffer.byteLength(value);
  if (!(value instanceof Object)) return 0;
  return Object.values(value).reduce((sum: number, inner) => sum + textBytes(inner), 0);
}

function dataBytes(data: StringMap | undefined): number {
  return data ? textBytes(Object.keys(data)) + textBytes(data) : 0;
}

/** Google publishes no formula, so count data keys, data values and text for each platform. Topics have the same limit in practice. */
function checkSize({ data, notification, android, apns, webpush }: Message): void {
  const shared = dataBytes(data);
  const onAndroid =
    (android?.data ? dataBytes(android.data) : shared) +
    textBytes(android?.notification ? { ...notification, ...android.notification } : notification);
  const { alert } = apsOf({ apns });
  const ownTexts = isJsonObject(alert) ? Object.keys(alert) : alert === undefined ? [] : ["title", "body"];
  const inherited = Object.entries(notification ?? {}).filter(([name]) => !ownTexts.includes(name));
  const onIos = shared + textBytes(apns?.payload) + textBytes(Object.fromEntries(inherited));
  const onWeb = dataBytes(webpush?.data) + textBytes(webpush?.notification);
  if (Math.max(onAndroid, onIos, onWeb) > MAX_BYTES) {
    throw brokenRule(undefined, "Message is too large. The maximum is 4K (4096 bytes).");
  }
}

function checkAndroid({ ttl = "0s", data, notification }: NonNullable<Message["android"]>): void {
  const seconds = Math.floor(Number.parseFloat(ttl));
  if (seconds < 0) throw brokenRule("message.android.TTL", `TTL [${seconds}] must not be negative.`);
  if (seconds > MAX_TTL_SECONDS) {
    throw brokenRule("message.android.TTL", `TTL [${seconds}] must not exceed the maximum of 4 weeks.`);
  }
  if (notification?.color && !/^#[0-9a-f]{6}$/i.test(notification.color)) {
    throw brokenRule("message.android.notification.color", "Color must be in the form #rrggbb.");
  }
  checkDataKeys(data, "message.android.data");
}

function isSilentOnIos(message: Message): boolean {
  const { alert, badge, sound } = apsOf(message);
  const pushType = message.apns?.headers?.["apns-push-type"];
  if (pushType) return pushType === "background";
  return !message.notification && (alert ?? badge ?? sound) === undefined;
}

function checkApnsHeader(name: string, value: string, message: Message): void {
  const field = `message.apns.headers.${name}`;
  if (APNS_HEADERS.get(name)?.test(value) === false) {
    throw brokenRule(field, `Invalid value [${value}] for the [${name}] header.`);
  }
  if (name === "apns-collapse-id" && Buffer.byteLength(value) > MAX_COLLAPSE_ID_BYTES) {
    throw brokenRule(
      field,
      `The length of [${name}] header must not exceed [${MAX_COLLAPSE_ID_BYTES}] bytes.`,
    );
  }
  if (name === "apns-priority" && value === "10" && isSilentOnIos(message)) {
    throw brokenRule(field, `The [${name}] header of a data-only message must be [5].`);
  }
}

function checkOptions({ fcm_options, android, apns, webpush }: Message): void {
  for (const options of [fcm_options, android?.fcm_options, apns?.fcm_options, webpush?.fcm_options]) {
    if (options?.analytics_label && !/^[\w.~%-]{1,50}$/.test(options.analytics_label)) {
      throw brokenRule("message.fcm_options.analytics_label", "Analytics label is not valid.");
    }
  }
  const ttl = Object.entries(webpush?.headers ?? {}).find(([name]) => name.toLowerCase() === "ttl")?.[1];
  if (ttl !== undefined && !/^\d+$/.test(ttl)) {
    throw brokenRule("message.webpush.headers.TTL", `Invalid value [${ttl}] for the [TTL] header.`);
  }
  if (webpush?.fcm_options?.link && !/^https:\/\//i.test(webpush.fcm_options.link)) {
    throw brokenRule("message.webpush.fcm_options.link", "The link must be an HTTPS URL.");
  }
}

/** Applies FCM's rules to a message that could be read, and returns its recipient. */
export function checkMessage(message: Message): Recipient {
  const recipient = recipientOf(message);
  checkDataKeys(message.data, "message.data");
  checkDataKeys(message.webpush?.data, "message.webpush.data");
  if (message.android) checkAndroid(message.android);
  for (const [name, value] of Object.entries(message.apns?.headers ?? {})) {
    checkApnsHeader(name.toLowerCase(), value, message);
  }
  checkOptions(message);
  checkSize(message);
  checkRecipient(recipient);
  return recipient;
}
