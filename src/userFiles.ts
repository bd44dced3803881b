import { readFileSync } from "node:fs";
import { codeOf, InputError, messageOf } from "./errors.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
};

/** Explains why a file that the user named could not be used. */
export function fileError(action: "read" | "write", path: string, cause: unknown): InputError {
  const reason = REASONS[codeOf(cause) ?? ""] ?? messageOf(cause);
  const code = action === "read" ? "FILE_UNREADABLE" : "FILE_UNWRITABLE";
  return new InputError(code, `Cannot ${action} ${path}: ${reason}. Check the path.`, { cause });
}

export function readUserBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Decodes UTF-8, or the UTF-16 that PowerShell and Notepad write, and drops a byte-order mark. */
export function decodeUnicode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) {
    return new TextDecoder("utf-16be").decode(bytes);
  }
  return new TextDecoder().decode(bytes);
}

export function readUserText(path: string): string {
  return decodeUnicode(readUserBytes(path));
}
