import { toHex } from "../ndef/bytes.js";
import { decodeMessage, type NdefRecordInput } from "../ndef/index.js";
import { type ComposedMessage, composeInOrder, type Variation } from "./composeMessage.js";
import { NfcError, type Refusal, refusalOf } from "./nfcError.js";
import { isContactless } from "./readers/atr.js";
import { openPcscHub, type PcscOptions } from "./readers/pcsc/pcscHub.js";
import type { Card, ReaderHub, ReaderProblem } from "./readers/readerHub.js";
import { dialectOf, type ReaderDialect, type TagLink } from "./readers/tagLink.js";
import { tracedHub } from "./readers/trace.js";
import { type Presence, ReaderWatch, type WaitOptions } from "./readerWatch.js";
import { readTag, type TagReading, tagIdOf } from "./reading.js";
import { parseMasterKeys } from "./sun/keys.js";
import { eraseTag, lockTag, protectTag, writeTag } from "./tagChanges.js";
import { withTag } from "./tagSession.js";
import type { MemoryMap } from "./tags/memoryMap.js";
import type { Protection, Tag } from "./tags/tag.js";
import {
  type ExtraSteps,
  type MasterKeyOptions,
  type PasswordOption,
  parsePasswords,
  parseProtection,
  parseSteps,
  passwordWarnings,
  requirePassword,
} from "./writeOptions.js";

export interface StationStatus {
  simulated: boolean;
  /** `card` is `contact` for a SAM or another contact card, which the station ignores. */
  readers: { name: string; dialect: ReaderDialect; card: "none" | "tag" | "contact"; atr?: string }[];
  problem?: ReaderProblem;
}

interface Origin {
  reader: string;
  simulated: boolean;
}

export type StationReading = TagReading & Origin & { memory?: MemoryMap };
export type TagChange = Origin & { tagId: string; chip: string };
export type WriteResult = TagChange & { bytes: number; capacity: number; hex: string; warnings: string[] };

export interface TagOptions extends WaitOptions, PasswordOption {
  /** Refuses to change any tag but the one with this UID. */
  tagId?: string | undefined;
}
export interface ReadOptions extends WaitOptions, PasswordOption {
  /** Also reads the whole memory, as a map of labelled regions. */
  memory?: boolean | undefined;
}
export type WatchOptions = Omit<ReadOptions, "timeoutMs" | "onWaiting">;
export interface WriteOptions extends TagOptions, ExtraSteps, Omit<Variation, "sun"> {}
export interface EraseOptions extends TagOptions, MasterKeyOptions {}
export interface ProtectOptions extends TagOptions {
  /** `write` unless set. With `read`, reading needs the password too. */
  protect?: Protection | undefined;
  /** The password that the tag has now, if it has another. */
  oldTagPassword?: string | undefined;
}

export interface StationOptions extends PcscOptions {
  /** Records every exchange with a reader in this file. */
  trace?: string | undefined;
}

export type Arrival =
  | { type: "tag"; reader: string; tag: StationReading }
  | { type: "unreadable"; reader: string; error: Refusal; tagId?: string };

export type StationEvent =
  { type: "status"; status: StationStatus } | Arrival | { type: "removed"; reader: string };

type TagWork<Result> = (tag: Tag, link: TagLink) => Promise<Result>;

/** Encoded bytes are written as they are, but only if they are an NDEF message. */
function compose(content: Parameters<Station["write"]>[0], variation: Variation): ComposedMessage {
  if ("forTag" in content) return content;
  if (!(content instanceof Uint8Array)) return composeInOrder(content, variation);
  const [records, message] = [decodeMessage(content), Buffer.from(content)];
  if (variation.template || variation.mirror || variation.sun) return composeInOrder(records, variation);
  return { records, message, warnings: [], forTag: () => ({ bytes: message }) };
}

/** Reads, writes, erases, protects and locks tags on the readers of one hub, real or simulated. */
export class Station {
  /** For work that runs over many tags, such as a batch. */
  readonly readers: ReaderWatch;
  readonly #hub: ReaderHub;
  /** How often each card was changed here, so that watchers read it again. */
  readonly #revisions = new WeakMap<Card, number>();

  constructor(hub: ReaderHub, trace?: string) {
    this.#hub = trace === undefined ? hub : tracedHub(hub, trace);
    this.readers = new ReaderWatch(this.#hub);
  }

  get simulated(): boolean {
    return this.#hub.simulated;
  }

  status(): StationStatus {
    const { simulated, readers, problem } = this.#hub;
    return {
      simulated,
      readers: readers.map(({ name, card }) => ({
        name,
        dialect: dialectOf(name),
        card: card ? (isContactless(card.atr) ? "tag" : "contact") : "none",
        ...(card && { atr: toHex(card.atr) }),
      })),
      ...(problem && { problem }),
    };
  }

  async read(options: ReadOptions = {}): Promise<StationReading> {
    this.readers.require(options.reader);
    const [presence] = await this.readers.waitFor(options);
    return this.#read(presence, options);
  }

  /** Writes records, or a message that is already encoded. It resolves only after reading the tag back. */
  async write(
    content: readonly NdefRecordInput[] | Uint8Array | ComposedMessage,
    options: WriteOptions = {},
  ): Promise<WriteResult> {
    const steps = parseSteps(options);
    const composed = compose(content, { ...options, sun: steps.masterKeys !== undefined });
    return this.changeOne(options, steps.passwords, async (tag) => {
      const message = composed.forTag(tag.uid);
      const { capacity, warnings } = await writeTag(tag, message, steps);
      const { bytes } = message;
      return {
        bytes: bytes.length,
        capacity,
        hex: toHex(bytes),
        warnings: [...composed.warnings, ...passwordWarnings(options.tagPassword), ...warnings],
      };
    });
  }

  async erase(options: EraseOptions = {}): Promise<TagChange> {
    const masterKeys = options.sunKey === undefined ? undefined : parseMasterKeys(options);
    return this.changeOne(options, parsePasswords(options.tagPassword), (tag) => eraseTag(tag, masterKeys));
  }

  /** Makes the tag read-only for good. */
  async lock(options: TagOptions = {}): Promise<TagChange> {
    return this.changeOne(options, parsePasswords(options.tagPassword), lockTag);
  }

  /** Has an NTAG21x or Ultralight EV1 demand `tagPassword`. */
  async protect(options: ProtectOptions): Promise<TagChange> {
    const protect = parseProtection(options.tagPassword, options.protect ?? "write");
    // A tag that was pulled away during an earlier run may have the new password already.
    const passwords = parsePasswords(options.oldTagPassword, options.tagPassword);
    return this.changeOne(options, passwords, (tag) => protectTag(tag, protect));
  }

  async unprotect(options: TagOptions): Promise<TagChange> {
    return this.changeOne(options, [requirePassword(options.tagPassword)], (tag) =>
      protectTag(tag, undefined),
    );
  }

  /** Waits for a tag and does `work` on it. With tags on several readers it refuses to guess. */
  async changeOne<Extra>(
    options: TagOptions,
    passwords: readonly Buffer[],
    work: TagWork<Extra>,
  ): Promise<TagChange & Extra> {
    this.readers.require(options.reader);
    const present = await this.readers.waitFor(options);
    if (present.length > 1) {
      const names = present.map(({ reader }) => `"${reader}"`).join(" and ");
      throw new NfcError("SEVERAL_TAGS", `There are tags on ${names}. Leave only one.`, {
        remedy: "chooseReader",
      });
    }
    const origin = { reader: present[0].reader, simulated: this.simulated };
    return this.change(present[0], passwords, async (tag, link) => {
      const tagId = tagIdOf(tag);
      if (options.tagId && options.tagId.toUpperCase() !== tagId) {
        throw new NfcError("WRITE_FAILED", "Another tag is on the reader now. Nothing was changed.");
      }
      return { tagId, chip: tag.chip, ...(await work(tag, link)), ...origin };
    });
  }

  /** Does `work` on the tag that was found through `readers`, and has watchers read it again. */
  async change<Result>(
    presence: Presence,
    passwords: readonly Buffer[],
    work: TagWork<Result>,
  ): Promise<Result> {
    try {
      return await withTag(presence, { purpose: "write", passwords }, work);
    } finally {
      this.#revisions.set(presence.card, (this.#revisions.get(presence.card) ?? 0) + 1);
      this.readers.wake();
    }
  }

  /**
   * Reports the readers, and each tag when it arrives, is changed by this station, or leaves. It keeps
   * going after unreadable cards, unplugged readers and a stopped service, and ends on `signal` or `close()`.
   */
  async *watch(options: WatchOptions = {}): AsyncGenerator<StationEvent> {
    const { signal } = options;
    const shown = new Map<Card, { reader: string; revision: number | undefined }>();
    let shownStatus = "";
    while (!signal?.aborted && !this.readers.isClosed) {
      const status = this.status();
      const present = this.readers.present(options.reader);
      const gone = [...shown].find(([card]) => !present.some((presence) => presence.card === card));
      const fresh = present.find(
        ({ card }) => !shown.has(card) || shown.get(card)?.revision !== this.#revisions.get(card),
      );
      if (JSON.stringify(status) !== shownStatus) {
        shownStatus = JSON.stringify(status);
        yield { type: "status", status };
      } else if (gone) {
        shown.delete(gone[0]);
        yield { type: "removed", reader: gone[1].reader };
      } else if (fresh) {
        shown.set(fresh.card, { reader: fresh.reader, revision: this.#revisions.get(fresh.card) });
        yield await this.readArrival(fresh, options);
      } else {
        await this.readers.changed(signal);
      }
    }
  }

  async close(): Promise<void> {
    this.readers.close();
    await this.#hub.close();
  }

  /** Reads a card that was found through `readers`. */
  async readArrival(presence: Presence, options: ReadOptions): Promise<Arrival> {
    const { reader } = presence;
    const known: { tagId?: string } = {};
    const onUid = (uid: Buffer): void => {
      known.tagId = tagIdOf({ uid });
    };
    try {
      return { type: "tag", reader, tag: await this.#read(presence, options, onUid) };
    } catch (error) {
      return { type: "unreadable", reader, error: refusalOf(error), ...known };
    }
  }

  #read(
    presence: Presence,
    { memory, tagPassword }: ReadOptions,
    onUid?: (uid: Buffer) => void,
  ): Promise<StationReading> {
    const read = async (tag: Tag): Promise<StationReading> => ({
      ...(await readTag(tag)),
      reader: presence.reader,
      simulated: this.simulated,
      ...(memory && { memory: await tag.memoryMap() }),
    });
    return withTag(presence, { purpose: "read", passwords: parsePasswords(tagPassword) }, read, onUid);
  }
}

/** A station on this computer's PC/SC readers. Without any it still opens: `status()` tells what is missing. */
export async function openStation({ trace, ...options }: StationOptions = {}): Promise<Station> {
  const hub = await openPcscHub(options);
  try {
    return new Station(hub, trace);
  } catch (error) {
    await hub.close();
    throw error;
  }
}
