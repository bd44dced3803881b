import type { Audience, PreparedSend } from "../../src/fcm/message/prepare.js";
import type { Recipient, RecipientBatches } from "../../src/fcm/request/recipients.js";
import { idOf } from "../devices/device.js";
import type { Store } from "../store.js";
import { wellFormed } from "./outcomes.js";
import { EXPRESS_SIZE } from "./record.js";
import { indexUsers } from "./scripts.js";

const USERS_PER_WRITE = 500;

/** Gathers whom a new send names, so that it is listed in their records. */
export class Names {
  readonly #write: (users: string[]) => Promise<unknown>;
  readonly #audience: Audience;
  readonly #users = new Set<string>();
  /** Only a few tokens are traced to their users. The 21st ends that. */
  readonly #tokens: string[] = [];
  #hasWritten = false;

  constructor({ redis, keepMs }: Store, id: string, { audience, schedule }: PreparedSend) {
    const { at = "", delayMs = 0 } = schedule;
    this.#write = (users) => indexUsers(redis, id, at, delayMs, keepMs, JSON.stringify(users));
    this.#audience = audience;
    if (audience.kind === "token" || audience.kind === "fid") this.#tokens.push(audience.address);
  }

  async addUsers(users: readonly string[]): Promise<void> {
    for (const user of users) {
      if (this.#users.add(wellFormed(user)).size < USERS_PER_WRITE) continue;
      await this.#write([...this.#users]);
      this.#users.clear();
      this.#hasWritten = true;
    }
  }

  /** Passes the recipients on, and adds their names. */
  async *reading(batches: RecipientBatches): AsyncGenerator<readonly Recipient[]> {
    for await (const batch of batches) {
      for (const { token, user } of batch)
        if (user === undefined && this.#tokens.length <= EXPRESS_SIZE) this.#tokens.push(token);
      await this.addUsers(batch.flatMap(({ user }) => user ?? []));
      yield batch;
    }
  }

  /** Returns what the `create` script has yet to index. */
  pack(): object {
    const audience = this.#audience;
    const hasFewTokens = this.#tokens.length <= EXPRESS_SIZE;
    return {
      users: [...this.#users],
      devices: hasFewTokens ? this.#tokens.map(idOf) : [],
      group: audience.kind === "topic" ? `topic:${audience.address}` : audience.kind === "all" && "all",
      isComplete: hasFewTokens && !this.#hasWritten,
    };
  }
}
