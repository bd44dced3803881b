import { InputError } from "../../errors.js";
import type { AndroidConfig } from "../request/platformConfig.js";
import type { Data } from "./data.js";

/** Stands in for the send's id until the send is stored. It is as long as an id, so sizes are checked truly. */
export const UNKNOWN_SEND_ID = "00000000-0000-0000-0000-000000000000";

/** Adds the send's id at the end of the link's query, which comes before any fragment. */
export function trackedLink(link: string, sendId: string): string {
  const [target = "", fragment = ""] = link.split(/(#.*)/s);
  const separator = !target.includes("?") ? "?" : /[?&]$/.test(target) ? "" : "&";
  return `${target}${separator}pushtap_send=${sendId}${fragment}`;
}

interface Linked {
  data: Data;
  overrides?: { android?: AndroidConfig };
}

/** The message with the send's id in each of its links. `android.data` replaces all data on Android. */
export function withTrackedLinks<Message extends Linked>(content: Message, sendId: string): Message {
  const tracked = (data: Data): Data =>
    data.url === undefined ? data : { ...data, url: trackedLink(data.url, sendId) };
  const { data, overrides } = content;
  const android = overrides?.android?.data && { ...overrides.android, data: tracked(overrides.android.data) };
  return { ...content, data: tracked(data), overrides: android ? { ...overrides, android } : overrides };
}

export function checkTrackable(track: boolean | undefined, { data }: Linked): void {
  if (!track || data.url !== undefined) return;
  throw new InputError(
    "INVALID_REQUEST",
    'An open is tracked through the link that a tap opens, and this message has none. Give it a url, such as "/".',
  );
}
