import type { ErrorCode } from "./errorCodes/index.js";
import type { Remedy } from "./remedies.js";

interface InsidePushtap {
  /** @internal */
  isInside: true;
}

/** pushtap may throw only listed codes. The published types drop `isInside`, so a program may use its own too. */
type Code = InsidePushtap extends { isInside: true } ? ErrorCode : ErrorCode | (string & {});

/** A failure that pushtap can explain. Callers branch on `code`; `message` names the cause and the next step. */
export class PushtapError extends Error {
  override readonly name: string = "PushtapError";
  readonly code: Code;
  /** @internal */
  readonly remedy: Remedy | undefined;

  constructor(code: Code, message: string, options?: ErrorOptions & { remedy?: Remedy }) {
    super(message, options);
    this.code = code;
    this.remedy = options?.remedy;
  }
}

/** Input or settings that were refused before any work was done. */
export class InputError extends PushtapError {
  override readonly name: string = "InputError";
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join("; ");
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = error instanceof Object && "code" in error ? error.code : undefined;
  return typeof code === "string" ? code : undefined;
}
