export type StringMap = Readonly<Record<string, string>>;
export type JsonObject = Readonly<Record<string, unknown>>;

export interface Notification {
  title?: string;
  body?: string;
  image?: string;
}

interface FcmOptions {
  analytics_label?: string;
}

/** A message with its field names in snake_case, however they were sent. Fields that no code reads are untyped. */
export interface Message {
  token?: string;
  fid?: string;
  topic?: string;
  condition?: string;
  data?: StringMap;
  notification?: Notification;
  fcm_options?: FcmOptions;
  android?: {
    collapse_key?: string;
    priority?: string;
    ttl?: string;
    data?: StringMap;
    notification?: Notification & { color?: string; sound?: string; channel_id?: string; tag?: string };
    fcm_options?: FcmOptions;
  };
  apns?: { headers?: StringMap; payload?: JsonObject; fcm_options?: FcmOptions };
  webpush?: {
    headers?: StringMap;
    data?: StringMap;
    notification?: JsonObject;
    fcm_options?: FcmOptions & { link?: string };
  };
}

export type Recipient = { token: string } | { fid: string } | { topic: string } | { condition: string };

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function apsOf(message: Message): JsonObject {
  const aps = message.apns?.payload?.aps;
  return isJsonObject(aps) ? aps : {};
}

/** The token or installation id, if the recipient is one device. */
export function deviceOf(recipient: Recipient): string | undefined {
  if ("token" in recipient) return recipient.token;
  return "fid" in recipient ? recipient.fid : undefined;
}

/** Made-up tokens pass. 64 hex digits are an APNs token. */
export function couldBeToken(token: string): boolean {
  return /^[\w:.~-]+$/.test(token) && !/^[0-9a-f]{64}$/i.test(token);
}

export function isTopicName(topic: string): boolean {
  return /^[\w.~%-]{1,900}$/.test(topic);
}
