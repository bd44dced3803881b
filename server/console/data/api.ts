import type { PagePass } from "../../routes/pages.js";
import { apiKey, setApiKey } from "./apiKey.js";

export interface CallOptions {
  body?: object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
  /** An API key to use in place of the stored one. */
  key?: string;
}

const WRONG_KEY = "The server does not accept this API key.";
const NO_ANSWER = "The server does not answer. Check that “pushtap serve” is running.";

/** Calls the public API. Rejects with an error whose message can be shown. */
export async function call<Answer>(method: string, path: string, options: CallOptions = {}): Promise<Answer> {
  const { body, signal, key = apiKey() ?? "" } = options;
  const refuseKey = (): Error => {
    if (key === apiKey()) setApiKey(null, WRONG_KEY);
    return new Error(WRONG_KEY);
  };
  // `fetch` throws on a header with any other character.
  if (/[^ -\xff]/.test(key)) throw refuseKey();
  const headers = {
    authorization: `Bearer ${key}`,
    "x-pushtap-console": "1",
    ...(body && { "content-type": "application/json" }),
    ...options.headers,
  };

  const request = { method, headers, signal, body: JSON.stringify(body), cache: "no-store" } as const;
  const response = await fetch(path, request).catch(() => {
    throw new Error(NO_ANSWER);
  });
  if (response.status === 401) throw refuseKey();
  const answer: (Answer & { error?: { message: string } }) | undefined = await response
    .json()
    .catch(() => undefined);
  if (response.ok && answer) return answer;
  throw new Error(answer?.error?.message ?? `The server answered ${response.status}.`);
}

/** Yields each line of JSON that the server streams in answer to a POST. */
export async function* linesOf<Line>(path: string, body: object, signal: AbortSignal): AsyncGenerator<Line> {
  const headers = { authorization: `Bearer ${apiKey()}`, "content-type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal });
  if (!response.ok || !response.body) throw new Error(`The server answered ${response.status}.`);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/** Leaves out the parameters that are empty. */
export function withQuery(path: string, query: Record<string, string | number | undefined>): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

export async function openPage(page: "queues" | "labReport"): Promise<void> {
  location.assign((await call<PagePass>("POST", "/v1/passes"))[page]);
}
