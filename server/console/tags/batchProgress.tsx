import type { JSX } from "preact";
import type { BatchView } from "../../station/shapes.js";
import { Badge, Bar } from "../ui/layout.js";
import { Announced, Warnings } from "../ui/states.js";
import { counted, numeral } from "../ui/wording.js";

const SHOWN_TAGS = 6;
export const TONES = {
  running: "info",
  done: "good",
  stopped: "warn",
  written: "good",
  repeated: "warn",
  skipped: "warn",
  failed: "bad",
} as const;

export function Progress({ batch }: { batch: BatchView }): JSX.Element {
  const { name, total, written, unconfirmed, next, recent, warnings, stopped } = batch;
  const waiting = unconfirmed.map(
    ({ row, tagId }) => `Row ${row} is unconfirmed. Present tag ${tagId} again.`,
  );
  return (
    <>
      <div class="stack tight">
        <p class="spread">
          <strong>
            <bdi>{name}</bdi>
          </strong>{" "}
          <span class="dim">
            {numeral(written)} of {counted(total, "tag")} written
          </span>
        </p>
        <Bar
          label="Batch progress"
          total={total}
          parts={[
            ["good", written],
            ["warn", unconfirmed.length],
          ]}
        />
      </div>
      <Announced>
        {next?.byUid && <p class="notice info">Present any tag that a row names.</p>}
        {next && !next.byUid && (
          <p class="notice info">
            Present {next.tagId ? `tag ${next.tagId} again` : "a new tag"} for row {next.row}:{" "}
            <bdi>{next.label}</bdi>
          </p>
        )}
        {batch.alreadyWritten === total && (
          <p class="notice warn">The log has all these rows already. To write other tags, rename the file.</p>
        )}
        {stopped && <p class="notice warn">{stopped.message} Start the same file again to go on.</p>}
      </Announced>
      <Warnings warnings={[...warnings, ...waiting]} />
      {recent.length > 0 && (
        <ul class="rows" aria-label="Latest tags">
          {recent.slice(0, SHOWN_TAGS).map(({ event, row, label, tagId, message }, index) => (
            <li key={index}>
              <div class="grow">
                <p class="clipped">
                  {event === "skipped" ? (
                    "Left as it is"
                  ) : (
                    <>
                      Row {row}: <bdi>{label}</bdi>
                    </>
                  )}
                </p>
                <small>
                  {tagId && <code>{tagId}</code>} {message}
                </small>
              </div>
              <Badge tone={TONES[event]}>{event}</Badge>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
