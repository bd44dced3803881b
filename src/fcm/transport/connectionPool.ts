import type { NetworkSettings } from "../../proxy.js";
import { type Exchange, FcmConnection, STREAMS_PER_CONNECTION } from "./connection.js";

const MAX_CONNECTIONS = 20;
const IDLE_LIMIT_MS = 120_000;
/** After a failed handshake the pool opens no further connection for this long. */
const GROWTH_PAUSE_MS = 1_000;
const STALL_MS = 500;
const MAX_STALL_MS = 60_000;

/** Long-lived HTTP/2 connections to one origin, opened as load demands. Requests beyond them wait in order. */
export class ConnectionPool {
  readonly #origin: string;
  readonly #network: NetworkSettings;
  #connections: FcmConnection[] = [];
  #waiting: Exchange[] = [];
  #growthResumesAt = 0;
  /** One timer watches all deadlines; a timer per request would cost a tenth of the CPU. */
  #watchdog: NodeJS.Timeout | undefined;
  #dispatching = false;
  #watchedAt = 0;
  /** How long this process has lately been unable to run, and when that last happened. */
  #stall = { ms: 0, endedAt: 0 };

  constructor(origin: string, network: NetworkSettings) {
    this.#origin = origin;
    this.#network = network;
  }

  request(exchange: Exchange): void {
    if (!this.#watchdog) {
      for (const connection of this.#connections) connection.retireIfIdleSince(Date.now() - IDLE_LIMIT_MS);
      this.#watchedAt = Date.now();
      this.#watchdog = setInterval(() => this.#watch(), Math.min(100, this.#network.timeoutMs / 4));
    }
    this.#waiting.push(exchange);
    this.#dispatch();
  }

  /** Requests in flight end as lost, and waiting ones as unconnected. */
  close(): void {
    clearInterval(this.#watchdog);
    this.#watchdog = undefined;
    this.#failWaiting(new Error("the sender was closed"));
    for (const connection of this.#connections.splice(0)) connection.destroy();
  }

  #dispatch(): void {
    if (this.#dispatching || this.#waiting.length === 0) return;
    this.#dispatching = true;
    for (const connection of this.#connections) {
      while (connection.hasRoom && this.#waiting.length > 0)
        connection.start(this.#waiting.shift() as Exchange);
    }
    if (this.#waiting.length > 0) this.#grow();
    this.#dispatching = false;
  }

  #grow(): void {
    const connecting = this.#count("connecting");
    const ready = this.#count("ready");
    if (this.#waiting.length <= connecting * STREAMS_PER_CONNECTION || ready + connecting >= MAX_CONNECTIONS)
      return;
    if (ready > 0 && Date.now() < this.#growthResumesAt) return;
    this.#connections.push(
      new FcmConnection(this.#origin, this.#network, {
        onChange: () => this.#dispatch(),
        onConnectFailure: (error) => {
          this.#growthResumesAt = Date.now() + GROWTH_PAUSE_MS;
          if (this.#count("ready") === 0) this.#failWaiting(error);
        },
      }),
    );
  }

  #count(state: FcmConnection["state"]): number {
    return this.#connections.reduce((count, connection) => count + Number(connection.state === state), 0);
  }

  #failWaiting(error: Error): void {
    for (const exchange of this.#waiting.splice(0)) exchange.onReply({ kind: "unconnected", error });
  }

  /** An answer may lie unread after this process has stalled. Calling that a timeout would send the message twice. */
  #cutoff(): number {
    const { timeoutMs } = this.#network;
    const now = Date.now();
    const gapMs = now - this.#watchedAt;
    this.#watchedAt = now;
    if (gapMs > STALL_MS) this.#stall = { ms: this.#stall.ms + gapMs, endedAt: now };
    else if (now - this.#stall.endedAt > timeoutMs) this.#stall.ms = 0;
    // A process that keeps stalling must still notice a dead connection.
    return now - timeoutMs - Math.min(this.#stall.ms, MAX_STALL_MS);
  }

  #watch(): void {
    const cutoff = this.#cutoff();
    for (const connection of [...this.#connections]) connection.expire(cutoff);
    this.#connections = this.#connections.filter(({ state, isBusy }) => state !== "retired" || isBusy);
    this.#dispatch();
    if (this.#waiting.length > 0 || this.#connections.some(({ isBusy }) => isBusy)) return;
    clearInterval(this.#watchdog);
    this.#watchdog = undefined;
  }
}
