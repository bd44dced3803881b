import { TOPIC, tokenProblem } from "../../src/fcm/request/addresses.js";
import { platformOf } from "../../src/fcm/request/device.js";
import { userSchema } from "../../src/fcm/request/request.js";
import { timeInZone, timeSchema } from "../../src/fcm/request/times.js";
import { canonicalLocale } from "../../src/locale.js";
import { TOPICS } from "../../src/tables/deviceExport.js";
import { quoted } from "../../src/tables/row.js";
import { NO_TOKEN } from "../../src/tables/tokenPicker.js";
import type { TokenRow } from "../../src/tables/tokens.js";
import type { DeviceRegistry, Registration } from "./registry.js";

export interface ImportSummary {
  total: number;
  added: number;
  updated: number;
  failed: number;
  /** Imported rows that name a user. */
  withUser: number;
  /** How many rows were left out, by reason, if any were. */
  leftOut?: Record<string, number>;
  /** Rows that hold no token. They are not in `total`. */
  withoutToken: number;
}

export interface ImportListener {
  onBadRow(row: number, problem: string): void;
  /** The row was imported without one of its values, or took a device from another user. */
  onNote(row: number, note: string): void;
  onProgress(summary: Readonly<ImportSummary>): void;
}

/** Reads a time without a zone as UTC, as Laravel stores it. An ambiguous date such as 05/01/2026 is not read. */
function timeOf(text: string): number | undefined {
  const dashed = text.replace(/^(\d{4})\/(\d\d)\//, "$1-$2-");
  const time = timeInZone(/^\d{4}-\d\d-\d\d$/.test(dashed) ? `${dashed} 00:00` : dashed, "UTC");
  return Number.isNaN(time) ? timeSchema.safeParse(text).data : time;
}

function registrationOf(entry: TokenRow, listener: ImportListener): Registration {
  const { row, token, kind, user, platform, locale, registeredAt, lastSeen, unclaimed } = entry;
  const registration = {
    token,
    kind,
    user,
    platform: platform === undefined ? undefined : platformOf(platform),
    locale: locale === undefined ? undefined : canonicalLocale(locale),
    registeredAt: registeredAt === undefined ? undefined : timeOf(registeredAt),
    seenAt: lastSeen === undefined ? undefined : timeOf(lastSeen),
    isUnclaimed: unclaimed === "1" && user === undefined,
  };
  if (locale !== undefined && !registration.locale)
    listener.onNote(row, `"${locale}" is not a locale such as de or pt_BR, so it is left out`);
  if (platform !== undefined && !registration.platform) {
    listener.onNote(row, `the platform "${platform}" is not android, ios or web, so it is left out`);
  }
  if (lastSeen !== undefined && registration.seenAt === undefined) {
    listener.onNote(
      row,
      `"${lastSeen}" is not a time such as 2027-01-05 09:00:00, so the device counts as seen now`,
    );
  }
  return registration;
}

/** What an app or an SDK stores when it has no token, and addresses of other kinds. */
const NOT_A_TOKEN =
  /^(undefined|nan|none|nil|true|false|n\/a|unknown|error|blacklisted|0|\+\d{7,15}|https?:.*|\[object .*)$/i;
const SDK_ERROR =
  /^(SERVICE_NOT_AVAILABLE|MISSING_INSTANCEID_SERVICE|TOO_MANY_REGISTRATIONS|(AUTHENTICATION|FIS_AUTH)_(FAILED|ERROR))$/;
const RAW_APNS =
  "this is a raw APNs token, which FCM cannot send to. The phone gets an FCM token once it runs a build of the app with Firebase";
const OUTDATED = "older than the device's last sign-in or sign-out";

function rowProblem({ token, user, problem }: TokenRow): string | undefined {
  if (problem) return problem;
  if (user !== undefined && !userSchema.safeParse(user).success)
    return "its user id is longer than 255 characters";
  const flaw = tokenProblem(token);
  if (flaw?.code === "APNS_TOKEN") return RAW_APNS;
  const isPlaceholder = NOT_A_TOKEN.test(token) || SDK_ERROR.test(token);
  return flaw || isPlaceholder ? `${quoted(token)} is not an FCM token` : undefined;
}

/** Only a new device brings topics, so importing an old backup does not undo a later unsubscribe. */
async function restoreTopics(registry: DeviceRegistry, added: readonly TokenRow[]): Promise<void> {
  const usersByTopic = new Map<string, Set<string>>();
  for (const { user, topics } of added) {
    for (const topic of topics?.split(TOPICS.separator) ?? [])
      if (user !== undefined && TOPIC.test(topic))
        usersByTopic.set(topic, (usersByTopic.get(topic) ?? new Set()).add(user));
  }
  await Promise.all(
    [...usersByTopic].map(([topic, users]) => registry.topics.record("subscribe", topic, [...users])),
  );
}

/** Adds or updates a device for every row. Importing a file twice changes nothing more. */
export async function importDevices(
  registry: DeviceRegistry,
  batches: AsyncIterable<TokenRow[]>,
  listener: ImportListener,
): Promise<ImportSummary> {
  const summary: ImportSummary = { total: 0, added: 0, updated: 0, failed: 0, withUser: 0, withoutToken: 0 };
  const leaveOut = (reason: string): void => {
    summary.leftOut ??= {};
    summary.leftOut[reason] = (summary.leftOut[reason] ?? 0) + 1;
  };
  const isUsable = (row: TokenRow): boolean => {
    summary[row.leftOut === NO_TOKEN ? "withoutToken" : "total"]++;
    if (row.leftOut && row.leftOut !== NO_TOKEN) leaveOut(row.leftOut);
    const problem = row.leftOut ? undefined : rowProblem(row);
    if (problem) {
      summary.failed++;
      listener.onBadRow(row.row, problem);
    }
    return !row.leftOut && !problem;
  };
  for await (const batch of batches) {
    const rows = batch.filter(isUsable);
    const effects = await registry.putMany(rows.map((row) => registrationOf(row, listener)));
    for (const [index, { row, user }] of rows.entries()) {
      const effect = effects[index];
      if (effect === "outdated") {
        leaveOut(OUTDATED);
        continue;
      }
      summary[effect === "added" ? effect : "updated"]++;
      if (user !== undefined) summary.withUser++;
      if (effect === "moved")
        listener.onNote(row, `the device was another user's, and is now that of ${user}`);
    }
    await restoreTopics(
      registry,
      rows.filter((_, index) => effects[index] === "added"),
    );
    listener.onProgress(summary);
  }
  return summary;
}
