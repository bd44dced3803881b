/**
 * pushtap's scripts change sends, devices and jobs in one atomic step, so in a cluster all its keys share one hash
 * slot. One connection to that slot's primary then does all the work, as it does with a single Redis.
 */
import type { Redis } from "ioredis";
import { messageOf } from "../../src/errors.js";

export const HASH_TAG = "{pushtap}";

export interface Node {
  host: string;
  port: number;
}

/** A range of the reply to CLUSTER SLOTS: first slot, last slot, then the primary and its replicas. */
type SlotRange = [number, number, ...[string | null, number][]];

export function tagged(key: string): string {
  return key.replace(/^pushtap:/, `${HASH_TAG}:`);
}

/** Asks by a command and not by INFO: a proxy in front of shards claims to be a single Redis. */
export async function isCluster(redis: Redis): Promise<boolean> {
  try {
    await redis.eval("return 1", 2, "pushtap:one", "pushtap:other");
    return false;
  } catch (error) {
    if (!/^(CROSSSLOT|MOVED)/.test(messageOf(error))) throw error;
    return true;
  }
}

/** What the connections of one process know about a cluster. */
export class Topology {
  /** False where an earlier release left untagged keys on a cluster of one shard. They stay where they are. */
  tagsKeys = true;
  /** The address in `PUSHTAP_REDIS_URL`. */
  readonly seed: Node;
  #nodes: Node[] = [];
  #turn = 0;

  constructor(seed: Node) {
    this.seed = seed;
  }

  /** Learns the other nodes, which can name the primary when the seed is gone. Returns the number of shards. */
  async discover(redis: Redis): Promise<number> {
    // A proxy or an ACL may refuse the command. The seed is then the only node to ask.
    const ranges = (await redis.call("CLUSTER", "SLOTS").catch(() => [])) as SlotRange[];
    const shards = ranges.map(([, , ...nodes]) => nodes.map(([host, port]) => this.#node(host, port)));
    const unique = (nodes: (Node | undefined)[]): Node[] => [
      ...new Map(
        nodes.flatMap((node) => (node ? [[`${node.host}:${node.port}`, node] as const] : [])),
      ).values(),
    ];
    if (shards.length > 0) this.#nodes = unique([this.seed, ...shards.flat()]);
    return unique(shards.map(([primary]) => primary)).length;
  }

  /** The node that a MOVED reply names. */
  redirect(error: unknown): Node | undefined {
    const [, host, port] = /^MOVED \d+ (.*):(\d+)/.exec(messageOf(error)) ?? [];
    return port ? this.#node(host, Number(port)) : undefined;
  }

  /** Another node to ask for the primary, after the connection to `failed` was lost. */
  next(failed: Partial<Node>): Node {
    const others = this.#nodes.filter(({ host, port }) => host !== failed.host || port !== failed.port);
    return others[this.#turn++ % others.length] ?? this.seed;
  }

  /** A node without a host is reached at the seed's. */
  #node(host: string | null | undefined, port: number): Node {
    return { host: host && host !== "?" ? host : this.seed.host, port };
  }
}
