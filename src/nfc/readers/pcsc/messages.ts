/** What the PC/SC helper process and its parent say to each other. Bytes travel as hex. */
export interface ReaderSnapshot {
  name: string;
  /** `stay` numbers each arrival of a card. */
  card?: { stay: number; atr: string };
}

export type CardAction = { apdu: string } | "reset" | "release";

export interface HelperRequest {
  id: number;
  reader: string;
  stay: number;
  action: CardAction;
}

export type HelperMessage =
  | { type: "connecting" }
  | { type: "unavailable"; reason: "noModule" | "noService" | "accessDenied"; detail?: string }
  | { type: "readers"; readers: ReaderSnapshot[] }
  | { type: "answer"; id: number; data: string }
  | { type: "failure"; id: number; message: string };
