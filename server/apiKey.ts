import { randomBytes, timingSafeEqual } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { codeOf, InputError, PushtapError } from "../src/errors.js";
import type { Environment } from "../src/settings/environment.js";
import { ensureDataFolder } from "../src/settings/privateFolder.js";
import { fileError, readUserText } from "../src/userFiles.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** The route needs no API key. Every other one does. */
    open?: boolean;
    /** The read key may call the route, although its method is not GET. */
    changesNothing?: boolean;
  }
  interface FastifyRequest {
    hasReadKey: boolean;
  }
}

export interface ApiKeys {
  apiKey: string;
  /** These work like `apiKey`, so that callers can move to a new key one by one. */
  previousKeys?: string[];
  /** Opens only the routes that change nothing. */
  readKey?: string;
}

/** `PUSHTAP_API_KEY`, or else the key in the data folder, which is made on first use. */
export function loadApiKey(environment: Environment): { key: string; file?: string } {
  if (environment.PUSHTAP_API_KEY) return { key: environment.PUSHTAP_API_KEY.trim() };
  const file = join(ensureDataFolder(environment), "api-key");
  try {
    if (!existsSync(file))
      writeFileSync(file, `${randomBytes(32).toString("hex")}\n`, { flag: "wx", mode: 0o600 });
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw fileError("write", file, error);
  }
  const key = readUserText(file).trim();
  if (!key) throw new InputError("INVALID_SETTING", `${file} is empty. Delete it to get a new API key.`);
  return { key, file };
}

/** Always compares all of the secret's bytes, so the time taken shows neither its content nor its length. */
export function isSameSecret(given: string, secret: string): boolean {
  const [givenBytes, secretBytes] = [Buffer.from(given), Buffer.from(secret)];
  const isSameLength = givenBytes.length === secretBytes.length;
  return timingSafeEqual(isSameLength ? givenBytes : secretBytes, secretBytes) && isSameLength;
}

function onlyReads({ method, routeOptions }: FastifyRequest): boolean {
  return method === "GET" || method === "HEAD" || routeOptions.config.changesNothing === true;
}

/** Checks the key before the request's body is read. */
export function requireApiKey(app: FastifyInstance, { apiKey, previousKeys = [], readKey }: ApiKeys): void {
  const fullKeys = [apiKey, ...previousKeys];
  if (readKey && fullKeys.includes(readKey)) {
    throw new InputError(
      "INVALID_SETTING",
      "PUSHTAP_READ_KEY is also an API key, so it could change things. Give it a value of its own.",
    );
  }
  app.decorateRequest("hasReadKey", false);
  app.addHook("onRequest", (request, reply, done) => {
    const given = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? "";
    if (request.routeOptions.config.open || fullKeys.some((key) => isSameSecret(given, key))) return done();
    if (readKey && isSameSecret(given, readKey)) {
      request.hasReadKey = true;
      if (onlyReads(request)) return done();
      return done(new PushtapError("READ_ONLY_KEY", "This key may only read. A change needs the API key."));
    }
    // RFC 6750 names an error only if a token was sent.
    reply.header("www-authenticate", given ? 'Bearer error="invalid_token"' : "Bearer");
    const message = given
      ? "The API key is wrong. Use the server's PUSHTAP_API_KEY, or else the file api-key in its data folder."
      : 'The API key is missing. Send it in the header "Authorization: Bearer <key>".';
    done(new PushtapError("UNAUTHORIZED", message));
  });
}
