import { matchesWildcard } from "../events/php/literals.js";
import type { Platform } from "./nativeSources.js";

/** NativePHP drops single lines by their text before `=`, so it misses `export NAME=` and a value's later lines. */
export function cleanedEnv(text: string, patterns: readonly string[]): string {
  const isDropped = (key: string): boolean =>
    key.startsWith("#") || patterns.some((one) => matchesWildcard(one, key));
  return text
    .split("\n")
    .filter((line) => !isDropped(line.replace(/=.*/s, "")))
    .join("\n");
}

/** Matches as rsync does. The iOS build anchors each pattern at the app's root, and the Android build does not. */
export function isExcluded(path: string, pattern: string, platform: Platform): boolean {
  const wildcards: Record<string, string> = { "**": ".*", "*": "[^/]*", "?": "[^/]" };
  const body = pattern
    .replace(/^\/|\/$/g, "")
    .replace(/\*\*|\W/g, (token) => wildcards[token] ?? `\\${token}`);
  const start = platform === "ios" || pattern.startsWith("/") ? "^" : "(^|/)";
  return new RegExp(`${start}${body}${pattern.endsWith("/") ? "/" : "(/|$)"}`).test(path);
}
