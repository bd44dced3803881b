import type { JournalEntry } from "../../simulators/phone/journal.js";
import type { TimelineEntry } from "./shapes.js";

const MAX_ENTRIES = 200;
/** Lines of the device's log that say nothing beyond the event that follows them. */
const ROUTINE = /^(Dispatching |Start proc |ephemeral_artisan|ephemeral_shutdown: exit code 0)/;

function describe(entry: Exclude<JournalEntry, { type: "delivery" }>): Omit<TimelineEntry, "id" | "at"> {
  switch (entry.type) {
    case "event":
      return { kind: "event", title: entry.name, detail: JSON.stringify(entry.payload) };
    case "exception":
      return {
        kind: "exception",
        title: `${entry.class}: ${entry.message}`,
        detail: `${entry.file}:${entry.line}`,
      };
    case "call":
      return {
        kind: "call",
        title: entry.method,
        detail: `${JSON.stringify(entry.params)} → ${JSON.stringify(entry.result)}`,
      };
    case "warning":
    case "log":
      return { kind: "note", title: entry.text };
  }
}

/** The latest things that happened on the phone, newest first. */
export class Timeline {
  readonly entries: TimelineEntry[] = [];

  add(entry: JournalEntry): TimelineEntry | undefined {
    if (entry.type === "delivery" || (entry.type === "log" && ROUTINE.test(entry.text))) return undefined;
    const added = {
      id: (this.entries[0]?.id ?? 0) + 1,
      at: new Date(entry.at).toISOString(),
      ...describe(entry),
    };
    this.entries.unshift(added);
    this.entries.splice(MAX_ENTRIES);
    return added;
  }
}
