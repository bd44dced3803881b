import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TimelineEntry } from "../../phone/shapes.js";
import { Checkbox, TextField } from "../ui/fields.js";
import { Badge, Card, Scroller, type Tone } from "../ui/layout.js";
import { Empty } from "../ui/states.js";
import { moment } from "../ui/wording.js";

/** A longer detail is folded. */
const SHORT_DETAIL = 160;
const TONES: Record<TimelineEntry["kind"], Tone> = {
  event: "good",
  exception: "bad",
  call: "info",
  note: "neutral",
};

function labelOf({ kind, isProblem }: TimelineEntry): string {
  if (!isProblem) return kind;
  return kind === "call" ? "refused" : "warning";
}

function Entry({ entry }: { entry: TimelineEntry }): JSX.Element {
  const { at, kind, title, detail = "", isProblem, repeats } = entry;
  return (
    <li class={kind}>
      <span class="spread">
        <Badge tone={isProblem ? "warn" : TONES[kind]}>{labelOf(entry)}</Badge>
        <small>
          {repeats && `${repeats + 1} times, last `}
          {moment(at)}
        </small>
      </span>
      <bdi>{title.split(/(?<=\\)/).flatMap((part) => [part, <wbr key={part} />])}</bdi>
      {detail.length > SHORT_DETAIL ? (
        <details>
          <summary class="dim">
            <code>{detail.slice(0, SHORT_DETAIL / 2)}…</code>
          </summary>
          <code class="dim">{detail}</code>
        </details>
      ) : (
        detail && <code class="dim">{detail}</code>
      )}
    </li>
  );
}

export function TimelineCard({ timeline }: { timeline: TimelineEntry[] }): JSX.Element {
  const [filter, setFilter] = useState("");
  const [showsAll, setShowsAll] = useState(false);
  const matching = timeline.filter((entry) =>
    [labelOf(entry), entry.title, entry.detail].join(" ").toLowerCase().includes(filter.trim().toLowerCase()),
  );
  const folded = matching.filter(({ isHousekeeping }) => isHousekeeping).length;
  const shown = matching.filter(({ isHousekeeping }) => showsAll || !isHousekeeping);
  return (
    <Card
      title="Timeline"
      actions={<Checkbox label={`Housekeeping (${folded})`} value={showsAll} onChange={setShowsAll} />}
    >
      <TextField
        label="Filter"
        placeholder="A name, a value or “refused”"
        value={filter}
        onChange={setFilter}
      />
      {shown.length === 0 && (
        <Empty icon="event" title={filter ? "Nothing matches" : "Nothing has happened yet"}>
          The app's events, bridge calls and errors appear here.
        </Empty>
      )}
      <Scroller label="Entries, newest first">
        <ul class="timeline">
          {shown.map((entry) => (
            <Entry key={entry.id} entry={entry} />
          ))}
        </ul>
      </Scroller>
    </Card>
  );
}
