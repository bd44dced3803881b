import { createHash, scryptSync } from "node:crypto";
import { InputError } from "../../errors.js";
import type { Remedy } from "../../remedies.js";
import type { WriteSteps } from "../writeOptions.js";
import type { BatchPlan } from "./plan.js";
import type { BatchRow } from "./planRow.js";
import type { SecretCheck } from "./secretCheck.js";
import { uidSpellings } from "./uids.js";

/** The tag that has a row. Until it is confirmed, the tag may or may not hold the message. */
export interface Claim {
  uid: string;
  isConfirmed: boolean;
  check: string | undefined;
  steps: Run["steps"];
  secret: SecretCheck | undefined;
}

export interface Run {
  simulated: boolean;
  /** What is done to each tag besides writing, as `stepsName` spells it. */
  steps: string | undefined;
  /** Written rows that go to new tags, and so may have changed. */
  redo: readonly number[];
  secretCheck(salt: string): SecretCheck | undefined;
  warn(text: string): void;
}

interface Recorded {
  claims: ReadonlyMap<number, Claim>;
  salt: string;
  /** The check of this run's secret. */
  secret: SecretCheck | undefined;
  checksRows: boolean;
}

/** The log spells each step as the flag that it has on the command line. A message puts it in words. */
const STEP_WORDS: Record<string, string> = {
  "--mirror uid": "a mirror of the UID",
  "--mirror counter": "a mirror of the counter",
  "--mirror both": "a mirror of the UID and counter",
  "--protect": "a password for writing",
  "--protect-reads": "a password for reading",
  "--lock": "the lock",
  "--sun": "a signed link",
  "--match-uid": "rows that go by UID",
};

export function stepsName(
  { mirror, matchUid }: BatchPlan,
  { protect, lock, masterKeys }: WriteSteps,
): string | undefined {
  const names = [
    mirror && `--mirror ${mirror}`,
    protect && (protect.protection === "read" ? "--protect-reads" : "--protect"),
    lock && "--lock",
    masterKeys && "--sun",
    matchUid && "--match-uid",
  ];
  return names.filter(Boolean).join(" ") || undefined;
}

function inWords(steps: string | undefined): string {
  return (
    steps
      ?.split(/ (?=--)/)
      .map((step) => STEP_WORDS[step] ?? step)
      .join(" and ") ?? "no options"
  );
}

/** Slow and salted, since a plain hash of a Wi-Fi record would let a weak password be guessed from the log. */
export function fingerprint(rows: readonly Pick<BatchRow, "number" | "message">[], salt: string): string {
  const digest = createHash("sha256");
  for (const { number, message } of rows) digest.update(`${number}:${message.length}:`).update(message);
  return scryptSync(digest.digest(), salt, 12, { N: 2048 }).toString("base64url");
}

function refuse(message: string, remedy: Remedy = "chooseLog"): never {
  throw new InputError("BATCH_CHANGED", message, { remedy });
}

/** Throws `BATCH_CHANGED` unless this run would write each claimed row as the earlier runs did. */
export function requireSameBatch(
  { claims, salt, secret, checksRows }: Recorded,
  plan: BatchPlan,
  run: Run,
): void {
  const rows = new Map(plan.rows.map((row) => [row.number, row]));
  const secretName = run.steps?.includes("--sun") ? "master key" : "tag password";
  for (const [number, claim] of claims) {
    const went = `Row ${number} went to tag ${claim.uid}`;
    // Otherwise a tag that was pulled before its lock would be confirmed without one.
    if (claim.steps !== run.steps)
      refuse(
        `${went} with ${inWords(claim.steps)}, but this run has ${inWords(run.steps)}. Use the same options to resume.`,
      );
    if (claim.secret?.by === secret?.by && claim.secret?.check !== secret?.check)
      refuse(`${went} under another ${secretName} than this run has. Use the same one to resume.`);
    if (claim.isConfirmed && run.redo.includes(number)) continue;
    const row = rows.get(number);
    const isOnTag = (message: Buffer | undefined): boolean =>
      !checksRows || (!!message && fingerprint([{ number, message }], salt) === claim.check);
    const namesTag = !row?.uid || uidSpellings(claim.uid).includes(row.uid);
    if (!row || !namesTag || !(isOnTag(row.message) || isOnTag(row.messageWithoutSpares)))
      refuse(`${went}, and has changed in ${plan.name} since. Restore the row to resume.`, "redoRow");
  }
  if (secret && claims.size > 0 && ![...claims.values()].some((claim) => claim.secret?.by === secret.by))
    run.warn(`The log cannot tell whether its tags have this ${secretName}. Make sure that it is the same.`);
}
