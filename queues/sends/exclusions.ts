/** The users who were taken out of a send. It holds salted digests, so that a forgotten user leaves no id or token. */
import { hash } from "node:crypto";
import type { Redis } from "ioredis";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import { keys } from "../keys.js";
import type { SendRecord } from "./record.js";
import { sendScript } from "./scripts.js";

export type Exclusion = "withdrawn" | "forgotten";

/** What takes a forgotten recipient's place, so that the send's counts still add up. No user has an empty id. */
export const FORGOTTEN = { token: "", user: "" } as const;

const add = sendScript<null>("users/exclude", { evenWhenFull: true });

function digestOf(sendId: string, kind: "user" | "token", name: string): string {
  return hash("sha256", `${sendId} ${kind} ${name}`, "base64url").slice(0, 22);
}

/** Workers notice this within a tenth of a second, as they notice a cancel. */
export async function exclude(
  redis: Redis,
  sendId: string,
  why: Exclusion,
  { user, tokens }: { user: string; tokens: Iterable<string> },
): Promise<void> {
  const digests = [
    digestOf(sendId, "user", user),
    ...[...tokens].map((token) => digestOf(sendId, "token", token)),
  ];
  await add(redis, sendId, why, digests.join(" "));
}

/** Returns why each of these recipients is out of the send. A token counts only where no user is named, as it may change hands. */
export async function exclusionsOf(
  redis: Redis,
  { summary: { id }, exclusions }: Pick<SendRecord, "summary" | "exclusions">,
  recipients: readonly Recipient[],
): Promise<Map<Recipient, Exclusion>> {
  const excluded = new Map<Recipient, Exclusion>();
  if (!exclusions || recipients.length === 0) return excluded;
  const digests = recipients.flatMap(({ token, user, owner = "" }) => [
    digestOf(id, "user", user ?? owner),
    digestOf(id, "token", token),
  ]);
  const found = await redis.hmget(keys.excluded(id), ...digests);
  for (const [index, recipient] of recipients.entries()) {
    const [byUser, byToken] = found.slice(index * 2, index * 2 + 2);
    const why = byUser ?? (recipient.user === undefined ? byToken : null);
    if (recipient.user === FORGOTTEN.user) excluded.set(recipient, "forgotten");
    else if (why) excluded.set(recipient, why as Exclusion);
  }
  return excluded;
}

export async function isExcluded(
  redis: Redis,
  { summary, exclusions }: SendRecord,
  user: string,
): Promise<boolean> {
  return Boolean(
    exclusions && (await redis.hexists(keys.excluded(summary.id), digestOf(summary.id, "user", user))),
  );
}
