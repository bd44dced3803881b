import type { Remedy } from "../../remedies.js";
import { NfcError } from "../nfcError.js";
import type { Undo } from "./tag.js";

export function readOnlyError(reason: string, remedy?: Remedy): NfcError {
  return new NfcError("READ_ONLY", `The tag is read-only: ${reason}. Nothing was changed.`, { remedy });
}

/** The reason of a lock that the tag's password opens starts with these words. */
export const PASSWORD_LOCK = "a password protects it";

export function lockedError(reason: string): NfcError {
  return readOnlyError(reason, reason.startsWith(PASSWORD_LOCK) ? "giveTagPassword" : undefined);
}

export function readBackError(): NfcError {
  return new NfcError("WRITE_FAILED", "The tag reads back differently from what was written.");
}

/** Resolves with `undefined` where the tag refuses. Lost contact and other errors pass through. */
export function unlessRefused<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => (error instanceof NfcError ? undefined : Promise.reject(error)));
}

/**
 * Some locks and faults show only once a write has begun. This runs `write`, and undoes it if the tag
 * refuses, so that a working tag keeps its message.
 */
export async function writeOrUndo(write: () => Promise<void>, restore: () => Promise<void>): Promise<Undo> {
  const undo: Undo = async () => (await unlessRefused(restore().then(() => true))) ?? false;
  try {
    await write();
    return undo;
  } catch (error) {
    if (!(error instanceof NfcError) || error.code === "READ_ONLY") throw error;
    const outcome = (await undo()) ? "Its old content was put back" : "Its old content could not be put back";
    throw new NfcError(error.code, `${error.message} ${outcome}. Use another tag.`);
  }
}
