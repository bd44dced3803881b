import { createPrivateKey } from "node:crypto";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { InputError, messageOf } from "../../errors.js";
import { jsonOrUndefined } from "../../jsonOrUndefined.js";
import type { Environment } from "../../settings/environment.js";
import { confidentialUrl } from "../../settings/schemas.js";
import { decodeUnicode, readUserText } from "../../userFiles.js";
import { isRecord } from "../request/phpShapes.js";
import type { AppAccount } from "./firebaseApp.js";
import { defaultAccount, externalAccount, externalAccountSchema, type KeylessAccount } from "./keyless.js";

interface KeyAccount {
  projectId: string;
  clientEmail: string;
  privateKey: string;
  tokenUri: string;
  /** pushtap's emulator issued the key. */
  isEmulated?: true;
}

export type ServiceAccount = KeyAccount | KeylessAccount | AppAccount;

/** The value of `FIREBASE_CREDENTIALS` that asks for Google's default search. */
const DEFAULT_SEARCH = "default";

export const WHERE_TO_GET_A_KEY =
  "Get one from Firebase Console > Project settings > Service accounts > Generate new private key.";

const WRONG_FILES: [RegExp, string][] = [
  [/"project_info"/, "google-services.json, the Android app's configuration"],
  [/<plist|^bplist/, "GoogleService-Info.plist, the iOS app's configuration"],
  [/"(installed|web)"\s*:/, "an OAuth client secret"],
  [/"authorized_user"/, "a gcloud user login"],
  [
    /"impersonated_service_account"/,
    "a gcloud impersonation file, which works only through FIREBASE_CREDENTIALS=default",
  ],
  [/"?apiKey"?\s*:/, "a Firebase web app's configuration"],
  [/^-----BEGIN/, "a bare PEM key or certificate, such as an APNs .p8 key"],
  [/^AAAA[\w-]+:APA91/, "a legacy server key, which FCM no longer takes"],
  [/^AIza[\w-]{30}/, "a Google API key"],
];

const accountSchema = z.object({
  project_id: z.string().min(1),
  client_email: z.string().min(1),
  private_key: z.string().min(1),
  token_uri: confidentialUrl.default("https://oauth2.googleapis.com/token"),
});

/** Docker's and systemd's environment files leave quotes in the value. */
function unquoted(text: string): string {
  const [, quote, inner = text.trim()] = /^(['"])([\s\S]*)\1$/.exec(text.trim()) ?? [];
  if (quote !== '"' || !inner.includes('\\"')) return inner;
  try {
    return String(JSON.parse(text));
  } catch {
    return inner.replaceAll('\\"', '"');
  }
}

function fromBase64(text: string): string | undefined {
  const encoded = text.replace(/^base64:/, "");
  const decoded = /^[\w+/=\s-]+$/.test(encoded) ? decodeUnicode(Buffer.from(encoded, "base64")).trim() : "";
  return /^(\{\s*"|<\?xml|-----BEGIN)/.test(decoded) ? decoded : undefined;
}

function wrongFile(text: string): string | undefined {
  return WRONG_FILES.find(([pattern]) => pattern.test(text))?.[1];
}

/** Returns the text that a setting holds or points to. No error repeats a value that may be a secret. */
function textOf(value: string, refuse: (why: string) => InputError): string {
  const inline = value.startsWith("{") || wrongFile(value) ? value : fromBase64(value);
  if (inline !== undefined) return inline;
  const path = value.startsWith("file://") ? fileURLToPath(value) : value.replace(/^~(?=[/\\])/, homedir());
  if (!existsSync(path) && /\n|PRIVATE KEY|private_key|[\w+=]{60}|.{300}/.test(value)) {
    throw refuse("is neither a path, JSON nor base64 of JSON; it may have been cut short");
  }
  try {
    const text = unquoted(readUserText(path));
    return fromBase64(text) ?? text;
  } catch (error) {
    throw refuse(`names no readable file. ${messageOf(error).replace(/\.$/, "")}`);
  }
}

function parseJson(text: string): unknown {
  // A double-quoted .env value turns the key's \n into real line breaks, which JSON forbids inside a string.
  const mended = text.replace(/-----BEGIN[^"]+/, (key) => key.replace(/\r?\n/g, "\\n"));
  return jsonOrUndefined(mended);
}

/** Rebuilds a PEM key whose line breaks became `\n` or spaces, or that was put in quotes. */
function usableKey(written: string): string | undefined {
  const [, label, body = ""] = /-----BEGIN ([A-Z ]+)-----([\s\S]+?)-----END/.exec(written) ?? [];
  const lines = body.replace(/\\+[nr]|\s/g, "").replace(/.{64}(?!$)/g, "$&\n");
  const pem = `-----BEGIN ${label}-----\n${lines}\n-----END ${label}-----\n`;
  try {
    return createPrivateKey(pem).asymmetricKeyType === "rsa" ? pem : undefined;
  } catch {
    return undefined;
  }
}

/** Tells a key, even a damaged or missing one, from a value such as a project id or one field of a key. */
export function isMeantAsKey(written: string): boolean {
  const value = unquoted(written);
  if (/^(-----BEGIN|https?:)/.test(value)) return false;
  return value === DEFAULT_SEARCH || /^\{|[/\\]|\.json$|.{200}/is.test(value) || existsSync(value);
}

type Refuse = (why: string) => InputError;

function parseFields<Schema extends z.ZodType>(
  schema: Schema,
  json: object,
  refuse: Refuse,
): z.output<Schema> {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const flaws = result.error.issues.map(({ path: [field], message }) =>
    /_ur[il]$/.test(String(field)) ? `an unusable ${String(field)} (${message})` : `no ${String(field)}`,
  );
  throw refuse(`has ${flaws.join(" and ")}`);
}

function readJson(value: string, refuse: Refuse): Record<string, unknown> {
  const text = textOf(value, refuse);
  const json = parseJson(text);
  if (isRecord(json) && (json.private_key || json.privateKey || json.type === "external_account"))
    return json;
  const kind = wrongFile(text);
  if (kind) throw refuse(`holds ${kind}`);
  if (isRecord(json)) return json;
  throw refuse(text ? "does not hold a valid JSON object" : "names an empty file");
}

function keyAccount(json: Record<string, unknown>, refuse: Refuse): KeyAccount {
  // firebase-admin's cert() takes the same fields in camelCase.
  const { projectId: project_id, clientEmail: client_email, privateKey: private_key } = json;
  const data = parseFields(accountSchema, { project_id, client_email, private_key, ...json }, refuse);
  const privateKey = usableKey(data.private_key);
  if (!privateKey) throw refuse("has a damaged private_key, which cannot be read as an RSA key");
  const account = {
    projectId: data.project_id,
    clientEmail: data.client_email,
    privateKey,
    tokenUri: data.token_uri,
  };
  return json.pushtap_emulator === undefined ? account : { ...account, isEmulated: true };
}

/** Reads the value of `setting`: a path, the JSON itself, base64 of it, or `default`. It contacts nobody. */
export function readServiceAccount(
  value: string,
  setting: string,
  environment: Environment = {},
): ServiceAccount {
  const refuse: Refuse = (why) =>
    new InputError(
      "INVALID_CREDENTIALS",
      `${setting} ${why}. It needs a service account key. ${WHERE_TO_GET_A_KEY}`,
    );
  const searches = unquoted(value) === DEFAULT_SEARCH && setting.startsWith("FIREBASE_CREDENTIALS");
  const json = searches ? undefined : readJson(unquoted(value), refuse);
  const account = !json
    ? defaultAccount(environment)
    : json.type === "external_account"
      ? externalAccount(parseFields(externalAccountSchema, json, refuse), environment)
      : keyAccount(json, refuse);
  const projectId = environment.PUSHTAP_FIREBASE_PROJECT?.trim() ?? account.projectId;
  if (projectId) return { ...account, projectId };
  const projectSetting = `PUSHTAP_FIREBASE_PROJECT${/^FIREBASE_CREDENTIALS(.*)/.exec(setting)?.[1] ?? ""}`;
  throw new InputError(
    "INVALID_CREDENTIALS",
    `${setting} holds keyless credentials, which name no project. Set ${projectSetting} to the Firebase project's id.`,
  );
}
