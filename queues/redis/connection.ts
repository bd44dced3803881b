import { type Command, Redis } from "ioredis";
import { serverName } from "../../src/proxy.js";
import type { Address, ClientOptions } from "./address.js";
import { HASH_TAG, type Node, type Topology, tagged } from "./cluster.js";
import { isFull, isNotPrimary, isRedisOutage } from "./outages.js";

/** What commands do during an outage. A worker's commands wait until it ends; a producer's fail after a timeout. */
export type OutagePolicy = "wait" | { failAfterMs: number };

/** A server that leaves a command unanswered for this long is taken to be frozen, and the client connects again. */
const SILENCE_MS = 8_000;
/** BullMQ's blocking connection waits up to 10 s for a job. */
const BLOCKING_SILENCE_MS = 12_000;
const RESEND_AFTER_MS = 500;

/** Lua that lets a script write to a full Redis, which checks its memory only at a script's first write and allows any DEL. */
function evenWhenFull(unusedKey: string): string {
  return `redis.call('DEL', '${unusedKey}') `;
}

function optionsFor(policy: OutagePolicy): ClientOptions {
  return {
    lazyConnect: true,
    connectTimeout: 5_000,
    socketTimeout: SILENCE_MS,
    disconnectTimeout: 100,
    // That check prints to the console where INFO is forbidden. A Redis that is loading refuses commands anyway.
    enableReadyCheck: false,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    ...(policy === "wait"
      ? { maxRetriesPerRequest: null }
      : { maxRetriesPerRequest: 0, enableOfflineQueue: false, commandTimeout: policy.failAfterMs }),
  };
}

/** An ioredis client that stays with the primary through any failover, on a single Redis or a cluster. */
export class RedisClient extends Redis {
  readonly policy: OutagePolicy;
  /** The latest reply by which Redis refused a command that it may take later. */
  refusal: Error | undefined;
  #topology: Topology | undefined;
  #redirect: Node | undefined;
  readonly #address: Address;
  readonly #duplicates: RedisClient[] = [];

  constructor(address: Address, policy: OutagePolicy) {
    const options = { ...optionsFor(policy), ...address.options };
    // ioredis takes its arguments in any order, and skips a missing one.
    super(address.url as string, options);
    this.policy = policy;
    this.#address = address;
    // Without a listener ioredis prints every error. Callers learn of an outage from their commands.
    this.on("error", () => {});
  }

  get topology(): Topology | undefined {
    return this.#topology;
  }

  /** From now on, follows the primary of pushtap's hash slot. */
  joinCluster(topology: Topology): void {
    this.#topology = topology;
    this.on("ready", () => topology.discover(this)).on("reconnecting", () => {
      this.#pointAt(this.#redirect ?? topology.next(this.options));
      this.#redirect = undefined;
    });
  }

  /** Another connection to the same server, which is closed with this one. */
  sibling(policy: OutagePolicy, options: ClientOptions = {}): RedisClient {
    const { name, url, options: own } = this.#address;
    const sibling = new RedisClient({ name, url, options: { ...own, ...options } }, policy);
    if (this.#topology) {
      sibling.joinCluster(this.#topology);
      sibling.#pointAt({ ...this.#topology.seed, ...this.options });
    }
    this.#duplicates.push(sibling);
    return sibling;
  }

  /** BullMQ calls this for the connection on which it waits for jobs. */
  override duplicate(options?: ClientOptions): never {
    return this.sibling(this.policy, { ...options, socketTimeout: BLOCKING_SILENCE_MS }) as never;
  }

  close(): void {
    for (const duplicate of this.#duplicates) duplicate.close();
    if (this.status !== "end") this.disconnect();
  }

  /** BullMQ defines its scripts here. A worker must take and finish jobs on a full Redis, or it would never drain. */
  override defineCommand(name: string, definition: Parameters<Redis["defineCommand"]>[1]): void {
    const prelude = this.policy === "wait" ? evenWhenFull(`${bullOptions(this).prefix}:pushtap:nothing`) : "";
    super.defineCommand(name, { ...definition, lua: prelude + definition.lua });
  }

  override sendCommand(...args: Parameters<Redis["sendCommand"]>): unknown {
    const [command] = args;
    if (this.#topology?.tagsKeys) {
      for (const key of command.getKeys()) {
        const index = command.args.indexOf(key);
        if (index >= 0) command.args[index] = tagged(String(key));
      }
    }
    // All commands of one turn of the event loop go out in one system call. Unlike ioredis's auto-pipelining,
    // this never holds a command back until an earlier one is answered.
    const { stream } = this;
    if (this.status === "ready" && stream.writableCorked === 0) {
      stream.cork();
      setImmediate(() => stream.uncork());
    }
    return super.sendCommand(...args);
  }

  /** ioredis calls this for each error reply. */
  override handleReconnection(...[error, item]: Parameters<Redis["handleReconnection"]>): void {
    const command = item.command as Command;
    if (this.status !== "ready" || !isRedisOutage(error) || /^(info|cluster)$/i.test(command.name)) {
      command.reject(error);
      return;
    }
    this.refusal = error;
    if (isNotPrimary(error) && this.stream.writable) {
      this.#redirect = this.#topology?.redirect(error);
      this.disconnect(true);
    }
    // A worker's scripts may use a full Redis, so a command that is refused for that reason is not needed to drain it.
    if (this.policy !== "wait" || (isFull(error) && !command.name.startsWith("eval"))) {
      command.reject(error);
      return;
    }
    // Redis did not run the command. Even one that cannot be sent again fails late, or BullMQ would spin on it.
    const canResend = !command.inTransaction && !/^(multi|exec|bzpopmin)$/.test(command.name);
    setTimeout(() => (canResend ? this.sendCommand(command) : command.reject(error)), RESEND_AFTER_MS);
  }

  #pointAt({ host, port }: Node): void {
    // A cluster that names its nodes by IP address has its certificate issued to the seed's name.
    const servername = serverName(host) ?? serverName(this.#topology?.seed.host ?? host);
    const { tls } = this.options;
    Object.assign(this.options, { host, port }, typeof tls === "object" && { tls: { ...tls, servername } });
  }
}

/** The options that put a BullMQ queue or worker on this connection. */
export function bullOptions(redis: Redis): { connection: Redis; prefix: string; skipVersionCheck: true } {
  const prefix = redis instanceof RedisClient && redis.topology ? HASH_TAG : "bull";
  return { connection: redis, prefix, skipVersionCheck: true };
}
