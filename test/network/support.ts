import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { connect } from "node:net";
import tls from "node:tls";
import { onTestFinished } from "vitest";
import { makeCertificate } from "../../bench/push/certificate.js";
import { scratchFolder } from "../support/scratch.js";

export const PROXY_LOGIN = "build:p%40ss";

async function started(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

function join(caller, port) {
  const server = connect(port, "127.0.0.1").on("error", () => caller.destroy());
  caller
    .on("error", () => server.destroy())
    .pipe(server)
    .pipe(caller);
}

/** A company's network on loopback: HTTPS hosts under `.corp.test`, and a proxy that wants a login. */
export async function startNetwork({ secureProxy = false } = {}) {
  const { keyFile, certFile } = makeCertificate(scratchFolder(), "*.corp.test");
  const certificate = { key: readFileSync(keyFile), cert: readFileSync(certFile) };
  /** The host of each tunnel, and the server name and protocol of each TLS connection. */
  const seen = { tunnels: [], connections: [] };
  const proxy = secureProxy ? https.createServer(certificate) : http.createServer();
  proxy.on("connect", ({ url, headers }, caller) => {
    const { hostname, port } = new URL(`http://${url}`);
    if (headers["proxy-authorization"] !== `Basic ${btoa(decodeURIComponent(PROXY_LOGIN))}`)
      return caller.end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
    seen.tunnels.push(hostname);
    if (!hostname.endsWith(".corp.test")) return caller.end("HTTP/1.1 403 Forbidden\r\n\r\n");
    caller.write("HTTP/1.1 200 Connection established\r\n\r\n");
    join(caller, Number(port));
  });
  const proxyUrl = `${secureProxy ? "https" : "http"}://${PROXY_LOGIN}@proxy.corp.test:${await started(proxy)}`;

  /** Puts TLS and a name in front of a plain server on loopback, and returns the new origin. */
  async function publish(name, plainUrl) {
    const server = tls.createServer({ ...certificate, ALPNProtocols: ["h2", "http/1.1"] }, (caller) => {
      seen.connections.push(`${caller.servername}${caller.alpnProtocol === "h2" ? " h2" : ""}`);
      join(caller, Number(new URL(plainUrl).port));
    });
    return `https://${name}.corp.test:${await started(server)}`;
  }
  const env = {
    NODE_OPTIONS: `--import=${new URL("loopbackDns.mjs", import.meta.url)}`,
    NODE_EXTRA_CA_CERTS: certFile,
    HTTPS_PROXY: proxyUrl,
    https_proxy: undefined,
    NO_PROXY: undefined,
    no_proxy: undefined,
  };
  return { env, seen, publish };
}
