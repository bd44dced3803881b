import { type Command, Option } from "commander";
import { z } from "zod";
import { InputError, messageOf } from "../../../src/errors.js";
import { parseExactJson } from "../../../src/exactJson.js";
import { PUSH_FIELDS } from "../../../src/fcm/request/request.js";
import { timeInZone } from "../../../src/fcm/request/times.js";
import { readUserText } from "../../../src/userFiles.js";
import { collect, flagName } from "../../command.js";
import { PROJECT_FLAG } from "../projectFlag.js";
import { FAILURES } from "../summaries.js";
import { declareTokenFileFlags, tokenFileFlags } from "../tokenFile.js";

export function declareSendFlags(command: Command): void {
  command
    .argument("[token]", "the device's FCM token")
    .optionsGroup("Message:")
    .option("--title <text>", "the notification's title")
    .option("--body <text>", "the notification's text")
    .option("--subtitle <text>", "a second line under the title, on iOS")
    .option("--translations <json|@file>", "a title and body for each locale")
    .option("--url <route>", "the route that a tap opens")
    .option("--badge <count>", "the app icon's badge")
    .option("--data-only", "show nothing and wake the app")
    .option("--d <key=value>", "a data pair, repeatable", collect)
    .addOption(new Option("--data [key=value]").hideHelp())
    .option("--event <class>", "the PHP event class to fire; implies --data-only")
    .option("--payload <json|@file>", "the event's constructor arguments, as a JSON object")
    .option("--image <url>", "the notification's picture")
    .option("--sound <name>", 'a sound of the app, or "default"; without one, iOS is silent')
    .option("--icon <name>", "a drawable resource, on Android")
    .option("--color <#rrggbb>", "the icon's colour, on Android")
    .option("--channel <id>", "the Android notification channel")
    .option("--ttl <duration>", "drop the message after this long, such as 3600 or 1h")
    .option("--collapse-key <key>", "replace an earlier message that has this key")
    .option("--priority <level>", "high or normal")
    .option("--android <json|@file>", "FCM's android object, merged over the rest")
    .option("--apns <json|@file>", "FCM's apns object, merged over the rest")
    .option("--webpush <json|@file>", "FCM's webpush object")
    .option("--fcm-options <json|@file>", "FCM's fcm_options object")
    .optionsGroup("Other recipients:")
    .option("--topic <name>", "a topic's subscribers")
    .option("--condition <text>", `subscribers by condition, such as "'a' in topics && 'b' in topics"`)
    .option("--fid <id>", "a Firebase installation id")
    .option("--user <id>", "a user's registered devices, repeatable", collect)
    .option("--all", "every registered device")
    .option("--platform <name>", "only devices of ios, android or web, with --user or --all")
    .option("--tokens <file>", "a list, CSV, TSV or xlsx file of tokens; - for stdin");
  declareTokenFileFlags(command)
    .option("--fids", "the file holds Firebase installation ids")
    .option("--template", "fill {column} in the message from each row of the file")
    .optionsGroup("Queue:")
    .option("--queue", "store the send for a worker")
    .option("--wait", "follow the queued send to its end")
    .option("--track", "add the send's id to the link, so that the app can report an open")
    .option("--at <time>", "send at this time: ISO 8601, local if it has no zone")
    .option("--delay <duration>", "send after this long, such as 10m")
    .option("--expires-at <time>", "do not send after this time")
    .option("--idempotency-key <key>", "a second send with this key queues nothing")
    .optionsGroup("Options:")
    .option("--print", "print the request body and send nothing")
    .option("--dry-run", "have FCM validate the message without sending it")
    .option("--report <file>", "write a CSV row per recipient")
    .option("--fail-on <list>", "what makes the exit code 1: failed, dead or cancelled, with commas between")
    .option("--app <folder>", "refuse an event that this Laravel app could not fire")
    .option("--no-app", "do not check the event against the app in this folder")
    .option(...PROJECT_FLAG);
}

/** The flags that steer the command. The rest make up the request, which has its own schema. */
export const sendFlagsSchema = z.looseObject({
  ...tokenFileFlags,
  tokens: z.string().optional(),
  fids: z.boolean().optional(),
  template: z.boolean().default(false),
  user: z.array(z.string()).optional(),
  d: z.array(z.string()).default([]),
  payload: z.string().optional(),
  at: z.string().optional(),
  expiresAt: z.string().optional(),
  queue: z.boolean().default(false),
  wait: z.boolean().default(false),
  idempotencyKey: z.string().optional(),
  print: z.boolean().default(false),
  report: z.string().optional(),
  project: z.string().optional(),
  failOn: z
    .string()
    .transform((list) => list.split(","))
    .pipe(z.array(z.enum(FAILURES)))
    .optional(),
  app: z.union([z.string(), z.literal(false)]).optional(),
});
export type SendFlags = z.output<typeof sendFlagsSchema>;

const NEEDED_FLAG = {
  wait: "queue",
  track: "queue",
  at: "queue",
  delay: "queue",
  idempotencyKey: "queue",
  column: "tokens",
  sheet: "tokens",
  encoding: "tokens",
  fids: "tokens",
  template: "tokens",
};
const JSON_FLAGS = ["translations", "android", "apns", "webpush", "fcmOptions"];

function refuse(message: string): InputError {
  return new InputError("INVALID_FLAGS", message);
}

export function checkCombination(flags: SendFlags): void {
  if (flags.data !== undefined) throw refuse("There is no --data. Give each pair as --d key=value.");
  for (const [flag, needed] of Object.entries(NEEDED_FLAG)) {
    if (flags[flag] !== undefined && flags[flag] !== false && !flags[needed]) {
      throw refuse(`${flagName(flag)} works only with ${flagName(needed)}. Add that.`);
    }
  }
  if (flags.report !== undefined && flags.queue && !flags.wait) {
    throw refuse("--report needs the outcomes, so add --wait to --queue.");
  }
  // An unset shell variable must not turn an event into something else.
  const empty = ["event", "payload", "at", "delay", "project", "platform"].find((flag) => flags[flag] === "");
  if (empty) throw refuse(`${flagName(empty)} is empty. Give it a value, or leave it out.`);
}

function dataOf(pairs: readonly string[]): Record<string, string> {
  const entries = pairs.map((pair) => {
    const equals = pair.indexOf("=");
    if (equals < 1) throw refuse(`--d expects key=value, and got "${pair}".`);
    return [pair.slice(0, equals), pair.slice(equals + 1)];
  });
  return Object.fromEntries(entries);
}

/** A time without a zone is in this machine's zone. */
function withLocalZone(time: string | undefined): string | number | undefined {
  if (time === undefined) return undefined;
  return timeInZone(time, Intl.DateTimeFormat().resolvedOptions().timeZone) || time;
}

function textOrFile(value: string): string {
  return value.startsWith("@") ? readUserText(value.slice(1)).trim() || "(empty file)" : value;
}

function jsonOf(flag: string, value: unknown): unknown {
  if (typeof value !== "string") return undefined;
  const text = textOrFile(value);
  try {
    return parseExactJson(Buffer.from(text));
  } catch (error) {
    const advice = "In a shell, put it in single quotes, or name a file as @FILE.";
    throw new InputError("INVALID_JSON", `${messageOf(error).replace("The body", flagName(flag))} ${advice}`);
  }
}

/** The request without its `to`. */
export function pushOf(flags: SendFlags): Record<string, unknown> {
  const { payload } = flags;
  return {
    ...Object.fromEntries(Object.keys(PUSH_FIELDS).map((name) => [name, flags[name]])),
    data: dataOf(flags.d),
    ...Object.fromEntries(JSON_FLAGS.map((name) => [name, jsonOf(name, flags[name])])),
    payload: payload && textOrFile(payload),
    at: withLocalZone(flags.at),
    expiresAt: withLocalZone(flags.expiresAt),
  };
}

/** The request's `to`. For `--tokens` it holds the file's path. */
export function targetOf(token: string | undefined, flags: SendFlags): Record<string, unknown> {
  const { topic, condition, fid, tokens, user: users, all } = flags;
  const given = Object.entries({ token, topic, condition, fid, tokens, users, all }).filter(
    ([, value]) => value !== undefined,
  );
  const [first, second] = given.map(([name]) => nameField(["to", name]));
  if (second) throw refuse(`Both ${first} and ${second} name recipients. Keep one.`);
  if (!first)
    throw refuse(
      "Name the recipient: a token, or one of --topic, --condition, --fid, --tokens, --user and --all.",
    );
  if (given[0]?.[1] === "")
    throw refuse(`Nothing was given as ${first}. Check the variable that should hold it.`);
  return Object.fromEntries(given);
}

/** Names a field of the request by the flag that set it. */
export function nameField([field, ...inner]: readonly PropertyKey[]): string {
  if (field === undefined) return "";
  if (field !== "to") return `${flagName(field)} ${inner.join(".")}`.trim();
  const [target] = inner;
  if (target === undefined) return "";
  return target === "token" ? "the token" : flagName(target === "users" ? "user" : target);
}
