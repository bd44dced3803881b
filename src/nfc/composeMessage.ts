import { InputError } from "../errors.js";
import { encodeMessage, type NdefRecord, parseRecord, recordWarnings } from "../ndef/index.js";

export interface ComposedMessage {
  records: NdefRecord[];
  message: Buffer;
  /** What some phones will ignore. */
  warnings: string[];
}

/** Validates and encodes records in the order given, but app records last: the first record sets Android's intent. */
export function composeMessage(inputs: readonly unknown[]): ComposedMessage {
  const records = inputs.map(parseRecord).sort((a, b) => Number(a.type === "aar") - Number(b.type === "aar"));
  return { records, message: Buffer.from(encodeMessage(records)), warnings: recordWarnings(records) };
}

/** One record or a list of them, as JSON text. The text stays out of the error, as it may hold a password. */
export function recordsFromJson(text: string, source: string): unknown[] {
  try {
    return [JSON.parse(text)].flat();
  } catch {
    const example = '{"type":"uri","uri":"https://example.com"}';
    throw new InputError("INVALID_PARAMETERS", `${source} is not JSON. Write it like ${example}.`);
  }
}

/** A network as flags or cells give it, where an empty `security` asks for the default. */
export function wifiRecord(ssid: string, password = "", security = ""): object {
  return { type: "wifi", ssid, password, security: security || undefined };
}
