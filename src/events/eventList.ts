import { z } from "zod";
import { InputError, messageOf } from "../errors.js";
import { parseInput } from "../parseInput.js";
import { readUserText } from "../userFiles.js";
import type { EventClass } from "./eventClass.js";

const VERSION = 1;

const paramSchema = z.object({
  name: z.string(),
  type: z.string(),
  required: z.boolean(),
  variadic: z.boolean().optional(),
});

const eventsSchema = z.object({
  events: z.array(
    z.object({
      class: z.string(),
      params: z.array(paramSchema),
      source: z.string().default("app"),
      doubt: z.string().optional(),
      unread: z.string().optional(),
    }),
  ),
});

const versionSchema = z.object({ version: z.int().positive().default(VERSION) });

/** The JSON that `events:list` prints. */
export function eventListDocument(events: readonly EventClass[]): {
  version: number;
  events: readonly EventClass[];
} {
  return { version: VERSION, events };
}

/** Reads a file that holds the JSON of `events:list`. */
export function readEventList(path: string): EventClass[] {
  const text = readUserText(path);
  let version: number;
  try {
    const document: unknown = JSON.parse(text);
    version = parseInput(versionSchema, document, "INVALID_EVENT_LIST").version;
    if (version <= VERSION) return parseInput(eventsSchema, document, "INVALID_EVENT_LIST").events;
  } catch (cause) {
    // JSON.parse quotes the text, and a file given by mistake may hold a key.
    const problem = cause instanceof SyntaxError ? "it is not JSON" : messageOf(cause);
    const message = `${path} is not an event list: ${problem}. Write it with "pushtap events:list --json".`;
    throw new InputError("INVALID_EVENT_LIST", message);
  }
  const message = `${path} has version ${version}, and this pushtap reads version ${VERSION}. Update pushtap.`;
  throw new InputError("NEWER_EVENT_LIST", message);
}
