import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

/** A port is free until its user binds it, so the system alone could hand it to two phones. */
const issued: number[] = [];
const REMEMBERED = 1000;

export async function freePort(): Promise<number> {
  for (;;) {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const { port } = server.address() as AddressInfo;
    await new Promise((closed) => server.close(closed));
    if (issued.includes(port)) continue;
    if (issued.push(port) > REMEMBERED) issued.shift();
    return port;
  }
}
