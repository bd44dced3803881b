import { z } from "zod";
import { InputError, messageOf } from "../errors.js";
import { parseInput } from "../parseInput.js";
import { readUserText } from "../userFiles.js";
import { type EventChecker, listChecker } from "./check.js";
import type { EventClass } from "./eventClass.js";
import { DEFAULT_RULES, type EventRules } from "./eventRules.js";

const VERSION = 1;

const paramSchema = z.object({
  name: z.string(),
  type: z.string(),
  required: z.boolean(),
  variadic: z.boolean().optional(),
});

const rewritesSchema = z.object({ trims: z.boolean(), nullsEmpty: z.boolean() });

const rulesSchema = z.object({
  dropsUnknownKeys: z.boolean(),
  pushPlugin: z.enum(["official", "community"]).optional(),
  backgroundEvents: z.array(z.string()).optional(),
  rewrites: z.object({ events: rewritesSchema, call: rewritesSchema }),
});

const listSchema = z.object({
  events: z.array(
    z.object({
      class: z.string(),
      params: z.array(paramSchema),
      source: z.string().default("app"),
      doubt: z.string().optional(),
      unread: z.string().optional(),
      lacks: z.string().optional(),
      handlers: z.array(z.object({ name: z.string(), params: z.array(paramSchema) })).optional(),
    }),
  ),
  rules: rulesSchema.default(DEFAULT_RULES),
});

const versionSchema = z.object({ version: z.int().positive().default(VERSION) });

/** The JSON that `events:list` prints. */
export function eventListDocument(events: readonly EventClass[], rules: EventRules = DEFAULT_RULES): object {
  return { version: VERSION, events, rules: rulesSchema.parse(rules) };
}

function readDocument(path: string): z.output<typeof listSchema> {
  const text = readUserText(path);
  let version: number;
  try {
    const document: unknown = JSON.parse(text);
    version = parseInput(versionSchema, document, "INVALID_EVENT_LIST").version;
    if (version <= VERSION) return parseInput(listSchema, document, "INVALID_EVENT_LIST");
  } catch (cause) {
    // JSON.parse quotes the text, and a file given by mistake may hold a key.
    const problem = cause instanceof SyntaxError ? "it is not JSON" : messageOf(cause);
    const message = `${path} is not an event list: ${problem}.`;
    throw new InputError("INVALID_EVENT_LIST", message, { remedy: "writeEventList" });
  }
  const message = `${path} has version ${version}, and this pushtap reads version ${VERSION}. Update pushtap.`;
  throw new InputError("NEWER_EVENT_LIST", message);
}

/** The events in a file that holds the JSON of `events:list`. */
export function readEventList(path: string): EventClass[] {
  return readDocument(path).events;
}

export function savedListChecker(path: string): EventChecker {
  const { events, rules } = readDocument(path);
  return listChecker(events, rules);
}
