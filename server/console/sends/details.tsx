import type { JSX } from "preact";
import type { SendSummary } from "../../../queues/sends/record.js";
import type { FailurePage } from "../../../queues/sends/results.js";
import type { ShownSend } from "../../../queues/sends/shown.js";
import { call } from "../data/api.js";
import { useAction, usePolled } from "../data/hooks.js";
import { confirmStep } from "../ui/confirm.js";
import { Button } from "../ui/fields.js";
import { Card, Code, Figures, Page } from "../ui/layout.js";
import { usePaged } from "../ui/pager.js";
import { Announced, Loaded, Problem, Warnings } from "../ui/states.js";
import { counted, duration, moment } from "../ui/wording.js";
import { Failures } from "./failures.js";
import { isOpen, nameOf, SendBar, StateBadge } from "./progress.js";
import { RatePlot, useRates } from "./ratePlot.js";

const FAILURES_PER_PAGE = 25;

function describe(send: ShownSend): JSX.Element {
  const { to, dueAt, firstDueAt, finishedAt } = send;
  const took = finishedAt ? Date.parse(finishedAt) - Date.parse(dueAt) : -1;
  return (
    <p class="clamped">
      <strong>
        <bdi>{nameOf(send)}</bdi>
      </strong>
      <br />
      <span class="dim">
        To <bdi>{to}</bdi> · due {moment(firstDueAt ?? dueAt)}
        {firstDueAt && ` · retried ${moment(dueAt)}`}
        {took >= 0 && ` · took ${duration(took)}`}
      </span>
    </p>
  );
}

function countsOf(send: SendSummary): Record<string, number> {
  const { total, accepted, dead, failed, skipped, pending, usersWithoutDevice, opened } = send;
  return {
    Total: total,
    Accepted: accepted,
    Dead: dead,
    Failed: failed,
    Skipped: skipped,
    Pending: pending,
    ...(usersWithoutDevice !== undefined && { "No device": usersWithoutDevice }),
    ...(opened !== undefined && { Opened: opened }),
  };
}

function warningsOf({ state, reason, accepted, dueAt, finishedAt = "" }: ShownSend): string[] {
  if (reason) return [`${state === "paused" ? "Paused" : "Waiting"}: ${reason.message}`];
  if (state !== "cancelled" || finishedAt < dueAt) return [];
  const sent = accepted > 0 ? ` FCM has accepted ${counted(accepted, "message")}.` : "";
  return [
    `Cancelled after it was due.${sent} A message that was already on its way still arrives, and counts as skipped until FCM answers.`,
  ];
}

export function SendDetails({ id }: { id: string }): JSX.Element {
  const path = `/v1/sends/${id}`;
  const summary = usePolled<ShownSend>(path, 500);
  const { page: failures, pager } = usePaged<FailurePage>(
    `${path}/failures`,
    "failures",
    { limit: FAILURES_PER_PAGE },
    1_500,
  );
  const rates = useRates(summary.data, ({ accepted, dead, failed }) => accepted + dead + failed);
  const action = useAction();
  const send = summary.data;
  const retryable = (failures.data?.causes ?? []).reduce(
    (sum, cause) => sum + (cause.retryable ? cause.count : 0),
    0,
  );

  const change = async (method: string, target: string): Promise<SendSummary> => {
    const changed = await call<SendSummary>(method, target);
    summary.refresh();
    failures.refresh();
    return changed;
  };
  const cancel = async (): Promise<void> => {
    const consequence = "Recipients that still wait are skipped. A cancelled send cannot go on.";
    if (!(await confirmStep("Cancel this send?", consequence, "Cancel the send"))) return;
    if ((await change("DELETE", path)).state === "done")
      throw new Error("Too late: the send had already finished, so nothing was cancelled.");
  };
  const actions = (
    <>
      {send && isOpen(send) && (
        <Button changes isBusy={action.isBusy} onClick={() => action.run(cancel)}>
          Cancel send
        </Button>
      )}
      {send?.state === "done" && retryable > 0 && (
        <Button
          changes
          look="primary"
          isBusy={action.isBusy}
          onClick={() => action.run(() => change("POST", `${path}/retry`))}
        >
          Retry {counted(retryable, "recipient")}
        </Button>
      )}
    </>
  );
  return (
    <Page
      title="Send"
      lead={
        <>
          <a href="#/sends">All sends</a> / <code>{id}</code>
        </>
      }
      actions={actions}
    >
      <Problem message={action.error} />
      <Loaded from={summary}>
        {(shown) => (
          <>
            <Card
              title="Progress"
              actions={
                <Announced>
                  <StateBadge send={shown} />
                </Announced>
              }
            >
              {describe(shown)}
              <Warnings warnings={warningsOf(shown)} />
              <SendBar send={shown} />
              <Figures figures={countsOf(shown)} />
              {(shown.state === "sending" || rates.some(({ perSecond }) => perSecond > 0)) && (
                <RatePlot rates={rates} />
              )}
            </Card>
            <Failures page={failures} pager={pager} />
            <Card title="Message">
              <Code label="The message for FCM" text={JSON.stringify(shown.message, null, 2)} />
            </Card>
            {shown.translations && (
              <Card title="Translations">
                <Code label="The texts by locale" text={JSON.stringify(shown.translations, null, 2)} />
              </Card>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
