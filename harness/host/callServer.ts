import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { codeOf, InputError, messageOf } from "../../src/errors.js";
import type { CallAddress } from "../core/callAddress.js";
import type { CallReply } from "./remoteCalls.js";

export interface CallServer {
  address: CallAddress;
  close(): Promise<void>;
}

async function replyTo(calls: object, path: string, args: Promise<unknown>): Promise<CallReply> {
  try {
    const names = path.split("/").slice(1);
    const owner = names.slice(0, -1).reduce((outer, name) => Reflect.get(outer, name), calls);
    return { value: await Reflect.get(owner, names.at(-1) ?? "").apply(owner, await args) };
  } catch (error) {
    // The caller rebuilds errors by name, and would treat a subclass of InputError as a lab fault.
    const name =
      error instanceof InputError ? InputError.name : error instanceof Error ? error.name : "Error";
    return { error: { name, code: codeOf(error) ?? "UNEXPECTED", message: messageOf(error) } };
  }
}

/** Serves the functions of `calls`, and of the objects in it, on loopback to whoever holds the address's key. */
export async function serveCalls(calls: object): Promise<CallServer> {
  const key = randomUUID();
  // A connection that the server closed for idleness could fail a call that is just being sent.
  const server = createServer({ keepAliveTimeout: 0, noDelay: true }, async (request, response) => {
    if (request.headers.authorization !== `Bearer ${key}`) return void response.writeHead(401).end();
    const args = json(request);
    args.catch(() => {});
    response.end(JSON.stringify(await replyTo(calls, request.url ?? "", args)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    address: { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, key },
    async close() {
      server.close().closeAllConnections();
    },
  };
}
