import type { Socket } from "node:net";
import type { Api } from "./api.js";

const SWEEP_EVERY_MS = 50;

/**
 * Node closes only the connections that are idle as closing begins. One that a browser opened ahead of need,
 * or whose request ends a moment later, would hold the service up for over a minute.
 */
export function closePromptly(app: Api): void {
  const sockets = new Set<Socket>();
  app.server.on("connection", (socket: Socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
  });
  app.addHook("preClose", async () => {
    const sweeper = setInterval(() => {
      app.server.closeIdleConnections();
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    }, SWEEP_EVERY_MS).unref();
    app.server.once("close", () => clearInterval(sweeper));
  });
}
