import { randomBytes } from "node:crypto";
import { type FileHandle, open, realpath } from "node:fs/promises";
import { dirname } from "node:path";
import { lock } from "proper-lockfile";
import { z } from "zod";
import { codeOf, InputError, messageOf, PushtapError } from "../../errors.js";
import { jsonOrUndefined } from "../../jsonOrUndefined.js";
import type { Remedy } from "../../remedies.js";
import { fileError } from "../../userFiles.js";
import type { BatchPlan } from "./plan.js";
import type { BatchRow } from "./planRow.js";
import { type Claim, fingerprint, type Run, requireSameBatch } from "./sameBatch.js";
import type { SecretCheck } from "./secretCheck.js";

const FORMAT = "pushtap-nfc-batch";
const VERSION = 1;
/** How long the lock of a run that crashed keeps the next one waiting. */
const STALE_LOCK_MS = 5_000;

const envelope = z.looseObject({ format: z.literal(FORMAT), version: z.int() });
const headerSchema = z.object({ simulated: z.boolean(), salt: z.string(), check: z.string() });
const entrySchema = z.object({
  row: z.int(),
  uid: z.string(),
  /** `claimed` is logged just before the write that makes the message visible. `released` cancels a claim. */
  result: z.enum(["claimed", "written", "released", "failed"]),
  check: z.string().optional(),
  steps: z.string().optional(),
  secret: z.object({ by: z.string(), check: z.string() }).optional(),
  /** Marks the release of a written row. Its tag may still hold the message. */
  replaced: z.boolean().optional(),
  /** The run had other rows than the batch began with. */
  edited: z.boolean().optional(),
});
type Entry = z.output<typeof entrySchema>;
const parseEntry = (line: string): Entry | undefined => entrySchema.safeParse(jsonOrUndefined(line)).data;

/** Records which tag has which row. Each JSON line reaches the disk before the station goes on. */
export class BatchLog {
  readonly path: string;
  readonly #claims = new Map<number, Claim>();
  readonly #rowsByUid = new Map<string, number>();
  readonly #file: FileHandle;
  readonly #replaced = new Map<string, number>();
  readonly #everClaimed = new Set<string>();
  readonly #steps: Run["steps"];
  #secret: SecretCheck | undefined;
  /** Whether this run, and whether any earlier one, has other rows than the batch began with. */
  #hasOtherRows = false;
  #sawOtherRows = false;
  #salt = randomBytes(12).toString("base64url");
  #unlock: (() => Promise<void>) | undefined;
  #lostLock: Error | undefined;

  /** Starts a log, or resumes it if every row that is on a tag is unchanged in `plan`. */
  static async open(path: string, plan: BatchPlan, run: Run): Promise<BatchLog> {
    const file = await open(path, "a+").catch((error: unknown) => {
      throw fileError("write", path, error);
    });
    const log = new BatchLog(path, file, run);
    try {
      await log.#lock();
      const text = await file.readFile("utf8");
      await (text === "" ? log.#start(plan, run) : log.#resume(text, plan, run));
      return log;
    } catch (error) {
      await log.close();
      throw error;
    }
  }

  private constructor(path: string, file: FileHandle, { steps }: Run) {
    this.#steps = steps;
    this.path = path;
    this.#file = file;
  }

  get claims(): ReadonlyMap<number, Claim> {
    return this.#claims;
  }

  rowOf(uid: string): number | undefined {
    return this.#rowsByUid.get(uid);
  }

  /** The row of each tag that was written and then replaced by another. */
  get replaced(): ReadonlyMap<string, number> {
    return this.#replaced;
  }

  wasEverClaimed(row: number, uid: string): boolean {
    return this.#everClaimed.has(`${row} ${uid}`);
  }

  async record(row: BatchRow, uid: string, result: Entry["result"], details: object = {}): Promise<void> {
    const check = result === "claimed" ? fingerprint([row], this.#salt) : undefined;
    const entry = {
      row: row.number,
      uid,
      result,
      check,
      steps: this.#steps,
      secret: this.#secret,
      edited: this.#hasOtherRows || undefined,
      ...details,
    };
    await this.#append({ ...entry, label: row.label, at: new Date().toISOString() });
    this.#apply(entry);
  }

  async close(): Promise<void> {
    await this.#file.close();
    if (!this.#lostLock) await this.#unlock?.();
  }

  async #lock(): Promise<void> {
    this.#unlock = await lock(this.path, {
      stale: STALE_LOCK_MS,
      update: 1_000,
      retries: { retries: STALE_LOCK_MS / 250 + 8, factor: 1, minTimeout: 250 },
      onCompromised: (error) => {
        this.#lostLock = error;
      },
    }).catch((error: unknown) => {
      if (codeOf(error) !== "ELOCKED") throw fileError("write", this.path, error);
      throw new InputError("BATCH_RUNNING", `Another batch is writing to ${this.path}. Stop that one first.`);
    });
  }

  async #start({ name, rows }: BatchPlan, { simulated, secretCheck }: Run): Promise<void> {
    this.#secret = secretCheck(this.#salt);
    const check = fingerprint(rows, this.#salt);
    await this.#append({
      format: FORMAT,
      version: VERSION,
      input: name,
      rows: rows.length,
      simulated,
      salt: this.#salt,
      check,
    });
    // The new file's name is durable only once its folder is synced, which Windows neither needs nor allows.
    if (process.platform === "win32") return;
    const folder = await open(dirname(await realpath(this.path)));
    await folder.sync().finally(() => folder.close());
  }

  async #resume(text: string, plan: BatchPlan, run: Run): Promise<void> {
    const { simulated, warn } = run;
    const refuse = (problem: string, remedy?: Remedy): InputError =>
      new InputError("INVALID_BATCH_LOG", `${this.path} ${problem}`, { remedy });
    const lines = text.split("\n");
    const file = envelope.safeParse(jsonOrUndefined(lines[0] ?? "")).data;
    if (file && file.version > VERSION)
      throw refuse(`has version ${file.version}. Upgrade pushtap to resume it.`);
    const header = headerSchema.safeParse(file).data;
    if (!header) throw refuse("is not a batch log, and was left as it is.", "chooseLog");
    if (header.simulated !== simulated) {
      throw refuse(`is the log of ${simulated ? "real" : "simulated"} tags.`, "chooseLog");
    }
    this.#salt = header.salt;

    // A crash can cut the last line short. The step that it announced was then never taken.
    const tail = lines.at(-1) ?? "";
    const isTorn = lines.length > 1 && !parseEntry(tail);
    for (const [index, line] of lines.slice(1, isTorn ? -1 : undefined).entries()) {
      const entry = parseEntry(line);
      if (entry) this.#apply(entry);
      else if (line.trim()) throw refuse(`is damaged in line ${index + 2}. Mend or remove that line.`);
    }
    this.#secret = run.secretCheck(header.salt);
    const hasChanged = header.check !== fingerprint(plan.rows, header.salt);
    // Checking each row is slow, and needless while no run has seen other rows than the first did.
    const checksRows = hasChanged || this.#sawOtherRows;
    requireSameBatch(
      { claims: this.#claims, salt: header.salt, secret: this.#secret, checksRows },
      plan,
      run,
    );
    this.#hasOtherRows = hasChanged;
    if (hasChanged)
      warn(`${plan.name} has changed since this batch began, but not in the rows that stay on their tags.`);
    if (!isTorn) await this.#file.appendFile("\n");
    else if (tail) await this.#cut(Buffer.byteLength(text.slice(0, -tail.length)));
  }

  /** Windows cannot truncate through a handle that appends. */
  async #cut(length: number): Promise<void> {
    const file = await open(this.path, "r+");
    await file.truncate(length).finally(() => file.close());
  }

  #apply({ row, uid, result, check, steps, secret, replaced, edited }: Entry): void {
    if (edited) this.#sawOtherRows = true;
    if (result === "released") {
      this.#claims.delete(row);
      this.#rowsByUid.delete(uid);
      if (replaced) this.#replaced.set(uid, row);
    } else if (result !== "failed") {
      this.#claims.set(row, {
        uid,
        isConfirmed: result === "written",
        check: check ?? this.#claims.get(row)?.check,
        steps,
        secret,
      });
      this.#rowsByUid.set(uid, row);
      this.#everClaimed.add(`${row} ${uid}`);
    }
  }

  async #append(line: object): Promise<void> {
    try {
      if (this.#lostLock) throw this.#lostLock;
      await this.#file.appendFile(`${JSON.stringify(line)}\n`);
      await this.#file.datasync();
    } catch (error) {
      const message = `Cannot write ${this.path}: ${messageOf(error)}. The batch has stopped; run it again to resume.`;
      throw new PushtapError("FILE_UNWRITABLE", message, { cause: error });
    }
  }
}
