import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { extname, isAbsolute } from "node:path";
import { json } from "node:stream/consumers";
import { packagePath } from "../../../src/packagePath.js";
import { type ScreenEvent, screenEventSchema } from "../../../src/screens/element.js";
import { h, type View } from "../../../src/screens/view.js";
import type { Frame } from "./frame.js";

const { resolve } = createRequire(import.meta.url);
const SCRIPT = "text/javascript";
const MEDIA_TYPES: Record<string, string> = {
  ".js": SCRIPT,
  ".mjs": SCRIPT,
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** The files of the page, by their name in a URL. */
function pageFiles(): Map<string, string> {
  const scripts = ["main.js", "fields.js", "gestures.js"];
  return new Map([
    ...scripts.map((name) => [name, packagePath("dist/simulators/phone/native/page", name)] as const),
    ["screen.css", packagePath("simulators/phone/native/page/screen.css")],
    ["preact.mjs", resolve("preact")],
    ["icons.woff2", resolve("material-icons/iconfont/material-icons.woff2")],
  ]);
}

/** Serves the page that shows native screens: its files, a stream of frames, and a route for its events. */
export class ScreenServer {
  frame: Frame = { number: 0, view: h("main") };
  readonly #files = pageFiles();
  /** Only the app's page learns this first part of every path. */
  readonly #secret = randomUUID();
  readonly #viewers = new Set<ServerResponse>();
  readonly #onEvent: (event: ScreenEvent) => void;
  readonly #server: Server;

  constructor(onEvent: (event: ScreenEvent) => void) {
    this.#onEvent = onEvent;
    this.#server = createServer((request, response) => {
      this.#answer(request, response).catch(() => response.writeHead(404).end());
    });
  }

  /** Resolves with the server's origin. */
  async listen(): Promise<string> {
    if (!this.#server.listening) await once(this.#server.listen(0, "127.0.0.1"), "listening");
    return new URL(this.#url("")).origin;
  }

  show(view: View, route?: string): void {
    this.frame = { number: this.frame.number + 1, route, view };
    for (const viewer of this.#viewers) this.#sendFrame(viewer);
  }

  /** A page cannot load a file by its path, so an image on the phone is served from here. */
  imageUrl(source: string, isOnPhone: (path: string) => boolean): string {
    const path = source.replace(/^file:\/\//, "");
    if (!isAbsolute(path) || !isOnPhone(path)) return /^([a-z]+:|\/)/i.test(source) ? source : `/${source}`;
    const name = `image/${encodeURIComponent(path)}`;
    this.#files.set(name, path);
    return this.#url(name);
  }

  /** The page, with the latest frame in it. */
  document(): string {
    const data = (value: object): string => JSON.stringify(value).replaceAll("<", "\\u003c");
    return `<!doctype html>
<html lang="en" data-native-screen>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Native screen</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${this.#url("screen.css")}">
<link rel="preload" href="${this.#url("icons.woff2")}" as="font" crossorigin>
<script type="importmap">${data({ imports: { preact: this.#url("preact.mjs") } })}</script>
<script type="application/json" id="frame">${data(this.frame)}</script>
<script type="module" src="${this.#url("main.js")}"></script>
</head>
<body></body>
</html>`;
  }

  close(): void {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  #url(name: string): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}/${this.#secret}/${name}`;
  }

  #sendFrame(viewer: ServerResponse): void {
    viewer.write(`data: ${JSON.stringify(this.frame)}\n\n`);
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const name = request.url?.split(`/${this.#secret}/`)[1] ?? "";
    response.setHeader("access-control-allow-origin", "*");
    if (name === "frames") {
      this.#viewers.add(response.writeHead(200, { "content-type": "text/event-stream" }));
      response.on("close", () => this.#viewers.delete(response));
      this.#sendFrame(response);
    } else if (name === "events") {
      this.#onEvent(screenEventSchema.parse(await json(request)));
      response.writeHead(204).end();
    } else {
      const content = await readFile(this.#files.get(name) ?? "");
      response.writeHead(200, { "content-type": MEDIA_TYPES[extname(name)] ?? "application/octet-stream" });
      response.end(content);
    }
  }
}
