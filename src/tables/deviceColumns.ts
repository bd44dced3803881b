import { InputError } from "../errors.js";
import { columnsNamed, describeColumns } from "./headings.js";
import type { Row } from "./row.js";

export type DeviceField = "user" | "platform" | "lastSeen";

/** Headings to use in place of the usual ones. */
export type DeviceHeadings = Partial<Record<DeviceField, string>>;

const FIELDS: DeviceField[] = ["user", "platform", "lastSeen"];
const ALIASES: Record<DeviceField, string[]> = {
  user: ["user_id", "user", "user_uuid", "owner_id", "notifiable_id", "tokenable_id", "customer_id", "owner"],
  platform: ["platform", "device_platform", "os", "device_os", "device_type"],
  lastSeen: ["last_seen", "last_seen_at", "last_used_at", "last_used", "last_active_at", "updated_at"],
};
/** Only in an export of Laravel's users table is `id` the user, not the device. */
const USERS_TABLE = ["remember_token", "email_verified_at", "password"];

export function findDeviceColumns(
  file: string,
  header: Row | undefined,
  chosen: DeviceHeadings,
): [DeviceField, number][] {
  const find = (aliases: string[]): number | undefined => header && columnsNamed(header, aliases)[0];
  const usual = find(USERS_TABLE) === undefined ? ALIASES : { ...ALIASES, user: [...ALIASES.user, "id"] };
  return FIELDS.flatMap((field): [DeviceField, number][] => {
    const wanted = chosen[field];
    const position = wanted && /^[1-9]\d*$/.test(wanted) ? Number(wanted) - 1 : undefined;
    const column = find(wanted === undefined ? usual[field] : [wanted]) ?? position;
    if (column !== undefined) return [[field, column]];
    if (wanted === undefined) return [];
    const known = header
      ? `Its columns are ${describeColumns(header)}.`
      : "It has no header, so use a number.";
    throw new InputError("COLUMN_NOT_FOUND", `No column "${wanted}" in ${file}. ${known}`);
  });
}
