import type { Socket } from "node:net";
import type { Api } from "./api.js";

const SWEEP_EVERY_MS = 50;
/** A request that is still unanswered after this long, such as one that was only half sent, is cut off. */
const GRACE_MS = 5_000;

/**
 * Keeps closing idle connections during shutdown. Node does that only once, so a connection that a browser
 * opened in advance, or whose request ends a moment later, would delay the exit by over a minute.
 */
export function closePromptly(app: Api): void {
  const sockets = new Set<Socket>();
  app.server.on("connection", (socket: Socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
  });
  app.addHook("preClose", async () => {
    const deadline = Date.now() + GRACE_MS;
    const sweeper = setInterval(() => {
      app.server.closeIdleConnections();
      for (const socket of sockets) if (socket.bytesRead === 0 || Date.now() > deadline) socket.destroy();
    }, SWEEP_EVERY_MS).unref();
    app.server.once("close", () => clearInterval(sweeper));
  });
}
