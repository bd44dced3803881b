export const numeral = (value: number): string => Math.round(value).toLocaleString("en");

export const counted = (value: number, noun: string): string =>
  `${numeral(value)} ${noun}${value === 1 ? "" : "s"}`;

export function duration(ms: number): string {
  if (ms < 1_000) return `${Math.round(ms)} ms`;
  if (ms < 90_000) return `${(ms / 1_000).toFixed(ms < 10_000 ? 1 : 0)} s`;
  return ms < 5_400_000 ? `${Math.round(ms / 60_000)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

/** In the reader's time zone, with the date unless it is today's. */
export function moment(iso: string): string {
  const date = new Date(iso);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(
    [],
    isToday ? { timeStyle: "medium" } : { dateStyle: "medium", timeStyle: "short" },
  );
}

export const shortened = (token: string): string =>
  token.length > 28 ? `${token.slice(0, 16)}…${token.slice(-8)}` : token;

export const PLATFORM_NAMES = { android: "Android", ios: "iOS", web: "Web" };
