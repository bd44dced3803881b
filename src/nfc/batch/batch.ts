import { existsSync } from "node:fs";
import { InputError } from "../../errors.js";
import { NfcError, type NfcErrorCode, type Refusal, refusalOf } from "../nfcError.js";
import type { Card } from "../readers/readerHub.js";
import { isRandomUid } from "../readers/tagLink.js";
import type { Presence, WaitOptions } from "../readerWatch.js";
import { tagIdOf } from "../reading.js";
import type { Station } from "../station.js";
import { holdsMessage, isSameMessage, writeTag } from "../tagChanges.js";
import { announce, withTag } from "../tagSession.js";
import type { Tag } from "../tags/tag.js";
import { unlessRefused } from "../tags/writeErrors.js";
import { type ExtraSteps, parseSteps, type WriteSteps } from "../writeOptions.js";
import { checkExportFile, saveExportFile } from "./exportFile.js";
import { exportTable } from "./exportTable.js";
import { BatchLog } from "./log.js";
import type { BatchPlan } from "./plan.js";
import type { BatchRow } from "./planRow.js";
import { stepsName } from "./sameBatch.js";
import { secretCheck } from "./secretCheck.js";
import { uidSpellings } from "./uids.js";

export interface BatchProgress {
  total: number;
  written: number;
  /** Rows that are still to write, the unconfirmed among them. */
  pending: number;
  /** Rows whose tag left at the last moment. Only that tag can finish them, until they are released. */
  unconfirmed: { row: number; tagId: string }[];
}

const SKIPPED = {
  unlisted: "No row names it.",
  present:
    "It holds a message, and lay on the reader before the batch began. To write over it, lift it and put it back.",
  replaced: "Its row is being given to another tag.",
};

type RowName = { row: number; label: string };
type Step =
  /** Asks for a tag: any new one, the one with `tagId` again, or with `byUid` any that the rows name. */
  | ({ event: "prompt"; tagId?: string; byUid?: boolean } & RowName)
  | ({ event: "written"; tagId: string; chip: string; reader: string } & RowName)
  /** A tag of this batch came again and was left alone. */
  | ({ event: "repeated"; tagId: string } & RowName)
  /** A tag that may be in use was left alone. */
  | ({ event: "skipped"; tagId: string; reason: keyof typeof SKIPPED; message: string } & RowName)
  | ({ event: "failed"; tagId?: string } & Refusal & RowName)
  | { event: "warning"; message: string };

export type BatchEvent = Step & { progress: BatchProgress };

export interface BatchSummary extends BatchProgress {
  /** How many of the written rows the log already had when this run began. */
  alreadyWritten: number;
  /** Each written row and its tag. */
  tags: { row: number; tagId: string; label: string }[];
  log: string;
  simulated: boolean;
  /** Why rows are left. */
  stopped?: { code: NfcErrorCode; message: string };
}

export interface BatchOptions extends Omit<WaitOptions, "onWaiting">, ExtraSteps {
  /** The log's path. An existing log is resumed. */
  log: string;
  /** Unconfirmed rows whose tag is lost or destroyed, and that may go to another. */
  release?: readonly number[] | undefined;
  /** Written rows that go to a new tag. */
  redo?: readonly number[] | undefined;
  /** The UID of a tag that lies on the reader now, and may be written although it holds a message. */
  overwrite?: string | undefined;
  /** Saves the written rows and their tags in this CSV file, also when the run stops early. */
  export?: string | undefined;
  /** The data folder, which keeps the key of the log's password checks. */
  dataFolder: string;
  onEvent?: (event: BatchEvent) => void;
}

async function showsRow({ content, uid }: Tag, row: BatchRow): Promise<boolean> {
  const message = content.state === "ndef" && (await unlessRefused(content.store.read()));
  return !!message && isSameMessage(message, row.forTag(uid));
}

class Batch {
  readonly #station: Station;
  readonly #rows: Map<number, BatchRow>;
  readonly #rowsByUid: Map<string, BatchRow> | undefined;
  /** The cards that were not put on a reader for this batch, since they lay there before it. */
  readonly #earlier: WeakSet<Card>;
  readonly #log: BatchLog;
  readonly #options: BatchOptions;
  readonly #steps: WriteSteps;
  /** What is wrong with the written tags, and whether that was said yet. */
  readonly #warnings = new Map<string, boolean>();

  constructor(station: Station, plan: BatchPlan, log: BatchLog, options: BatchOptions, steps: WriteSteps) {
    this.#steps = steps;
    this.#station = station;
    this.#rows = new Map(plan.rows.map((row) => [row.number, row]));
    this.#rowsByUid = plan.matchUid ? new Map(plan.rows.map((row) => [row.uid ?? "", row])) : undefined;
    this.#earlier = new WeakSet(station.readers.present().map(({ card }) => card));
    this.#log = log;
    this.#options = options;
  }

  get progress(): BatchProgress {
    const claims = [...this.#log.claims];
    const unconfirmed = claims
      .filter(([, claim]) => !claim.isConfirmed)
      .map(([row, { uid }]) => ({ row, tagId: uid }));
    const written = claims.length - unconfirmed.length;
    return { total: this.#rows.size, written, pending: this.#rows.size - written, unconfirmed };
  }

  get tags(): BatchSummary["tags"] {
    return [...this.#rows.values()].flatMap(({ number, label }) => {
      const claim = this.#log.claims.get(number);
      return claim?.isConfirmed ? [{ row: number, tagId: claim.uid, label }] : [];
    });
  }

  emit(step: Step): void {
    this.#options.onEvent?.({ ...step, progress: this.progress });
  }

  /** Frees the rows to release and to redo, or refuses them all. A redo that is under way is left to go on. */
  async free(release: readonly number[], redo: readonly number[]): Promise<void> {
    const { claims, replaced } = this.#log;
    const claimed = (number: number, isConfirmed: boolean, problem: string): [BatchRow, string, boolean] => {
      const [row, claim] = [this.#rows.get(number), claims.get(number)];
      if (row && claim?.isConfirmed === isConfirmed) return [row, claim.uid, isConfirmed];
      throw new InputError("INVALID_PARAMETERS", `Row ${number} ${problem}.`);
    };
    const isUnderWay = (number: number): boolean =>
      !claims.get(number)?.isConfirmed && [...replaced.values()].includes(number);
    const freed = [
      ...[...new Set(release)].map((number) =>
        claimed(number, false, "is not unconfirmed, so it cannot be released"),
      ),
      ...[...new Set(redo)]
        .filter((number) => !isUnderWay(number))
        .map((number) => claimed(number, true, "is not a written row of this batch, so it cannot be redone")),
    ];
    for (const [row, uid, isWritten] of freed)
      await this.#log.record(row, uid, "released", isWritten ? { replaced: true } : {});
  }

  /** Resolves when every row is written, or with the reason why the wait for a tag ended. */
  async run(): Promise<NfcError | undefined> {
    const handled = new WeakSet<Card>();
    for (let row = this.#nextRow(); row; row = this.#nextRow()) {
      const tagId = this.#log.claims.get(row.number)?.uid;
      this.emit({
        event: "prompt",
        row: row.number,
        label: row.label,
        tagId,
        byUid: this.#rowsByUid && true,
      });
      try {
        const [presence] = await this.#station.readers.waitFor(this.#options, (card) => !handled.has(card));
        handled.add(presence.card);
        const step = await this.#handle(presence, row);
        await announce(presence, step.event === "written" ? "success" : "failure");
        this.emit(step);
        this.#warnOnce();
      } catch (error) {
        if (error instanceof NfcError) return error;
        throw error;
      }
    }
    return undefined;
  }

  #warnOnce(): void {
    for (const [message, wasSaid] of this.#warnings) {
      if (!wasSaid) this.emit({ event: "warning", message });
      this.#warnings.set(message, true);
    }
  }

  /** The first row without a tag or, if every row has one, the first unconfirmed row. */
  #nextRow(): BatchRow | undefined {
    const { claims } = this.#log;
    const rows = [...this.#rows.values()];
    return (
      rows.find(({ number }) => !claims.has(number)) ??
      rows.find(({ number }) => !claims.get(number)?.isConfirmed)
    );
  }

  async #handle(presence: Presence, prompted: BatchRow): Promise<Step> {
    let row = prompted;
    let tagId: string | undefined;
    const write = async (tag: Tag): Promise<Step> => {
      tagId = tagIdOf(tag);
      const ownRow = this.#rowOf(tagId);
      row = ownRow ?? prompted;
      const reason = ownRow ? undefined : await this.#reasonToSkip(tag, row, presence.card);
      if (!reason) return this.#write(tag, row, presence.reader);
      return { event: "skipped", row: row.number, label: row.label, tagId, reason, message: SKIPPED[reason] };
    };
    try {
      return await this.#station.change(presence, this.#steps.passwords, write);
    } catch (error) {
      const refusal = refusalOf(error);
      if (tagId) await this.#log.record(row, tagId, "failed", { code: refusal.code });
      if (tagId && this.#log.rowOf(tagId) === row.number) await this.#releaseIfAbsent(presence, row, tagId);
      return { event: "failed", row: row.number, label: row.label, tagId, ...refusal };
    }
  }

  /** The row that the log or the row itself ties to this tag. */
  #rowOf(tagId: string): BatchRow | undefined {
    const named = uidSpellings(tagId).map((uid) => this.#rowsByUid?.get(uid));
    return this.#rows.get(this.#log.rowOf(tagId) ?? 0) ?? named.find(Boolean);
  }

  /** A replaced tag may still be on its goods. It takes only its own row again, and only if that mends it. */
  async #reasonToSkip(tag: Tag, row: BatchRow, card: Card): Promise<keyof typeof SKIPPED | undefined> {
    if (this.#rowsByUid) return "unlisted";
    const tagId = tagIdOf(tag);
    const oldRow = this.#log.replaced.get(tagId);
    const isReplaced = oldRow === row.number ? await showsRow(tag, row) : oldRow && (await holdsMessage(tag));
    if (isReplaced) return "replaced";
    const mayBeInUse = this.#earlier.has(card) && this.#options.overwrite?.toUpperCase() !== tagId;
    return mayBeInUse && !this.#steps.onlyEmpty && (await holdsMessage(tag)) ? "present" : undefined;
  }

  async #write(tag: Tag, row: BatchRow, reader: string): Promise<Step> {
    const tagId = tagIdOf(tag);
    const name = { row: row.number, label: row.label, tagId };
    const claim = this.#log.claims.get(row.number);
    if (claim?.isConfirmed) return { event: "repeated", ...name };
    if (claim && claim.uid !== tagId) {
      const message = `Row ${row.number} may already be on tag ${claim.uid}. Present that tag again.`;
      throw new NfcError("WRITE_FAILED", message, { remedy: "releaseRow" });
    }
    if (tag.family === "type4" && isRandomUid(tag.uid)) {
      throw new NfcError(
        "NOT_SUPPORTED",
        "This tag's UID is random, so a batch cannot track it. Write it on its own.",
      );
    }
    const beforeCommit = (): Promise<void> => this.#log.record(row, tagId, "claimed");
    // The message on a claimed tag is this row's own.
    const steps = claim ? { ...this.#steps, onlyEmpty: false } : this.#steps;
    const { warnings } = await writeTag(tag, row.forTag(tag.uid), steps, beforeCommit);
    for (const warning of warnings) this.#warnings.set(warning, this.#warnings.get(warning) ?? false);
    await this.#log.record(row, tagId, "written", { chip: tag.chip });
    return { event: "written", ...name, chip: tag.chip, reader };
  }

  /** Frees the row for another tag, but only if reading shows that this tag does not hold its message. */
  async #releaseIfAbsent(presence: Presence, row: BatchRow, tagId: string): Promise<void> {
    const lacksMessage = async (tag: Tag): Promise<boolean> =>
      tagIdOf(tag) === tagId &&
      tag.content.state === "ndef" &&
      !isSameMessage(await tag.content.store.read(), row.forTag(tag.uid));
    const { passwords } = this.#steps;
    const isAbsent = await unlessRefused(withTag(presence, { purpose: "read", passwords }, lacksMessage));
    if (isAbsent) await this.#log.record(row, tagId, "released");
  }
}

/** Writes each row of the plan to one tag. A timeout or abort ends it with `stopped`; the log lets it resume. */
export async function runBatch(
  station: Station,
  plan: BatchPlan,
  options: BatchOptions,
): Promise<BatchSummary> {
  const steps = parseSteps(options);
  const { release = [], redo = [], export: exportPath } = options;
  // A finished batch needs no reader, and one that cannot begin leaves no log behind.
  if (!existsSync(options.log)) station.readers.require(options.reader);
  const warnings: string[] = [];
  const log = await BatchLog.open(options.log, plan, {
    simulated: station.simulated,
    steps: stepsName(plan, steps),
    redo,
    secretCheck: (salt) => secretCheck(steps, salt, options.dataFolder),
    warn: (text) => warnings.push(text),
  });
  try {
    const batch = new Batch(station, plan, log, options, steps);
    if (exportPath) checkExportFile(exportPath, (row, uid) => log.wasEverClaimed(row, uid));
    if (batch.progress.pending + redo.length > 0) station.readers.require(options.reader);
    await batch.free(release, redo);
    const alreadyWritten = batch.progress.written;
    for (const message of warnings) batch.emit({ event: "warning", message });
    const stop = await batch
      .run()
      .finally(() => exportPath && saveExportFile(exportPath, exportTable(plan, batch.tags)));
    const stopped = stop && { code: stop.code, message: stop.message };
    return {
      ...batch.progress,
      alreadyWritten,
      tags: batch.tags,
      log: log.path,
      simulated: station.simulated,
      ...(stopped && { stopped }),
    };
  } finally {
    await log.close();
  }
}
