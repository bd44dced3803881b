import { once } from "node:events";
import {
  createServer,
  request as forward,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import { buffer, text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { messageOf } from "../../src/errors.js";
import { listenError } from "../../src/listenError.js";
import { escapeMarkup } from "../../src/markup.js";

const HOST = "127.0.0.1";
const SCRIPT_PATH = "/_pushtap/page.js";
const CALL_PATH = "/_native/api/call";
const LEAVING_PATH = "/_pushtap/leaving";
/** A script before the doctype would put the page into quirks mode. */
const DOCUMENT_START =
  /^(\xef\xbb\xbf)?(\s|<!--.*?-->)*(<!doctype[^>]*>)?(\s*<html\b[^>]*>)?(\s*<head\b[^>]*>)?/is;
/** A phone's shell runs its scripts whatever the page's policy says, and the page is not framed there. */
const DROPPED_HEADERS = ["x-frame-options", "content-security-policy", "content-length", "connection"];
const POLICY_IN_PAGE = /http-equiv=(?=["']?content-security-policy)/gi;

/** The phone behind the proxy. */
export interface ProxiedPhone {
  userAgent: string;
  /** Resolves with the origin of PHP's server, once that runs. */
  server(): Promise<string>;
  /** The origin of the console that shows the app, if one does. */
  consoleOrigin(): string | undefined;
  pageScript(): string;
  /** The page has asked for something that a phone hands to another app. */
  onLeaving(url: string): void;
  /** `body` is set for a bridge call. */
  onFailure(path: string, status: number, body: string): void;
}

function refusalOf({ headers }: IncomingMessage, origin: string): string | undefined {
  if (`http://${headers.host}` !== origin) return `The app is at ${origin}.`;
  const isForeign = (headers.origin ?? origin) !== origin || /-site$/.test(`${headers["sec-fetch-site"]}`);
  const isLink = headers["sec-fetch-mode"] === "navigate" && !headers.origin;
  return isForeign && !isLink ? "Only the app's own pages may ask this." : undefined;
}

/** Plain text and JSON become a page too, because only a page can take the phone's events. */
function pageWithScript(body: Buffer, isHtml: boolean): Buffer {
  // Latin-1 keeps each byte as it is, whatever the page's encoding.
  const page = isHtml
    ? body
    : Buffer.from(`<pre style="white-space: pre-wrap">${escapeMarkup(`${body}`)}</pre>`);
  const html = page.toString("latin1").replace(POLICY_IN_PAGE, "data-ignored=");
  return Buffer.from(html.replace(DOCUMENT_START, `$&<script src="${SCRIPT_PATH}"></script>`), "latin1");
}

/** Serves the app on an origin of its own, so that a page of the app can never read the console's key. */
export class AppProxy {
  /** The session stays here, so that it follows the page from one browser to another. */
  readonly cookies = new Map<string, string>();
  readonly origin: string;
  readonly #server: Server;

  private constructor(server: Server) {
    this.#server = server;
    this.origin = `http://${HOST}:${(server.address() as AddressInfo).port}`;
  }

  static async listen(port: number): Promise<AppProxy> {
    const server = createServer();
    await once(server.listen(port, HOST), "listening").catch((error: unknown) => {
      throw listenError(HOST, port, error);
    });
    return new AppProxy(server);
  }

  serve(phone: ProxiedPhone): void {
    this.#server.on("request", (request, response) => {
      this.#answer(phone, request, response).catch((error: unknown) => {
        if (!response.headersSent) response.writeHead(502, { "content-type": "text/plain" });
        response.end(`The app's PHP did not answer: ${messageOf(error)}`);
      });
    });
  }

  close(): void {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  async #answer(phone: ProxiedPhone, request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    // Chrome then gives the app a process of its own, so that an endless script cannot freeze the console.
    response.setHeader("origin-agent-cluster", "?1");
    const refusal = refusalOf(request, this.origin);
    if (refusal) return response.writeHead(403, { "content-type": "text/plain" }).end(refusal);
    const { url: path = "/", headers } = request;
    if (path === SCRIPT_PATH) {
      response.writeHead(200, { "content-type": "text/javascript", "cache-control": "no-store" });
      return response.end(phone.pageScript());
    }
    const leaveFor = (url: string): unknown => {
      phone.onLeaving(url);
      // A browser stays on its page when a navigation gets no content.
      return response.writeHead(204).end();
    };
    if (path === LEAVING_PATH) return leaveFor(await text(request));

    const sent = path === CALL_PATH ? await buffer(request) : undefined;
    const answer = await this.#askPhp(phone, request, response, sent);
    const { statusCode: status = 200, headers: given } = answer;
    response.setHeader(
      "set-cookie",
      (given["set-cookie"] ?? []).filter((line) => !this.#keepCookie(line)),
    );
    const isNavigation = headers["sec-fetch-mode"] === "navigate";
    const target = URL.parse(given.location ?? path, this.origin);
    const type = given["content-type"] ?? "text/html";
    const isDownload = /^attachment/i.test(given["content-disposition"] ?? "") || !/^text\/|json/.test(type);
    if (isNavigation && target && (target.origin !== this.origin || isDownload)) {
      answer.destroy();
      return leaveFor(target.href);
    }
    if (status >= 400 && !isNavigation) phone.onFailure(path, status, sent?.toString() ?? "");

    const passed: IncomingHttpHeaders = { ...given, "cache-control": "no-cache" };
    for (const name of [...DROPPED_HEADERS, "set-cookie"]) delete passed[name];
    passed["content-security-policy"] = `frame-ancestors 'self' ${phone.consoleOrigin() ?? ""}`;
    if (!isNavigation) return pipeline(answer, response.writeHead(status, passed));
    const isHtml = type.startsWith("text/html");
    if (!isHtml) passed["content-type"] = "text/html; charset=utf-8";
    return response.writeHead(status, passed).end(pageWithScript(await buffer(answer), isHtml));
  }

  async #askPhp(
    phone: ProxiedPhone,
    request: IncomingMessage,
    response: ServerResponse,
    body: Buffer | undefined,
  ): Promise<IncomingMessage> {
    const { method, url: path } = request;
    const { "accept-encoding": _, cookie: own, ...headers } = request.headers;
    // PHP takes the first of two cookies with one name.
    const cookie = [...[...this.cookies].map(([name, value]) => `${name}=${value}`), own ?? ""].join("; ");
    const asked = forward(await phone.server(), {
      method,
      path,
      headers: { ...headers, cookie, "user-agent": phone.userAgent },
      agent: false,
    });
    response.once("close", () => asked.destroy());
    if (body) asked.end(body);
    else request.pipe(asked);
    return new Promise((resolve, reject) => asked.on("response", resolve).on("error", reject));
  }

  /** Keeps a cookie that scripts cannot read, and returns false for one that the browser must have. */
  #keepCookie(line: string): boolean {
    const [, name = "", value = ""] = /^([^=]*)=([^;]*)/.exec(line) ?? [];
    const isHidden = /;\s*httponly/i.test(line);
    if (isHidden && !/;\s*max-age=(0|-)/i.test(line)) this.cookies.set(name, value);
    else this.cookies.delete(name);
    return isHidden;
  }
}
