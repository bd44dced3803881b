import { z } from "zod";
import { userSchema } from "../../src/fcm/request/request.js";
import { parseInput } from "../../src/parseInput.js";
import { explainOutage } from "../redis/outages.js";
import type { SendSummary } from "../sends/record.js";
import type { Store } from "../store.js";
import { forgetUser } from "./forget.js";
import { countOpen } from "./opened.js";
import { readUser } from "./record.js";
import { openerSchema, recordQuerySchema } from "./requests.js";
import type { Forgotten, UserRecord } from "./shapes.js";
import { withdrawUser } from "./withdraw.js";

type UserId = string | number | bigint;

/** What concerns one user, as a program uses it. */
export interface Users {
  /** `limit` and `cursor` page through the user's sends. */
  get(user: UserId, page?: { limit?: number; cursor?: string }): Promise<UserRecord>;
  /** Removes the user's devices, topics, waiting messages and personal text. */
  forget(user: UserId): Promise<Forgotten>;
  /** Takes the user out of a waiting send, which goes on for everyone else. */
  cancel(user: UserId, sendId: string): Promise<SendSummary>;
  /** Counts that a user, or the owner of a token, opened a send. Each counts once. */
  opened(sendId: string, by: { user: UserId } | { token: string }): Promise<SendSummary>;
}

const check = <Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> =>
  parseInput(schema, input, "INVALID_REQUEST");
const idOf = (user: UserId): string => check(z.object({ user: userSchema }), { user }).user;

function rethrowOutage(error: unknown): never {
  throw explainOutage(error);
}

export function usersIn(store: Store): Users {
  return {
    get: async (user, page = {}) =>
      readUser(store, idOf(user), check(recordQuerySchema, page)).catch(rethrowOutage),
    forget: async (user) => forgetUser(store, idOf(user)).catch(rethrowOutage),
    cancel: async (user, sendId) => withdrawUser(store, sendId, idOf(user)).catch(rethrowOutage),
    opened: async (sendId, by) => countOpen(store, sendId, check(openerSchema, by)).catch(rethrowOutage),
  };
}
