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

  add(kind: TimelineEntry["kind"], text: string): void {
    // vitest abandons a test that times out, but its body runs on, and must not disturb the next test.
    if (this.#isClosed) throw new Error("This test has ended, so its phone can no longer be used.");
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
