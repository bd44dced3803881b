import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { BlockList, isIP, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type ConnectionOptions, connect, type TLSSocket } from "node:tls";
import { InputError, messageOf } from "./errors.js";
import { isLoopback } from "./loopback.js";

/** Returns the proxy through which a URL is reached, or undefined for a direct connection. */
export type ProxyChoice = (target: URL) => URL | undefined;

export interface NetworkSettings {
  timeoutMs: number;
  proxy?: ProxyChoice;
}

export function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

/** Node sends no TLS server name by itself, and shared hosts route by it. An IP address is not allowed as one. */
export function serverName(host: string): string | undefined {
  return isIP(host) ? undefined : host;
}

function isInRange(address: string, base: string, bits: number): boolean {
  const family = isIP(base);
  if (family === 0 || family !== isIP(address) || bits > (family === 4 ? 32 : 128)) return false;
  const [range, type] = [new BlockList(), family === 4 ? "ipv4" : "ipv6"] as const;
  range.addSubnet(base, bits, type);
  return range.check(address, type);
}

/** One entry of `NO_PROXY`, read as curl and Go do: a name covers its subdomains, and may have a port. */
function covers(entry: string, target: URL): boolean {
  const host = hostOf(target).replace(/\.$/, "");
  const [, base, bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (base) return isInRange(host, base, Number(bits));
  const [, written = entry, port] = (isIP(entry) ? null : /^(.+):(\d+)$/.exec(entry)) ?? [];
  const name = written.replace(/^\*?\.|^\[|[\].]$/g, "");
  if (port && port !== (target.port || "443")) return false;
  return name === "*" || host === name || (!isIP(host) && host.endsWith(`.${name}`));
}

function loginOf({ username, password }: URL): string {
  return `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
}

function parseProxy(text: string): URL {
  try {
    const url = new URL(text.includes("://") ? text : `http://${text}`);
    if (/^https?:$/.test(url.protocol) && loginOf(url)) return url;
  } catch {
    // The error would repeat the password.
  }
  throw new InputError(
    "INVALID_SETTING",
    "HTTPS_PROXY: expected http://USER:PASSWORD@HOST:PORT or https://…, with the password percent-encoded",
  );
}

/** Reads `HTTPS_PROXY` and `NO_PROXY`, in either case. This machine and plain HTTP are always reached directly. */
export function proxyChoice(environment: Record<string, string | undefined>): ProxyChoice | undefined {
  const proxy = environment.HTTPS_PROXY ?? environment.https_proxy;
  const exceptions = (environment.NO_PROXY ?? environment.no_proxy)?.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (!proxy) return undefined;
  return (target) =>
    target.protocol !== "https:" ||
    isLoopback(target.hostname) ||
    exceptions.some((entry) => covers(entry, target))
      ? undefined
      : parseProxy(proxy.trim());
}

/** Opens TLS to `target` inside a CONNECT tunnel. Errors name the proxy without its login. */
export async function tunnel(
  proxy: URL,
  target: URL,
  timeoutMs: number,
  tls: ConnectionOptions = {},
): Promise<TLSSocket> {
  const authority = `${target.hostname}:${target.port || 443}`;
  const login = proxy.username && {
    "proxy-authorization": `Basic ${Buffer.from(loginOf(proxy)).toString("base64")}`,
  };
  const request = (proxy.protocol === "https:" ? https : http).request(proxy.origin, {
    method: "CONNECT",
    path: authority,
    headers: { host: authority, ...login },
    // Node would take the proxy's name from the Host header, which names the target.
    servername: serverName(hostOf(proxy)) ?? "",
    agent: false,
  });
  const timer = setTimeout(() => request.destroy(new Error("it did not answer")), timeoutMs).unref();
  const [{ statusCode = 0 }, socket] = (await once(request.end(), "connect")
    .catch((error: unknown) => {
      throw new Error(`the proxy ${proxy.host} of HTTPS_PROXY failed: ${messageOf(error)}`);
    })
    .finally(() => clearTimeout(timer))) as [IncomingMessage, Socket];
  const host = hostOf(target);
  if (statusCode < 300)
    return connect({ ...tls, socket: socket.setNoDelay(), host, servername: serverName(host) });
  socket.destroy();
  const advice =
    statusCode === 407 ? "check the login in HTTPS_PROXY" : "have it allowed, or list it in NO_PROXY";
  throw new Error(`the proxy ${proxy.host} refused ${authority} with HTTP ${statusCode}; ${advice}`);
}

/** An agent for the protocol of `url`. It tunnels to each host for which the settings name a proxy. */
export function agentFor(url: URL, { proxy, timeoutMs }: NetworkSettings): http.Agent {
  if (url.protocol === "http:") return new http.Agent();
  return Object.assign(new https.Agent(), {
    createConnection(
      options: ConnectionOptions,
      done: (error: Error | null, socket?: Duplex) => void,
    ): Duplex | undefined {
      const { host = "", port } = options;
      const target = new URL(`https://${isIP(host) === 6 ? `[${host}]` : host}:${port}`);
      const through = proxy?.(target);
      if (!through) return connect(options);
      tunnel(through, target, timeoutMs).then((socket) => done(null, socket), done);
      return undefined;
    },
  });
}

/** One request whose answer's body is of no interest. Unlike `fetch`, it uses the proxy and follows no redirect. */
export async function httpRequest(
  url: string,
  { body, ...options }: { method: string; headers?: http.OutgoingHttpHeaders; body?: string },
  settings: NetworkSettings,
): Promise<{ status: number; headers: http.IncomingHttpHeaders }> {
  const target = new URL(url);
  const request = (target.protocol === "https:" ? https : http).request(target, {
    ...options,
    // Firewalls of web apps refuse a request without a user agent.
    headers: { "user-agent": "pushtap", ...options.headers },
    // The global agents keep connections alive.
    agent: settings.proxy?.(target) && agentFor(target, settings),
    signal: AbortSignal.timeout(settings.timeoutMs),
  });
  const [response] = (await once(request.on("error", () => {}).end(body), "response")) as [IncomingMessage];
  response.on("error", () => {}).resume();
  return { status: response.statusCode ?? 0, headers: response.headers };
}
