import { z } from "zod";

export const MAX_TTL_SECONDS = 2_419_200;
export const MAX_DELAY_SECONDS = 5 * 366 * 86_400;

const UNIT_SECONDS = { s: 1, m: 60, h: 3_600, d: 86_400, w: 604_800 } as const;
const DATE_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;
/** No zone is further from UTC than this allows. */
const OFFSET = /^[+-](0\d|1[0-8])(:?[0-5]\d)?$/;
/** Seconds have 10 or 11 digits, and milliseconds 13. A number with 12, such as 202701050900, is a date. */
const TIMESTAMP = /^(\d{10,11}|\d{13})(\.\d+)?$/;

function secondsOf(duration: string): number {
  if (/^\d+(\.\d+)?$/.test(duration)) return Number(duration);
  if (!/^(\d+(\.\d+)?[smhdw])+$/.test(duration)) return Number.NaN;
  return [...duration.matchAll(/([\d.]+)(\w)/g)].reduce(
    (sum, [, amount, unit]) => sum + Number(amount) * UNIT_SECONDS[unit as keyof typeof UNIT_SECONDS],
    0,
  );
}

/** Seconds, or text such as `90s`, `10m` and `1h30m`. Returns seconds. */
export const durationSchema = z
  .union([z.number(), z.string()])
  .transform((duration) => secondsOf(String(duration).trim()))
  .pipe(z.number({ error: 'expected seconds or a duration such as "10m", "2h" or "7d"' }));

/** Reads a time of day on the clock of an IANA zone, or of an offset such as `+02:00`. */
export function timeInZone(text: string, zone: string | undefined): number {
  const [, day, minute, second = "", written] = DATE_TIME.exec(text.trim()) ?? [];
  const onUtcClock = Date.parse(`${day}T${minute}${second}Z`);
  const place = written ?? zone;
  // Date.parse rolls 30 February over into March.
  if (!place || Number.isNaN(onUtcClock) || new Date(onUtcClock).toISOString().slice(0, 10) !== day)
    return Number.NaN;
  try {
    return onUtcClock - offsetMs(place, onUtcClock - offsetMs(place, onUtcClock));
  } catch {
    return Number.NaN;
  }
}

function offsetMs(zone: string, at: number): number {
  if (/^[+-]/.test(zone) && !OFFSET.test(zone)) return Number.NaN;
  const offset = /^(Z$|[+-])/i.test(zone)
    ? zone
    : new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" }).format(at);
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?$/.exec(offset) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

const ZONE_IS_ABBREVIATION = 2;

/** What `json_encode` makes of a PHP `DateTime`. PHP and `Intl` read abbreviations differently: BST is Dhaka here. */
const phpDateTime = z
  .object({ date: z.string(), timezone: z.string(), timezone_type: z.number().optional() })
  .refine(
    ({ timezone, timezone_type }) =>
      timezone_type !== ZONE_IS_ABBREVIATION || /^(Z|UTC|GMT)$/i.test(timezone),
    "its zone is an abbreviation, which may mean several offsets. Send $time->format(DATE_ATOM)",
  );

/** ISO 8601 with a zone, a Unix timestamp or a PHP `DateTime`. Returns epoch milliseconds. */
export const timeSchema = z
  .preprocess(
    (time) => (time instanceof Date ? time.toJSON() : time),
    z.union([z.string(), z.number(), phpDateTime]),
  )
  .transform((time) => {
    if (typeof time === "object") return timeInZone(time.date, time.timezone);
    const [, whole] = TIMESTAMP.exec(String(time)) ?? [];
    if (!whole) return timeInZone(String(time), undefined);
    return Math.round(Number(time) * (whole.length === 13 ? 1 : 1000));
  })
  .pipe(
    z.number({ error: 'expected a time with its zone, such as "2027-01-05T09:00:00Z", or a Unix timestamp' }),
  );
