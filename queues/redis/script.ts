import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Redis } from "ioredis";
import { messageOf } from "../../src/errors.js";
import { packagePath } from "../../src/packagePath.js";
import { HASH_TAG } from "./cluster.js";
import { bullOptions, RedisClient } from "./connection.js";

export type Script = (redis: Redis, ...args: (string | number)[]) => Promise<unknown>;

export interface ScriptOptions {
  /** The script may write while Redis is full. On a worker's connection every script may. */
  evenWhenFull?: boolean;
  /** Values that the script shares with TypeScript. Each becomes a local variable. */
  constants?: Record<string, number | string>;
}

function readLua(name: string): string {
  return readFileSync(packagePath("queues", "lua", `${name}.lua`), "utf8");
}

/**
 * Returns the script that these files of `queues/lua` make in this order. Redis runs it as one atomic step.
 * It reads the time as `now`, and starts each key with `prefix`.
 */
export function luaScript(
  files: string | readonly string[],
  { evenWhenFull, constants = {} }: ScriptOptions = {},
): Script {
  let source: string | undefined;
  let digest = "";
  return (redis, ...args) => {
    source ??= [
      ...Object.entries(constants).map(([name, value]) => `local ${name} = ${JSON.stringify(value)}`),
      ...["shared/prelude", files].flat().map(readLua),
    ].join("\n");
    digest ||= createHash("sha1").update(source).digest("hex");
    const own = redis instanceof RedisClient ? redis : undefined;
    const isTagged = own?.topology?.tagsKeys;
    // A cluster routes by the declared key. Because it never exists, no script runs while the slot is half moved.
    const all = [
      ...(isTagged ? [1, "pushtap:nothing"] : [0]),
      ...args,
      isTagged ? `${HASH_TAG}:` : "pushtap:",
      bullOptions(redis).prefix,
      Number(evenWhenFull === true || own?.policy === "wait"),
    ];
    return redis.call("evalsha", [digest, ...all]).catch((error: unknown) => {
      if (!messageOf(error).startsWith("NOSCRIPT")) throw error;
      return redis.call("eval", [source ?? "", ...all]);
    });
  };
}
