import type { Command } from "commander";
import { InputError } from "../../src/errors.js";
import { bytesField } from "../../src/ndef/fields.js";
import { readVcf } from "../../src/ndef/vcfFile.js";
import {
  type ComposedMessage,
  composeMessage,
  recordsFromJson,
  type Variation,
  wifiRecord,
} from "../../src/nfc/composeMessage.js";
import { readUserBytes, readUserText } from "../../src/userFiles.js";
import type { Invocation } from "../command.js";

/** Each flag's value and help. A flag with an `owner` adds to that flag's record. */
const FLAGS: Record<string, { value: string; help: string; owner?: string }> = {
  url: { value: "url", help: "a link" },
  text: { value: "text", help: "plain text" },
  lang: { value: "code", help: "the language of --text (default: en)", owner: "text" },
  aar: { value: "package", help: "an Android app to open; always written last" },
  mime: { value: "type", help: "data of this media type" },
  data: { value: "text|@file", help: "the content of --mime", owner: "mime" },
  vcard: { value: "file.vcf", help: "a contact" },
  wifi: { value: "ssid", help: "a Wi-Fi network" },
  password: { value: "password", help: "the password of --wifi", owner: "wifi" },
  security: {
    value: "kind",
    help: "WPA2, WPA, WEP or OPEN (default: WPA2, or OPEN without a password)",
    owner: "wifi",
  },
  record: { value: "json|@file", help: "a record, or a list of them, as JSON" },
};
type Given = [flag: string, value: string];

interface Group {
  flag: string;
  value: string;
  details: Record<string, string>;
}

/** Commander keeps values by flag, but records go in the order given, so all are gathered in one list. */
export function declareRecordFlags(command: Command): Command {
  const given: Given[] = [];
  command.setOptionValue("recordFlags", given);
  for (const [flag, { value, help }] of Object.entries(FLAGS)) {
    command.option(`--${flag} <${value}>`, help, (text: string) => given.push([flag, text]));
  }
  return command;
}

/** A flag such as `--lang` belongs to the nearest `--text` before it, or else to the first one after it. */
function group(given: Given[]): Group[] {
  const groups = given.map(([flag, value]): Group => ({ flag, value, details: {} }));
  for (const [index, [flag, value]] of given.entries()) {
    const owner = FLAGS[flag]?.owner;
    if (!owner) continue;
    const isOwner = (other: Group): boolean => other.flag === owner;
    const target = groups.slice(0, index).findLast(isOwner) ?? groups.find(isOwner);
    if (!target || flag in target.details) {
      const hint = flag === "password" ? " A tag's password is --tag-password." : "";
      throw new InputError("INVALID_FLAGS", `Each --${flag} needs its own --${owner} before it.${hint}`);
    }
    target.details[flag] = value;
  }
  return groups.filter(({ flag }) => !FLAGS[flag]?.owner);
}

function recordsOf({ flag, value, details }: Group, warn: (text: string) => void): unknown[] {
  switch (flag) {
    case "url":
      return [{ type: "uri", uri: value }];
    case "text":
      return [{ type: "text", text: value, languageCode: details.lang }];
    case "aar":
      return [{ type: "aar", packageName: value }];
    case "wifi":
      return [wifiRecord(value, details.password, details.security)];
    case "mime": {
      const { data } = details;
      if (data === undefined)
        throw new InputError("INVALID_FLAGS", "--mime needs --data TEXT or --data @FILE.");
      const content = data.startsWith("@") ? bytesField("data", readUserBytes(data.slice(1))) : { data };
      return [{ type: "mime", mimeType: value, ...content }];
    }
    case "vcard": {
      const { records, warnings } = readVcf(readUserBytes(value), value);
      for (const warning of warnings) warn(warning);
      return records;
    }
    default:
      return recordsFromJson(value.startsWith("@") ? readUserText(value.slice(1)) : value, "--record");
  }
}

/** The records that the flags describe, not yet validated. */
export function recordsFromFlags({ flags, output }: Invocation): unknown[] {
  return group(flags.recordFlags as Given[]).flatMap((one) => recordsOf(one, (text) => output.warn(text)));
}

/** The message that the record flags make. Warnings are printed. */
export function messageFromFlags(invocation: Invocation, variation?: Variation): ComposedMessage {
  const records = recordsFromFlags(invocation);
  if (records.length === 0) {
    throw new InputError(
      "INVALID_FLAGS",
      "Give a record: --url, --text, --wifi, --vcard, --mime, --aar or --record.",
    );
  }
  const composed = composeMessage(records, variation);
  for (const warning of composed.warnings) invocation.output.warn(warning);
  return composed;
}
