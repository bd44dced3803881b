import { join } from "node:path";
import { expect, test } from "vitest";
import { generatePrivateKey, serviceAccountFor } from "../../simulators/fcm/serviceAccount.js";
import { readServiceAccount } from "../../src/fcm/account/credentials.js";
import { Projects } from "../../src/fcm/account/projects.js";
import { fcmSettings } from "../../src/fcm/account/settings.js";
import { scratchFolder } from "../support/scratch.js";

const key = await generatePrivateKey();
const account = serviceAccountFor("shop", key, "http://127.0.0.1:1/token");
const json = JSON.stringify(account);
const withKey = (privateKey) => JSON.stringify({ ...account, private_key: privateKey });
const inFile = (content) => join(scratchFolder({ "key.json": content }), "key.json");
const read = (value) => readServiceAccount(value, "FIREBASE_CREDENTIALS");

test.each(
  Object.entries({
    "a path": () => inFile(json),
    "a quoted path": () => `"${inFile(json)}"`,
    "a file with a byte-order mark": () => inFile(`\ufeff${json}`),
    "a UTF-16 file": () => inFile(Buffer.from(`\ufeff${json}`, "utf16le")),
    "a file of base64": () => inFile(btoa(json)),
    JSON: () => json,
    "JSON in single quotes": () => `'${json}'`,
    "JSON in unescaped double quotes": () => `"${json}"`,
    "JSON encoded twice": () => JSON.stringify(json),
    "JSON whose key has real line breaks": () => json.replaceAll("\\n", "\n"),
    base64: () => btoa(json),
    "wrapped base64": () => btoa(json).replace(/.{76}/g, "$&\n"),
    "Laravel's base64: prefix": () => `base64:${btoa(json)}`,
    "a key with literal \\n": () => withKey(key.replaceAll("\n", "\\n")),
    "a key in quotes": () => withKey(`"${key}"`),
    "a key on one line": () => withKey(key.replaceAll("\n", " ")),
  }),
)("reads %s", (_, value) => {
  expect(read(value())).toEqual({
    isEmulated: true,
    projectId: "shop",
    clientEmail: account.client_email,
    privateKey: key,
    tokenUri: account.token_uri,
  });
});

test.each([
  ['{"project_info":{},"client":[]}', "google-services.json"],
  ['<?xml version="1.0"?><plist></plist>', "GoogleService-Info.plist"],
  ['{"installed":{"client_id":"x"}}', "OAuth client secret"],
  ['{"type":"authorized_user"}', "gcloud user login"],
  [key, "bare PEM key"],
  ["", "empty file"],
  [json.slice(0, 400), "valid JSON"],
  [withKey(key.slice(0, 300) + key.slice(400)), "damaged private_key"],
  [JSON.stringify({ ...account, client_email: undefined }), "no client_email"],
  [JSON.stringify({ ...account, token_uri: "http://example.com/token" }), "loopback only"],
])("wrong file %# is named for what it is", (content, name) => {
  expect(() => read(inFile(content))).toThrow(name);
});

test("a missing file is named, but a damaged secret is never repeated", () => {
  expect(() => read("storage/missing.json")).toThrow("storage/missing.json: there is no such file");
  for (const damaged of [btoa(json).slice(5), json.slice(1), json.slice(0, -5)]) {
    expect(() => read(damaged)).toThrow(/^FIREBASE_CREDENTIALS [^+=]{20,250}$/);
  }
});

test("projects go by name or by id", () => {
  const other = JSON.stringify({ ...account, project_id: "chat-123" });
  const projects = new Projects({ GOOGLE_APPLICATION_CREDENTIALS: json, FIREBASE_CREDENTIALS_CHAT: other });
  expect([undefined, "shop", "Chat", "chat-123"].map((name) => projects.nameOf(name))).toEqual([
    "default",
    "default",
    "chat",
    "chat",
  ]);
  expect(() => projects.nameOf("news")).toThrow("Choose one of: default, chat");
});

test.each([
  [{ FCM_ENDPOINT: "http://example.com" }, /FCM_ENDPOINT: plain http/],
  [{ FCM_ENDPOINT: "fcm" }, /FCM_ENDPOINT: expected an https/],
  [{ PUSHTAP_TIMEOUT_MS: "15s" }, /PUSHTAP_TIMEOUT_MS: expected a whole number/],
])("%j is refused", (environment, message) => {
  expect(() => fcmSettings(environment)).toThrow(message);
});

test("a sole project is the default one, under its own name", () => {
  const projects = new Projects({ FIREBASE_CREDENTIALS_PATH: inFile(json) });
  const names = [undefined, "default", "path", "shop"].map((name) => projects.nameOf(name));
  expect([...names, projects.knownName(undefined)]).toEqual(Array(5).fill("path"));
  const two = new Projects({ FIREBASE_CREDENTIALS_A: json, FIREBASE_CREDENTIALS_B: json });
  expect(() => two.nameOf(undefined)).toThrow("There is no default project");
});

test.each(["shop", "true", account.client_email, key, "https://oauth2.googleapis.com/token"])(
  "a further setting that holds no key is warned of and not shown: %#",
  (value) => {
    const projects = new Projects({ FIREBASE_CREDENTIALS: json, FIREBASE_CREDENTIALS_FIELD: value });
    projects.loadAll();
    expect([projects.names, projects.warnings]).toEqual([
      ["default"],
      [expect.stringMatching(/^FIREBASE_CREDENTIALS_FIELD is ignored[a-z ,]+\.$/)],
    ]);
    expect(() => new Projects({ FIREBASE_CREDENTIALS_FIELD: value }).loadAll()).toThrow("_FIELD is ignored");
  },
);

test.each(["chat.json", "storage/chat", json.slice(0, 50), btoa(json).slice(5)])(
  "a further key that is missing or damaged still stops the start: %#",
  (value) => {
    const projects = new Projects({ FIREBASE_CREDENTIALS: json, FIREBASE_CREDENTIALS_CHAT: value });
    expect(() => projects.loadAll()).toThrow(/^FIREBASE_CREDENTIALS_CHAT /);
  },
);

test("PUSHTAP_FIREBASE_PROJECT names another project than the key's, for one project each", () => {
  const projects = new Projects({
    FIREBASE_CREDENTIALS: json,
    FIREBASE_CREDENTIALS_CHAT: json,
    FIREBASE_CREDENTIALS_NEWS: json,
    PUSHTAP_FIREBASE_PROJECT: "main-app",
    PUSHTAP_FIREBASE_PROJECT_CHAT: "chat-app",
  });
  expect(projects.names.map((name) => projects.account(name).projectId)).toEqual([
    "main-app",
    "chat-app",
    "shop",
  ]);
  expect(projects.nameOf("chat-app")).toBe("chat");
});

test("an external_account file must be whole, and may not send its identity over plain HTTP", () => {
  const file = {
    type: "external_account",
    audience: "a",
    subject_token_type: "b",
    token_url: "http://example.com",
  };
  expect(() => read(JSON.stringify(file))).toThrow(/no credential_source and an unusable token_url/);
});
