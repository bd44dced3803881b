import { PushtapError } from "../errors.js";

/** The NFC plugin's codes where one fits, and two of the station's own. */
export type NfcErrorCode =
  | "NFC_NOT_SUPPORTED"
  | "TIMEOUT"
  | "NOT_SUPPORTED"
  | "READ_ERROR"
  | "WRITE_ERROR"
  | "WRITE_FAILED"
  | "READ_ONLY"
  | "MESSAGE_TOO_LARGE"
  | "SEVERAL_TAGS"
  | "CANCELLED";

export class NfcError extends PushtapError {
  override readonly name: string = "NfcError";
  declare readonly code: NfcErrorCode;

  constructor(code: NfcErrorCode, message: string, options?: ErrorOptions) {
    super(code, message, options);
  }
}
