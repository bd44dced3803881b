import { z } from "zod";
import { canonicalLocale } from "../../locale.js";

export const PLATFORMS = ["android", "ios", "web"] as const;
export type Platform = (typeof PLATFORMS)[number];

export const platformSchema = z.string().trim().toLowerCase().pipe(z.enum(PLATFORMS));

/** The platform in a device's own words, such as `iPadOS` or `Android 14`. */
export function platformOf(text: string): Platform | undefined {
  if (/android/i.test(text)) return "android";
  if (/^(ios|ipados|iphone|ipad|apple|apns)/i.test(text)) return "ios";
  return /^(web|browser)/i.test(text) ? "web" : undefined;
}

/** Returns the BCP 47 form, so `pt_BR` and `pt-br` both become `pt-BR`. */
export const localeSchema = z.string().transform((text, context) => {
  const locale = canonicalLocale(text);
  if (!locale) context.addIssue('expected a locale such as "de" or "pt_BR"');
  return locale ?? z.NEVER;
});

export const devicePlatformSchema = z.preprocess(
  (text) => (typeof text === "string" ? (platformOf(text.trim()) ?? text) : text),
  platformSchema,
);

/** A device may state its locale as an `Accept-Language` header, whose first entry is the one it prefers. */
export const deviceLocaleSchema = z
  .string()
  .transform((text) => text.replace(/[,;].*/s, ""))
  .pipe(localeSchema);
