import type { FastifyInstance } from "fastify";
import { parse as parseLosslessly } from "lossless-json";
import qs from "qs";
import { InputError, messageOf } from "../src/errors.js";
import { MOST_RECIPIENTS_INLINE } from "../src/fcm/request.js";

/** Room for the most recipients that one request may name. */
export const LARGEST_BODY_BYTES = 32 * 1024 * 1024;
const DEEPEST_NESTING = 64;
const MOST_FORM_FIELDS = 10_000;
/** Objects and lists are what costs memory; no real request has more than a few thousand. */
const MOST_CONTAINERS = MOST_RECIPIENTS_INLINE;

function checkNesting(json: string): void {
  let depth = 0;
  let containers = 0;
  let inString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === "\\" ? 1 : 0;
    else if (character === "}" || character === "]") depth--;
    else if (
      (character === "{" || character === "[") &&
      (++depth > DEEPEST_NESTING || ++containers > MOST_CONTAINERS)
    ) {
      throw new InputError(
        "BODY_TOO_DEEP",
        `The body may nest ${DEEPEST_NESTING} levels deep and hold ${MOST_CONTAINERS} objects and lists. Flatten it.`,
      );
    }
  }
}

/** PHP's integers have 64 bits, and a rounded id would name another row. */
function exactNumber(digits: string): number | bigint {
  return /^-?\d+$/.test(digits) && !Number.isSafeInteger(Number(digits)) ? BigInt(digits) : Number(digits);
}

function parseJson(text: string): unknown {
  checkNesting(text);
  try {
    return /[:,[]\s*-?\d{16}/.test(text) ? parseLosslessly(text, null, exactNumber) : JSON.parse(text);
  } catch (error) {
    const place = /position \d+/.exec(messageOf(error))?.[0];
    throw new InputError("INVALID_JSON", `The body is not valid JSON${place ? ` at ${place}` : ""}.`);
  }
}

/** Reads `to[tokens][0]=…`, as PHP's `http_build_query` writes it. */
function parseForm(text: string): unknown {
  const limits = { parameterLimit: MOST_FORM_FIELDS, arrayLimit: MOST_FORM_FIELDS, depth: DEEPEST_NESTING };
  try {
    return qs.parse(text, { ...limits, plainObjects: true, strictDepth: true, throwOnLimitExceeded: true });
  } catch {
    throw new InputError("FORM_TOO_LARGE", `A form may have ${MOST_FORM_FIELDS} fields. Send JSON instead.`);
  }
}

async function parseMultipart(text: string, type: string): Promise<unknown> {
  const form = await new Response(text, { headers: { "content-type": type } }).formData().catch(() => {
    throw new InputError("INVALID_FORM", "The multipart body is damaged. Send JSON instead.");
  });
  return parseForm(
    new URLSearchParams([...form].map(([name, value]): [string, string] => [name, String(value)])).toString(),
  );
}

/** Goes by the body more than by its label: `fetch` calls JSON plain text, and `curl -d` calls it a form. */
export function acceptAnyBody(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    "*",
    { parseAs: "string" },
    async ({ headers }: { headers: { "content-type"?: string } }, body: string | Buffer) => {
      const text = String(body).trim();
      const type = headers["content-type"] ?? "";
      if (!text) return undefined;
      if (/^multipart\/form-data/i.test(type)) return parseMultipart(String(body), type);
      return /json/i.test(type) || !/^[\w%[\]]+=/.test(text) ? parseJson(text) : parseForm(text);
    },
  );
}
