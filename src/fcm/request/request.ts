import { z } from "zod";
import { conditionProblem, TOPIC, tokenProblem } from "./addresses.js";
import { localeSchema, platformSchema } from "./device.js";
import { emptyListAsObject, phpBoolean, phpCount, phpList, phpObject, phpText } from "./phpShapes.js";
import { androidSchema, apnsSchema, colorSchema, fcmOptionsSchema, webpushSchema } from "./platformConfig.js";
import { durationSchema, MAX_DELAY_SECONDS, MAX_TTL_SECONDS, timeSchema } from "./times.js";
import type { Translation } from "./types.js";

export const MAX_RECIPIENTS_INLINE = 100_000;
const MAX_TRANSLATIONS = 200;
const MAX_COLLAPSE_KEY_BYTES = 64;

/** A string that is refused for the reason that `problemOf` returns. */
function checkedText(problemOf: (text: string) => string | undefined, maxLength = 8_192): z.ZodString {
  return z
    .string()
    .trim()
    .max(maxLength, { abort: true })
    .superRefine((text, context) => {
      const problem = problemOf(text);
      if (problem) context.addIssue(problem);
    });
}

export const tokenSchema = checkedText((token) => tokenProblem(token)?.message);
export const userSchema = phpText.pipe(z.string().min(1).max(255));
export const projectSchema = z.string().regex(/^[\w-]{1,100}$/, "expected a project's name or id");
export const topicSchema = z
  .string()
  .transform((topic) => topic.trim().replace(/^\/?topics\//, ""))
  .refine(
    (name) => TOPIC.test(name),
    "a topic name has only letters, digits and - _ . ~ %, and at most 900 of them",
  );

const TARGETS = {
  token: tokenSchema.optional(),
  // `pluck('push_token')` returns null for users without one. Tokens are checked later, one by one.
  tokens: phpList(z.string().nullable(), MAX_RECIPIENTS_INLINE).optional(),
  fid: tokenSchema.optional(),
  fids: phpList(z.string().nullable(), MAX_RECIPIENTS_INLINE).optional(),
  // Entries are checked as they are read, so that a bad one fails alone.
  each: phpList(z.unknown(), MAX_RECIPIENTS_INLINE)
    .optional()
    .describe(
      "Objects with one of token, fid and user, and any of title, body, url, badge, data, payload, locale",
    ),
  topic: topicSchema.optional(),
  condition: checkedText(conditionProblem).optional(),
  user: userSchema.optional(),
  users: phpList(userSchema, MAX_RECIPIENTS_INLINE).optional(),
  all: phpBoolean.pipe(z.literal(true)).optional(),
};

const targetSchema = phpObject(TARGETS).refine(
  (to) => Object.keys(to).length === 1,
  `give exactly one of ${Object.keys(TARGETS).join(", ")}`,
);

const openMap = z.record(z.string(), z.unknown());

const TEXTS = { title: phpText.optional(), body: phpText.optional(), subtitle: phpText.optional() };

export const translationsSchema = z
  .preprocess(
    emptyListAsObject,
    z
      .record(z.string(), z.unknown())
      .refine((all) => Object.keys(all).length <= MAX_TRANSLATIONS, `at most ${MAX_TRANSLATIONS} locales`)
      .pipe(z.record(z.string(), phpObject(TEXTS).nullable())),
  )
  .transform((given, context) => {
    const translations: Record<string, Translation> = {};
    for (const [key, texts] of Object.entries(given)) {
      const { data: locale, error } = localeSchema.safeParse(key);
      const message = locale ? "this locale is given twice" : error?.issues[0]?.message;
      if (!locale || Object.hasOwn(translations, locale))
        context.addIssue({ code: "custom", path: [key], message });
      else if (texts) translations[locale] = texts;
    }
    return Object.keys(translations).length > 0 ? translations : undefined;
  });

export const PUSH_FIELDS = {
  ...TEXTS,
  translations: translationsSchema.optional().describe("A title, body and subtitle for each locale"),
  url: z.string().optional().describe("The route that a tap opens"),
  track: phpBoolean
    .optional()
    .describe("Adds `pushtap_send=ID` to the link, so that the app can report an open"),
  badge: phpCount.optional(),
  data: z
    .preprocess(emptyListAsObject, openMap)
    .optional()
    .describe("Values other than strings are sent as JSON"),
  dataOnly: phpBoolean.optional(),
  event: z.string().optional().describe("The PHP event class that the phone fires"),
  payload: z
    .preprocess(
      emptyListAsObject,
      z.union([openMap, z.string()], {
        error: "a payload must be a JSON object; its keys name the constructor's arguments",
      }),
    )
    .optional()
    .describe("The event's constructor arguments: an object, or its JSON text"),
  image: z.url({ protocol: /^https?$/, error: "expected the image's https:// URL" }).optional(),
  sound: z.string().max(255).optional(),
  icon: z.string().max(255).optional().describe("The name of an Android drawable resource"),
  color: colorSchema.optional(),
  channel: z.string().max(255).optional().describe("The Android notification channel"),
  ttl: durationSchema
    .refine(
      (seconds) => seconds <= MAX_TTL_SECONDS,
      `FCM keeps a message for at most 4 weeks (${MAX_TTL_SECONDS} s)`,
    )
    .transform(Math.floor)
    .optional(),
  collapseKey: phpText
    .refine(
      (key) => Buffer.byteLength(key) <= MAX_COLLAPSE_KEY_BYTES,
      `APNs allows at most ${MAX_COLLAPSE_KEY_BYTES} bytes`,
    )
    .optional(),
  priority: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["high", "normal"]))
    .optional(),
  android: androidSchema.optional(),
  apns: apnsSchema.optional(),
  webpush: webpushSchema.optional(),
  fcmOptions: fcmOptionsSchema.optional(),
  platform: platformSchema.optional().describe("Narrows a send to users or to all devices"),
  dryRun: phpBoolean.optional(),
  project: projectSchema.optional(),
  at: timeSchema.optional(),
  delay: durationSchema.refine((seconds) => seconds <= MAX_DELAY_SECONDS, "at most 5 years").optional(),
  expiresAt: timeSchema.optional(),
};

const { title, body, url, badge, data, payload } = PUSH_FIELDS;
const address = z.string().trim().optional();

export const entrySchema = phpObject({
  token: address,
  fid: address,
  user: userSchema.optional(),
  locale: localeSchema.optional(),
  title,
  body,
  url,
  badge,
  data,
  payload,
}).refine(
  (entry) => [entry.token, entry.fid, entry.user].filter((given) => given !== undefined).length === 1,
  "give exactly one of token, fid, user",
);

export const pushSchema = phpObject(PUSH_FIELDS);
export const requestSchema = phpObject({
  to: z.preprocess((to) => to ?? {}, targetSchema),
  ...PUSH_FIELDS,
});

export type ParsedPush = z.output<typeof pushSchema>;
export type ParsedTarget = z.output<typeof targetSchema>;
