import { headingKey } from "./headings.js";
import { trimCell } from "./row.js";

const SERVICE = "(fcm|gcm|firebase|push|device|notifications?|registration|messaging)";
const PUSH_HEADING = new RegExp(
  `^(${SERVICE}+tokens?|(fcm|gcm|firebase)?(registration|reg)ids?|(fcm|gcm)(id)?)$`,
);
const FID_HEADING = /^(fids?|(firebase|fcm)?installationids?)$/;
const SECRET_HEADING =
  /(remember|api|access|refresh|auth|csrf|session|reset|verification|verify|confirmation|invite|invitation|bearer|apns?|voip)tokens?$|secret|password|apikey/;
const OTHER_HEADING = /^(id|uuid|userid|user|username|name|email|phone|platform|createdat|updatedat)$/;

/**
 * What a heading says of its column: it holds push tokens, some token (`token`, or a "possible" one such
 * as `android_token`), Firebase installation IDs, recipients, a secret that must not be sent anywhere, or something else.
 */
export type HeadingKind =
  "push" | "token" | "possible" | "fid" | "recipient" | "secret" | "other" | "unknown";

export function headingKind(heading: string): HeadingKind {
  const key = heading.length > 60 ? "" : headingKey(heading);
  if (PUSH_HEADING.test(key)) return "push";
  if (/^tokens?$/.test(key)) return "token";
  if (FID_HEADING.test(key)) return "fid";
  if (SECRET_HEADING.test(key)) return "secret";
  if (OTHER_HEADING.test(key)) return "other";
  if (/^(devices?|recipients?|value)$/.test(key)) return "recipient";
  return /tokens?$/.test(key) ? "possible" : "unknown";
}

/** Real tokens are longer than this, and a Laravel app's other secrets are shorter. */
export const TOKEN_LENGTH = 120;

/** How database exports spell an empty value. */
export function isNull(cell: string): boolean {
  return /^(null|\\N)$/i.test(cell);
}

/** The token in a cell, without the quotes and commas of a list that was copied from code. */
export function tokenIn(cell = ""): string {
  if (cell.length > 4 && !/[^\w:-]/.test(cell)) return cell;
  if (isNull(cell)) return "";
  const visible = cell.replace(/[\u00ad\u200b-\u200f\u2060\ufeff]/g, "");
  return trimCell(/^['‘“]?([\w:-]*)['’”]?[,;]?$/.exec(visible)?.[1] ?? visible);
}

/** The tokens of a cell that holds a JSON list or a PostgreSQL array, or several real tokens with commas between. */
export function listedTokens(cell = ""): string[] | undefined {
  if (!/^[[{]|,/.test(cell)) return undefined;
  const inner = /^(?:\[(.*)\]|\{(.*)\})$/s.exec(cell)?.slice(1).join("");
  const tokens = (inner ?? cell).split(",").map((item) => tokenIn(item.trim().replace(/^"(.*)"$/, "$1")));
  const isList =
    inner === undefined ? tokens.every(looksLikeToken) : tokens.every((token) => /^[\w:-]*$/.test(token));
  return isList ? tokens.filter(Boolean) : undefined;
}

export function holdsTokens(cell: string | undefined): boolean {
  return looksLikeToken(cell) || (listedTokens(cell)?.some(looksLikeToken) ?? false);
}

/** FCM does not promise a format, so this only finds the column. It never judges a token. */
export function looksLikeToken(cell: string | undefined): boolean {
  const token = tokenIn(cell);
  return /^[\w:-]+$/.test(token) && (token.includes(":APA91b") || token.length >= TOKEN_LENGTH);
}

/** Whether a token is anywhere in the text, even among other things. */
export function containsToken(text: string): boolean {
  return text.includes(":APA91b") || looksLikeToken(text);
}

/** Whether text reads like a title or heading, not like a token that is damaged or made up. */
export function looksLikeLabel(cell: string): boolean {
  return !containsToken(cell) && (/\s|\P{ASCII}/u.test(cell) || /^[A-Za-z_.:#()]{1,30}$/.test(cell));
}
