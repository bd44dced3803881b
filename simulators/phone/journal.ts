export interface PhpException {
  /** "php", the default, is a thrown exception. The message of any other kind is a whole sentence. */
  kind?: "php" | "script" | "job" | "halt";
  /** The queued job that threw it. */
  job?: string;
  class: string;
  message: string;
  /** Relative to the app's folder, if it is inside it. Empty if PHP cannot tell. */
  file: string;
  line: number;
  trace?: string;
}

/** An event that the shell hands to the page. It is told again, with the verdict, once PHP has answered. */
export interface Delivery {
  id: string;
  name: string;
  payload: unknown;
  verdict?: "dispatched" | "refused" | "crashed" | "unknown";
}

export type Happening =
  | ({ type: "delivery" } & Delivery)
  /** PHP dispatched this event, and its listeners have run. `json` is the payload with no number rounded. */
  | { type: "event"; name: string; payload: unknown; json?: string; via: "page" | "background" | "screen" }
  | { type: "call"; method: string; params: unknown; result: unknown }
  | ({ type: "exception" } & PhpException)
  | { type: "warning"; text: string }
  /** A line of the device's log. */
  | { type: "log"; text: string };

export type JournalEntry = Happening & { at: number };

/** Tells its subscribers what happens on one phone. It keeps nothing. */
export class Journal {
  readonly #listeners = new Set<(entry: JournalEntry) => void>();

  add(happening: Happening): void {
    for (const listener of this.#listeners) listener({ ...happening, at: Date.now() });
  }

  log(text: string): void {
    this.add({ type: "log", text });
  }

  /** Returns the function that ends the subscription. */
  subscribe(listener: (entry: JournalEntry) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
