import { InputError, messageOf } from "../../errors.js";
import { normaliseClassName } from "../../events/className.js";
import { isRecord, jsonText } from "../request/phpShapes.js";
import type { DataPatch } from "../request/recipients.js";
import type { ParsedPush } from "../request/request.js";

export type Data = Record<string, string>;

const RESERVED_KEY = /^(from|message_type|gcm)$|^(google|gcm)\./;

type DataFields = Pick<ParsedPush, "data" | "url" | "event" | "payload">;

function checkPayload(text: string): void {
  let payload: unknown;
  try {
    payload = JSON.parse(text);
  } catch (error) {
    throw new InputError(
      "INVALID_PAYLOAD",
      `The payload is not valid JSON (${messageOf(error)}). In a shell, put it in single quotes: '{"sync_id":42}'.`,
    );
  }
  if (!isRecord(payload)) {
    throw new InputError(
      "INVALID_PAYLOAD",
      `A payload must be a JSON object, such as {"sync_id":42} or {}: its keys name the constructor's arguments.`,
    );
  }
}

export function checkDataKeys(data: Data): void {
  const reserved = Object.keys(data).find((key) => key === "" || RESERVED_KEY.test(key));
  if (reserved === undefined) return;
  throw new InputError(
    "RESERVED_DATA_KEY",
    `FCM refuses the data key "${reserved}": it is reserved. Rename it.`,
  );
}

/** `data` with the patch's keys, less those whose value is `null`. */
export function patched(data: Data, patch: DataPatch): Data {
  const result: Data = {};
  for (const key in data) result[key] = data[key] ?? "";
  for (const key in patch) {
    const value = patch[key];
    if (typeof value === "string") result[key] = value;
    else delete result[key];
  }
  return result;
}

/** The given keys as text, with `url`, `event` and `payload` under the keys that the plugin reads. */
function givenData({ data: given = {}, url, event, payload }: DataFields): DataPatch {
  const data: DataPatch = {};
  for (const [key, value] of Object.entries(given)) {
    if (value !== undefined) data[key] = value === null ? null : jsonText(key, value);
  }
  // PHP encodes an empty payload as [].
  if (Array.isArray(given.payload) && data.payload === "[]" && "event" in data) data.payload = "{}";

  for (const [key, value] of Object.entries({ url, event, payload })) {
    if (value === undefined) continue;
    const text = jsonText(key, value);
    if ((data[key] ?? text) !== text) {
      throw new InputError(
        "INVALID_REQUEST",
        `"${key}" is given twice, on its own and as a data key. Keep one.`,
      );
    }
    data[key] = text;
  }
  return data;
}

function completed(data: Data, { event, payload }: DataFields): Data {
  checkDataKeys(data);
  if (data.event !== undefined) {
    data.event = normaliseClassName(data.event);
    // Without a payload, the plugin passes the other data keys to the constructor. Adding one would stop that.
    if (event !== undefined || Object.keys(data).length === 1) data.payload ??= "{}";
  }
  if (data.payload !== undefined && (data.event !== undefined || payload !== undefined))
    checkPayload(data.payload);
  return data;
}

/** The message's `data`, which holds strings only. */
export function buildData(push: DataFields): Data {
  return completed(patched({}, givenData(push)), push);
}

/** Returns a function that says how an entry's data differs from `common`, the data of the request alone. */
export function dataPatcher(push: DataFields, common: Data): (entry: DataFields) => DataPatch | undefined {
  const given = patched({}, givenData(push));
  return (entry) => {
    if ((entry.data ?? entry.url ?? entry.payload) === undefined) return undefined;
    const data = completed(patched(given, givenData(entry)), { event: push.event, payload: entry.payload });
    const patch: DataPatch = {};
    for (const key in common) if (!Object.hasOwn(data, key)) patch[key] = null;
    for (const [key, value] of Object.entries(data)) if (value !== common[key]) patch[key] = value;
    return Object.keys(patch).length > 0 ? patch : undefined;
  };
}
