import type { MasterKeys } from "../sun/keys.js";
import type { MemoryMap } from "./memoryMap.js";

export type TagFamily = "type2" | "type4" | "type5" | "classic";

/** What an NTAG21x copies into its message at each tap. */
export type Mirror = "uid" | "counter" | "both";
/** What a password is needed for. `read` covers writing too. */
export type Protection = "write" | "read";

/** An NDEF message for one tag. */
export interface TagMessage {
  bytes: Buffer;
  /** The part that the chip fills in at each tap. It is written as zeros. */
  live?: { kind: Mirror | "sun"; offset: number; length: number };
}

/** Puts back, byte for byte, what a write replaced. Resolves with `false` if the tag does not take it. */
export type Undo = () => Promise<boolean>;

/** The part of a tag that holds its NDEF message. */
export interface NdefStore {
  /** The longest message that fits, in bytes. */
  readonly capacity: number;
  /** Says why a phone finds no message here, whatever `read` returns. */
  readonly problem?: string | undefined;
  /** Whether a phone, which has no password, can write it. */
  isWritable(): Promise<boolean>;
  /** Resolves with no bytes for an empty tag. */
  read(): Promise<Buffer>;
  /**
   * Checks the locks, writes in tear-safe order and reads back. A write that fails is undone.
   * `beforeCommit` runs just before the one command that makes the message visible.
   */
  write(message: TagMessage, beforeCommit?: () => Promise<void>): Promise<Undo>;
  /** Empties the tag and clears the bytes that earlier messages left. */
  erase(): Promise<void>;
}

/** A change to a tag's settings. `check` writes nothing, and throws if the tag would refuse `apply`. */
export interface Step {
  check(): Promise<void>;
  /** Running it again finishes a run that was cut short. */
  apply(): Promise<void>;
}

/** What a tag holds: NDEF, nothing yet, or something else that must be left alone. */
export type TagContent =
  | { state: "ndef"; store: NdefStore }
  | { state: "blank"; capacity: number; format(): Promise<NdefStore> }
  | { state: "foreign"; reason: string };

/** What is switched on in a tag. */
export interface TagSettings {
  protection?: Protection;
  mirror?: Mirror;
  /** An NTAG 424 DNA that signs its link. */
  sun?: boolean;
}

/** Signed links on an NTAG 424 DNA. Both methods check the tag's keys before they change anything. */
export interface SunFeature {
  setUp(masterKeys: MasterKeys, message: TagMessage, beforeCommit?: () => Promise<void>): Promise<void>;
  undo(masterKeys: MasterKeys): Promise<void>;
}

/** An identified tag on a reader. It has only the optional members that its chip supports. */
export interface Tag {
  readonly family: TagFamily;
  readonly chip: string;
  readonly uid: Buffer;
  readonly content: TagContent;
  memoryMap(): Promise<MemoryMap>;
  settings?(): Promise<TagSettings>;
  readonly lock?: Step | undefined;
  readonly password?: { set(password: Buffer, protection: Protection): Step; remove(): Step } | undefined;
  readonly mirrors?: readonly Mirror[] | undefined;
  readonly sun?: SunFeature | undefined;
}

/** How a tag is to be opened. */
export interface TagAccess {
  purpose: "read" | "write";
  /** Tried in order, and only if the tag turns out to be protected. */
  passwords?: readonly Buffer[];
}
