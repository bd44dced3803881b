import type { MemoryMap } from "./memoryMap.js";

export type TagFamily = "type2" | "type4" | "type5" | "classic";

/** The part of a tag that holds its NDEF message. */
export interface NdefStore {
  /** The longest message that fits, in bytes. */
  readonly capacity: number;
  isWritable(): Promise<boolean>;
  /** An empty tag gives no bytes. */
  read(): Promise<Buffer>;
  /**
   * Checks the locks, writes in tear-safe order and reads back. `beforeCommit` runs just before the one
   * command that makes the message visible.
   */
  write(message: Buffer, beforeCommit?: () => Promise<void>): Promise<void>;
  /** Empties the tag and clears the bytes that earlier messages left. */
  erase(): Promise<void>;
}

/** What a tag holds: NDEF, nothing yet, or something else that must be left alone. */
export type TagContent =
  | { state: "ndef"; store: NdefStore; lock?: () => Promise<void> }
  | { state: "blank"; capacity: number; format(): Promise<NdefStore> }
  | { state: "foreign"; reason: string };

/** An identified tag on a reader. */
export interface Tag {
  readonly family: TagFamily;
  readonly chip: string;
  readonly uid: Buffer;
  readonly content: TagContent;
  memoryMap(): Promise<MemoryMap>;
}
