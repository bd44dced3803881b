import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** Puts a server on loopback `roundTripMs` away. Returns the port at which it is then reached. */
export async function distantProxy(
  port: number,
  roundTripMs: number,
): Promise<{ port: number; close(): void }> {
  const sockets = new Set<Socket>();
  const later = (work: () => unknown): unknown => setTimeout(work, roundTripMs / 2);
  const forward = (from: Socket, to: Socket): void => {
    sockets.add(from);
    from
      .on("error", () => {})
      .on("data", (bytes) => later(() => to.write(bytes)))
      .on("close", () => later(() => sockets.delete(from) && to.end()));
  };
  const proxy = createServer({ noDelay: true }, (caller) => {
    const server = connect({ port, host: "127.0.0.1", noDelay: true });
    forward(caller, server);
    forward(server, caller);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return {
    port: (proxy.address() as AddressInfo).port,
    close() {
      proxy.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
