import type { JSX } from "preact";
import type { Cause } from "../../../queues/sends/record.js";
import type { FailurePage } from "../../../queues/sends/results.js";
import type { Loadable } from "../data/hooks.js";
import { Badge, Card } from "../ui/layout.js";
import { Empty, Loaded } from "../ui/states.js";
import { UserLink } from "../ui/userLink.js";
import { numeral, shortened } from "../ui/wording.js";

const toneOf = (outcome: string): "warn" | "bad" => (outcome === "dead" ? "warn" : "bad");

function CauseRow({ code, outcome, count, message, retryable }: Cause): JSX.Element {
  return (
    <li>
      <div class="grow stack tight">
        <p class="cluster">
          <code>{code}</code>
          <Badge tone={toneOf(outcome)}>
            {numeral(count)} {outcome}
          </Badge>
          {retryable && <Badge>can be retried</Badge>}
        </p>
        <p class="dim">{message}</p>
      </div>
    </li>
  );
}

function FailureRow(failure: FailurePage["failures"][number]): JSX.Element {
  const { row, token, user, outcome } = failure;
  return (
    <li>
      <div class="grow">
        <p class="clipped">{user === undefined ? `Row ${row}` : <UserLink id={user} />}</p>
        <small>
          <code title={token}>{shortened(token)}</code>
        </small>
      </div>
      {"code" in failure && <code>{failure.code}</code>}
      <Badge tone={toneOf(outcome)}>{outcome}</Badge>
    </li>
  );
}

export function Failures({ page, pager }: { page: Loadable<FailurePage>; pager: JSX.Element }): JSX.Element {
  return (
    <>
      <Card title="Failures by cause">
        <Loaded from={page}>
          {({ causes }) =>
            causes.length === 0 ? (
              <Empty icon="sends" title="No failures">
                Dead tokens and failed messages are grouped here by their cause.
              </Empty>
            ) : (
              <ul class="rows">
                {causes.map((cause) => (
                  <CauseRow key={`${cause.outcome} ${cause.code} ${cause.retryable}`} {...cause} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </Card>
      {page.data && page.data.failures.length > 0 && (
        <Card title="Failed recipients">
          <ul class="rows">
            {page.data.failures.map((failure) => (
              <FailureRow key={`${failure.row} ${failure.token}`} {...failure} />
            ))}
          </ul>
          {pager}
        </Card>
      )}
    </>
  );
}
