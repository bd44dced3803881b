import { InputError } from "../../errors.js";
import { checkJson, parseExactJson } from "../../exactJson.js";
import { isRecord } from "./phpShapes.js";

/** Room for the most recipients that one send may name. */
export const MAX_SEND_BYTES = 32 * 1024 * 1024;
/** A larger request waits its turn as bytes, because parsed it may take twenty times its size in the heap. */
export const SMALL_SEND_BYTES = 16 * 1024;
/** Far more than FCM's 4 KiB, as a request may hold translations and fields for each platform. */
const MAX_MESSAGE_BYTES = 1024 * 1024;
/** Room for 4 KiB in which every character is escaped. A larger entry fails without being parsed. */
const MAX_ENTRY_BYTES = 64 * 1024;
const MAX_TARGET_KEYS_LENGTH = 1_000;
const KEY_SEARCH_BYTES = 64;

/** An entry of `to.each` that is still text, so that 100,000 of them need not be objects at once. */
class UnparsedEntry {
  readonly #body: Buffer;
  readonly #start: number;
  readonly #end: number;

  constructor(body: Buffer, start: number, end: number) {
    this.#body = body;
    this.#start = start;
    this.#end = end;
  }

  parse(): unknown {
    if (this.#end - this.#start > MAX_ENTRY_BYTES)
      return new InputError(
        "MESSAGE_TOO_LARGE",
        "The entry is over 64 KiB, and FCM allows 4,096 bytes. Shorten it.",
      );
    return parseExactJson(this.#body.subarray(this.#start, this.#end));
  }
}

/** Yields an `InputError` in place of an entry that is too large. */
export function* parsedEntries(entries: Iterable<unknown>): Generator<unknown> {
  for (const entry of entries) yield entry instanceof UnparsedEntry ? entry.parse() : entry;
}

function checkMessageSize(bytes: number, what: string): void {
  if (bytes <= MAX_MESSAGE_BYTES) return;
  throw new InputError("MESSAGE_TOO_LARGE", `${what} is over 1 MiB, and FCM allows 4,096 bytes. Shorten it.`);
}

/** Validation looks for the field that each unknown key was meant to be, which is too slow for megabytes of keys. */
function withFewTargets(request: unknown): unknown {
  const keys = isRecord(request) && isRecord(request.to) ? Object.keys(request.to) : [];
  if (keys.reduce((length, key) => length + key.length, 0) <= MAX_TARGET_KEYS_LENGTH) return request;
  throw new InputError("INVALID_REQUEST", 'to: give exactly one field, such as "tokens" with a list of them');
}

/** Like `checkJson`, for a send request. Only its `to` may be large, and `parsedEntries` reads its `to.each`. */
export function checkSendJson(body: Buffer): () => unknown {
  const keyBefore = (start: number): string | undefined =>
    /[{,]\s*"(to|each)"\s*:\s*$/.exec(
      body.toString("latin1", Math.max(0, start - KEY_SEARCH_BYTES), start),
    )?.[1];
  let recipientsStart: number | undefined;
  let recipientsBytes = 0;
  let isInEach = false;
  const parse = checkJson(body, {
    onOpen(depth, start) {
      if (depth === 2) recipientsStart = keyBefore(start) === "to" ? start : undefined;
      if (depth === 3) isInEach = recipientsStart !== undefined && keyBefore(start) === "each";
      if (depth !== 4 || !isInEach) return undefined;
      return (end) => {
        checkMessageSize(end - start, "An entry of to.each");
        return new UnparsedEntry(body, start, end);
      };
    },
    onClose(depth, end) {
      if (depth !== 2 || recipientsStart === undefined) return;
      recipientsBytes = end - recipientsStart;
      recipientsStart = undefined;
    },
  });
  // A body that is cut short inside `to` is left for the parser to explain.
  if (recipientsStart === undefined) checkMessageSize(body.length - recipientsBytes, "The message");
  return () => withFewTargets(parse());
}
