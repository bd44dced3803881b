import type { stationErrors } from "../errorCodes/nfc.js";
import { PushtapError } from "../errors.js";
import type { Remedy } from "../remedies.js";

export type NfcErrorCode = keyof typeof stationErrors | "MESSAGE_TOO_LARGE";

export class NfcError extends PushtapError {
  override readonly name: string = "NfcError";
  declare readonly code: NfcErrorCode;

  constructor(code: NfcErrorCode, message: string, options?: ErrorOptions & { remedy?: Remedy }) {
    super(code, message, options);
  }
}

/** A refusal as part of an event, where the work goes on with the next tag. */
export interface Refusal {
  code: NfcErrorCode;
  message: string;
  /** @internal */
  remedy?: Remedy;
}

/** Any other error than an `NfcError` is thrown again. */
export function refusalOf(error: unknown): Refusal {
  if (!(error instanceof NfcError)) throw error;
  const { code, message, remedy } = error;
  return { code, message, ...(remedy && { remedy }) };
}
