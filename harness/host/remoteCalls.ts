import { Agent, type IncomingMessage, request } from "node:http";
import { json } from "node:stream/consumers";
import type { ErrorCode } from "../../src/errorCodes/index.js";
import { InputError, messageOf, PushtapError } from "../../src/errors.js";
import type { CallAddress } from "../core/callAddress.js";
import { AppFailure, LabFault } from "../core/labFault.js";

export interface CallReply {
  value?: unknown;
  error?: { name: string; code: string; message: string };
}

const ERROR_CLASSES: Record<string, typeof PushtapError> = { LabFault, AppFailure, InputError, PushtapError };

const agent = new Agent({ keepAlive: true });

async function call({ url, key }: CallAddress, args: unknown[]): Promise<unknown> {
  const options = { method: "POST", agent, headers: { authorization: `Bearer ${key}` } };
  const { value, error } = await new Promise<IncomingMessage>((resolve, reject) =>
    request(url, options, resolve).on("error", reject).end(JSON.stringify(args)),
  )
    .then((response) => json(response) as Promise<CallReply>)
    .catch((cause: unknown) => {
      throw new LabFault("LAB_GONE", `The lab's process does not answer: ${messageOf(cause)}.`, { cause });
    });
  if (error) throw new (ERROR_CLASSES[error.name] ?? LabFault)(error.code as ErrorCode, error.message);
  return value;
}

/** The object that `serveCalls` serves at `address`. Arguments and results travel as JSON. */
export function remoteCalls<Calls extends object>(address: CallAddress): Calls {
  return new Proxy((() => {}) as Calls, {
    get: (_, name) =>
      typeof name === "string" && name !== "then"
        ? remoteCalls({ ...address, url: `${address.url}/${name}` })
        : undefined,
    apply: (_, __, args) => call(address, args),
  });
}
