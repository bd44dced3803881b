import { classNameWarning } from "../../events/className.js";
import type { Recipient, RecipientBatches } from "../request/recipients.js";
import { MAX_DELAY_SECONDS } from "../request/times.js";
import { apsOf, type Content, type Display, SHOWN_FIELDS } from "./content.js";
import type { Data } from "./data.js";
import type { PreparedSend } from "./preparedSend.js";
import { contentBytes, DOCUMENTED_TOPIC_BYTES } from "./size.js";

const DOUBTFUL_KEY = /^(collapse_key$|notification$|aps$|google)/;
/** The background runtime truncates its 4,096-byte script, which holds class and payload in base64. */
const BACKGROUND_RUNTIME_BYTES = 2_800;
/** Personal messages could each add a warning of their own. */
const MAX_WARNINGS = 20;

function dataWarnings(data: Data): string[] {
  const warnings = Object.keys(data)
    .filter((key) => DOUBTFUL_KEY.test(key))
    .map((key) => `FCM or the phone may overwrite or refuse the data key "${key}". Rename it to be safe.`);
  if (data.event === undefined) return warnings;

  const nameWarning = classNameWarning(data.event);
  if (nameWarning) warnings.push(nameWarning);
  const bytes = Buffer.byteLength(data.event + (data.payload ?? JSON.stringify(data)));
  if (bytes > BACKGROUND_RUNTIME_BYTES) {
    warnings.push(
      `The event and its payload take ${bytes} bytes. The phone's background runtime cuts them off at about ${BACKGROUND_RUNTIME_BYTES}, and the event will not fire. Send an id and let the app fetch the rest.`,
    );
  }
  return warnings;
}

/** Why no PHP event will fire, if the message seems meant to fire one. */
function eventWarning({ silent, data, notification, overrides }: Content): string | undefined {
  const onAndroid = overrides?.android?.data ?? data;
  const ownNotifications = [
    overrides?.android?.notification && "android.notification",
    apsOf(overrides).alert && "apns.payload.aps.alert",
  ].filter(Boolean);
  if ((data.event ?? onAndroid.event) === undefined) {
    return silent && ownNotifications.length === 0 && !overrides?.webpush && !overrides?.apns?.payload
      ? `This data-only message has no "event" key, so no PHP event will fire and nothing is shown. Name an event class, or give a title.`
      : undefined;
  }
  if (!notification && ownNotifications.length === 0) return undefined;
  const remedy = notification ? "the title and body" : ownNotifications.join(" and ");
  return `No PHP event fires for a message with a notification. Drop ${remedy} to send it data-only, or send two messages.`;
}

/** Warns where FCM would accept the message, but the phone would not do what the sender expects. */
export function contentWarnings(display: Display, content: Content): string[] {
  const warnings = dataWarnings(content.data);
  const noEvent = eventWarning(content);
  if (noEvent) warnings.push(noEvent);

  const onAndroid = content.overrides?.android?.data;
  if (onAndroid) {
    warnings.push(...dataWarnings(onAndroid));
    const lost = ["url", "event", "payload"].filter((key) => key in content.data && !(key in onAndroid));
    if (lost.length > 0)
      warnings.push(`android.data replaces all data on Android, which will not get: ${lost.join(", ")}.`);
  }
  const isKept = (field: string): boolean =>
    (Reflect.get(content, field) ?? Reflect.get(content.notification ?? {}, field)) !== undefined;
  const dropped = SHOWN_FIELDS.filter((field) => display[field] !== undefined && !isKept(field));
  if (dropped.length > 0) {
    const kind = content.silent ? "a data-only message" : "a message without a title or body";
    warnings.push(
      `Left out, since ${kind} shows nothing: ${dropped.join(", ")}. Send these in a notification.`,
    );
  }
  if (display.image?.startsWith("http:"))
    warnings.push("Phones load images over https:// only. Change the image's URL.");
  return warnings;
}

export function topicWarnings(content: Content): string[] {
  const bytes = contentBytes(content);
  const warning = `The message takes ${bytes} bytes. FCM accepts that today, but documents a limit of ${DOCUMENTED_TOPIC_BYTES} for topics.`;
  return bytes > DOCUMENTED_TOPIC_BYTES ? [warning] : [];
}

/** A time so far away is nearly always a mistake, such as a placeholder for "never". */
export function scheduleWarnings(at: number | undefined): string[] {
  if (at === undefined || at <= Date.now() + MAX_DELAY_SECONDS * 1000) return [];
  return [
    `The send is due in the year ${new Date(at).getUTCFullYear()}, over 5 years from now. Check its time.`,
  ];
}

/** Adds those of `more` that are new. */
export function addWarnings(warnings: string[], more: readonly string[]): void {
  for (const warning of more) {
    if (warnings.length < MAX_WARNINGS && !warnings.includes(warning)) warnings.push(warning);
  }
}

/** Tells each warning once: now, and for a personal send also later, while its recipients are read. */
export function announceWarnings(
  { audience, warnings }: PreparedSend,
  { onWarning }: { onWarning?(warning: string): void },
): void {
  let told = 0;
  const tell = (): void => {
    for (const warning of warnings.slice(told)) {
      if (onWarning) onWarning(warning);
      else process.emitWarning(warning, "PushtapWarning");
    }
    told = warnings.length;
  };
  async function* telling(batches: RecipientBatches): AsyncGenerator<readonly Recipient[]> {
    for await (const batch of batches) {
      tell();
      yield batch;
    }
  }
  tell();
  if (audience.kind === "list" && audience.isPersonal) audience.batches = telling(audience.batches);
}
