/** A card, from when it is put on a reader until it is taken off. Put back, it is a new `Card`. */
export interface Card {
  readonly atr: Buffer;
  /**
   * Sends one APDU and resolves with the answer, status word included. Rejects with a `CardError`.
   * `isSecret` marks an APDU that carries a password or a key, which a trace must leave out.
   */
  transmit(apdu: Buffer, isSecret?: boolean): Promise<Buffer>;
  /** Resets the card and connects to it again. */
  reset(): Promise<void>;
  /** The first command takes a real card for this program alone. This lets other programs use it again. */
  release?(): Promise<void>;
}

export interface Reader {
  readonly name: string;
  readonly card: Card | undefined;
}

/** Why no reader can be used, and what to do about it. */
export interface ReaderProblem {
  reason: "noModule" | "noService" | "accessDenied" | "noReader" | "kernelDriver";
  message: string;
  fix: string;
}

/** The readers of one PC/SC service, or of a simulation. `change` fires when readers or cards come and go. */
export interface ReaderHub {
  readonly simulated: boolean;
  readonly readers: readonly Reader[];
  readonly problem?: ReaderProblem | undefined;
  on(event: "change", listener: () => void): unknown;
  close(): Promise<void>;
}

/** Contact with a card broke: it is gone, or another program has reset it or holds it. */
export class CardError extends Error {
  override readonly name = "CardError";
  readonly kind: "removed" | "reset" | "busy";

  constructor(kind: CardError["kind"], message = `the tag was ${kind}`) {
    super(message);
    this.kind = kind;
  }
}
