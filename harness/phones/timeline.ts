export interface TimelineEntry {
  at: number;
  /** A `trigger` is a step that can cause an event: a push, a tap, a tag or a bridge call. */
  kind: "step" | "trigger" | "event" | "check" | "problem";
  text: string;
  /** For an event, the time since the trigger before it. */
  latencyMs?: number;
}

/** What one test did and saw. */
export class Timeline {
  readonly #entries: TimelineEntry[] = [];
  #isClosed = false;

  /** A test that timed out or lacks an `await` runs on, and must not disturb the next test. */
  requireOpen(): void {
    if (!this.#isClosed) return;
    throw new Error("This test has ended, so its phone can no longer be used. Is an await missing?");
  }

  add(kind: TimelineEntry["kind"], text: string): void {
    this.requireOpen();
    this.#entries.push({ at: Date.now(), kind, text });
  }

  /** Ends the test, and puts `observed` in order among its steps. */
  close(observed: readonly TimelineEntry[]): TimelineEntry[] {
    this.#isClosed = true;
    let triggeredAt: number | undefined;
    return [...this.#entries, ...observed]
      .sort((one, other) => one.at - other.at)
      .map((entry) => {
        if (entry.kind === "trigger") triggeredAt = entry.at;
        if (entry.kind !== "event" || triggeredAt === undefined) return entry;
        return { ...entry, latencyMs: entry.at - triggeredAt };
      });
  }
}
