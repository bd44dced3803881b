/**
 * What a send keeps about each of its users, as lines of `DEVICE OUTCOME CODE ROUND`. A send to all keeps only
 * what went wrong, since a line for every device would take as much memory as the registry's index.
 */
import type { Problem } from "../../src/fcm/request/outcome.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import { idOf } from "../devices/device.js";
import type { SendRecord } from "./record.js";
import type { FinalOutcome } from "./tally.js";

export interface Note {
  user: string;
  line: string;
  hasNoDevice: boolean;
}

export interface NotedOutcome {
  /** The digest of the token, or "" for a user whose devices were not looked up. */
  device: string;
  outcome: FinalOutcome["outcome"];
  code: Problem["code"];
  round: number;
}

/** Replaces lone surrogates, which Lua's JSON decoder refuses, just as the Redis client does. */
export function wellFormed(text: string): string {
  return Buffer.from(text).toString();
}

/** Returns the line for a recipient's outcome, unless the send's counts tell it as well. */
export function noteOf(record: SendRecord, recipient: Recipient, result: FinalOutcome): Note | undefined {
  const { token, user = recipient.owner } = recipient;
  const { spec, owner, round, retryRound } = record;
  const code = "code" in result ? result.code : "";
  const isToAll = spec.to.kind === "all";
  const isImplied = result.outcome === "accepted" && !retryRound && (owner !== undefined || isToAll);
  // A newer message may have overtaken a send to all on every device.
  if (!user || isImplied || (isToAll && code === "SUPERSEDED")) return undefined;
  const line = `${token && idOf(token)} ${result.outcome} ${code} ${round}\n`;
  return { user: wellFormed(user), line, hasNoDevice: code === "NO_DEVICES" };
}

/** Returns the latest outcome of each device, and when the user opened the message. */
export function readNotes(lines: string | null): { outcomes: NotedOutcome[]; openedAt?: number } {
  const byDevice = new Map<string, NotedOutcome>();
  let openedAt: number | undefined;
  for (const line of lines?.split("\n").slice(0, -1) ?? []) {
    const [device = "", outcome, code, round] = line.split(" ");
    if (outcome === "opened") openedAt = Number(code);
    else byDevice.set(device, { device, outcome, code, round: Number(round) } as NotedOutcome);
  }
  return { outcomes: [...byDevice.values()], openedAt };
}
