import type { JournalEntry } from "../../simulators/phone/journal.js";
import type { TimelineEntry } from "./shapes.js";

/** Housekeeping has as many again, so that it never pushes out what matters. */
const MAX_ENTRIES = 200;
const MAX_DETAIL = 10_000;
/** Lines of the device's log that say nothing beyond the event that follows them. */
const ROUTINE = /^(Dispatching |Start proc |ephemeral_artisan|ephemeral_shutdown: exit code 0)/;
/** The calls and events that NativePHP makes by itself, often on each request. */
const HOUSEKEEPING =
  /^(Device\.GetInfo$|System\.GetAppearance$|(Edge|NativeUI|UI|Perf)\.|Native\\Mobile\\Events\\Screen\\)/;

type Description = Omit<TimelineEntry, "id" | "at">;

function describeCall({ method, params, result }: JournalEntry & { type: "call" }): Description {
  const isProblem = result === null || Object(result).status === "error";
  const answer = result === null ? "not in the app's build" : JSON.stringify(result);
  const flags = isProblem ? { isProblem } : HOUSEKEEPING.test(method) && { isHousekeeping: true };
  return { kind: "call", title: method, detail: `${JSON.stringify(params)} → ${answer}`, ...flags };
}

function describe(entry: JournalEntry): Description | undefined {
  switch (entry.type) {
    case "event": {
      const flags = HOUSEKEEPING.test(entry.name) && { isHousekeeping: true };
      return {
        kind: "event",
        title: entry.name,
        detail: entry.json ?? JSON.stringify(entry.payload),
        ...flags,
      };
    }
    case "exception": {
      const { kind = "php", message, file, line } = entry;
      const title = kind === "php" ? `${entry.class}: ${message}` : message;
      return { kind: "exception", title, detail: line ? `${file}:${line}` : file };
    }
    case "call":
      return describeCall(entry);
    case "warning":
      return { kind: "note", title: entry.text, isProblem: true };
    case "log":
      return ROUTINE.test(entry.text) ? undefined : { kind: "note", title: entry.text };
    default:
      return undefined;
  }
}

/** The latest things that happened on the phone, newest first. */
export class Timeline {
  readonly entries: TimelineEntry[] = [];
  #lastId = 0;

  add(entry: JournalEntry): TimelineEntry | undefined {
    const described = describe(entry);
    if (!described) return undefined;
    const { kind, title, detail = "", isHousekeeping } = described;
    if (detail.length > MAX_DETAIL) described.detail = `${detail.slice(0, MAX_DETAIL)}…`;
    const added: TimelineEntry = { id: ++this.#lastId, at: new Date(entry.at).toISOString(), ...described };
    const alike = this.entries.filter((each) => each.isHousekeeping === isHousekeeping);
    const [latest] = alike;
    // A page that polls repeats its calls and warnings. Each event and exception keeps a line of its own.
    const isRepeat = /call|note/.test(kind) && latest?.title === title && latest.detail === added.detail;
    if (isRepeat) added.repeats = (latest.repeats ?? 0) + 1;
    const dropped = isRepeat ? latest : alike[MAX_ENTRIES - 1];
    if (dropped) this.entries.splice(this.entries.indexOf(dropped), 1);
    this.entries.unshift(added);
    return added;
  }
}
