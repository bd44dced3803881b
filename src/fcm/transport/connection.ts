import {
  type ClientHttp2Session,
  type ClientHttp2Stream,
  connect,
  constants,
  type OutgoingHttpHeaders,
} from "node:http2";
import type { Duplex } from "node:stream";
import { type NetworkSettings, tunnel } from "../../proxy.js";
import type { HttpResponse } from "./verdict.js";

/** FCM closes a connection that has more streams than this with a GOAWAY, whatever its SETTINGS frame allows. */
export const STREAMS_PER_CONNECTION = 100;
const MAX_BODY_CHARS = 65_536;

export type Reply =
  | ({ kind: "response" } & HttpResponse)
  /** The server certainly did not act on the request. */
  | { kind: "unprocessed" }
  | { kind: "timeout" }
  | { kind: "lost"; error: Error | undefined }
  | { kind: "unconnected"; error: Error };

export interface Exchange {
  headers: OutgoingHttpHeaders;
  body: string | undefined;
  onReply(reply: Reply): void;
}

export interface ConnectionEvents {
  /** The connection became ready, freed a stream or stopped taking requests. */
  onChange(): void;
  onConnectFailure(error: Error): void;
}

interface OpenStream {
  stream: ClientHttp2Stream;
  startedAt: number;
  finish(reply: Reply): void;
}

/** One HTTP/2 connection. Every exchange that it starts gets exactly one reply. */
export class FcmConnection {
  state: "connecting" | "ready" | "retired" = "connecting";
  /** Missing while a tunnel is being opened. */
  #session: ClientHttp2Session | undefined;
  readonly #events: ConnectionEvents;
  /** In the order of their start, so the oldest comes first. */
  readonly #streams = new Set<OpenStream>();
  #streamLimit = 0;
  #lastProcessedId = Number.POSITIVE_INFINITY;
  #lastUsedAt = Date.now();

  constructor(origin: string, { timeoutMs, proxy }: NetworkSettings, events: ConnectionEvents) {
    this.#events = events;
    const through = proxy?.(new URL(origin));
    if (!through) this.#open(origin);
    else {
      tunnel(through, new URL(origin), timeoutMs, { ALPNProtocols: ["h2"] }).then(
        (socket) => (this.state === "connecting" ? this.#open(origin, () => socket) : socket.destroy()),
        (error: Error) => this.#retire(error),
      );
    }
  }

  #open(origin: string, createConnection?: () => Duplex): void {
    this.#session = connect(origin, { settings: { enablePush: false }, createConnection });
    // The pool's timer keeps the process alive while there is work; an idle connection must not.
    this.#session.unref();
    this.#session.on("remoteSettings", ({ maxConcurrentStreams = STREAMS_PER_CONNECTION }) => {
      this.#streamLimit = Math.min(maxConcurrentStreams, STREAMS_PER_CONNECTION);
      if (this.state === "connecting" && this.#streamLimit > 0) this.state = "ready";
      this.#events.onChange();
    });
    this.#session.on("goaway", (_code, lastStreamId) => {
      this.#lastProcessedId = lastStreamId;
      this.#retire(new Error("the server sent GOAWAY"));
    });
    this.#session.on("error", (error) => this.#retire(error));
    this.#session.on("close", () => this.#retire(new Error("the server closed the connection")));
  }

  get hasRoom(): boolean {
    return this.state === "ready" && this.#streams.size < this.#streamLimit;
  }

  get isBusy(): boolean {
    return this.state === "connecting" || this.#streams.size > 0;
  }

  start({ headers, body, onReply }: Exchange): void {
    let stream: ClientHttp2Stream;
    try {
      stream = (this.#session as ClientHttp2Session).request(headers);
    } catch {
      this.#retire(new Error("the connection takes no more requests"));
      onReply({ kind: "unprocessed" });
      return;
    }
    const finish = (reply: Reply): void => {
      if (!this.#streams.delete(open)) return;
      onReply(reply);
      this.#afterChange();
    };
    const open: OpenStream = { stream, startedAt: Date.now(), finish };
    this.#lastUsedAt = open.startedAt;
    this.#streams.add(open);

    const response: Reply = { kind: "response", status: 0, body: "", retryAfter: undefined };
    let error: Error | undefined;
    stream.on("response", (received) => {
      response.status = received[":status"] ?? 0;
      response.retryAfter = received["retry-after"];
    });
    stream.on("data", (chunk: Buffer) => {
      if (response.body.length < MAX_BODY_CHARS) response.body += chunk.toString();
    });
    stream.on("error", (cause) => {
      error = cause;
    });
    stream.on("close", () => {
      const isWhole = stream.rstCode === constants.NGHTTP2_NO_ERROR || response.body.trimEnd().endsWith("}");
      if (response.status && isWhole) finish(response);
      else finish(this.#wasUnprocessed(stream) ? { kind: "unprocessed" } : { kind: "lost", error });
    });
    stream.end(body);
  }

  /** Ends whatever has been waiting since before `cutoff`: the handshake, or requests. */
  expire(cutoff: number): void {
    if (this.state === "connecting" && this.#lastUsedAt < cutoff)
      this.#retire(
        new Error(this.#session ? "the handshake timed out" : "the proxy of HTTPS_PROXY did not answer"),
      );
    for (const { stream, startedAt, finish } of this.#streams) {
      if (startedAt >= cutoff) return;
      // A timeout may mean that the network path is dead, so later requests use a new connection.
      this.state = "retired";
      stream.close(constants.NGHTTP2_CANCEL);
      finish({ kind: "timeout" });
    }
  }

  /** A NAT drops an idle connection without telling either end, so one that was idle for long is not reused. */
  retireIfIdleSince(cutoff: number): void {
    if (!this.isBusy && this.#lastUsedAt < cutoff) this.destroy();
  }

  destroy(): void {
    this.state = "retired";
    this.#session?.destroy();
  }

  /** RFC 9113, 8.7: only these two cases promise that the server did nothing. */
  #wasUnprocessed({ rstCode, id }: ClientHttp2Stream): boolean {
    return rstCode === constants.NGHTTP2_REFUSED_STREAM || (id ?? 0) > this.#lastProcessedId;
  }

  #retire(cause: Error): void {
    const neverConnected = this.state === "connecting";
    this.state = "retired";
    if (neverConnected) this.#events.onConnectFailure(cause);
    this.#afterChange();
  }

  #afterChange(): void {
    // Node must not have a session destroyed from inside one of that session's own callbacks.
    if (this.state === "retired" && this.#streams.size === 0) setImmediate(() => this.#session?.destroy());
    this.#events.onChange();
  }
}
