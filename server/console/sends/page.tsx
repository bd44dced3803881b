import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Overview } from "../../../queues/overview.js";
import { openPage } from "../data/api.js";
import { type Loadable, useAction } from "../data/hooks.js";
import { Button, Segments } from "../ui/fields.js";
import { Card, Figures, Page } from "../ui/layout.js";
import { Loaded, Problem, Warnings } from "../ui/states.js";
import { Composer } from "./composer.js";
import { HistoryPlot } from "./historyPlot.js";
import { SendList } from "./list.js";
import type { Editing } from "./message.js";
import { PreviewCard } from "./preview.js";
import { type Rate, RatePlot } from "./ratePlot.js";

const SPANS = { live: "Live", hour: "Hour", day: "Day" };

function warningsOf({ workers, projects }: Overview): string[] {
  return [
    ...(workers === 0
      ? ["No worker is running, so sends wait in the queue. Start one with “pushtap worker”."]
      : []),
    ...projects.flatMap(({ name, paused }) =>
      paused ? [`The project ${name} is paused: ${paused.message}`] : [],
    ),
  ];
}

function Totals({ projects }: Overview): JSX.Element {
  const total = (name: "accepted" | "dead" | "failed" | "devices"): number =>
    projects.reduce((sum, project) => sum + project[name], 0);
  return (
    <Figures
      figures={{
        Accepted: total("accepted"),
        Dead: total("dead"),
        Failed: total("failed"),
        Devices: total("devices"),
      }}
    />
  );
}

function RateCard({ status, rates }: Pick<SendsProps, "status" | "rates">): JSX.Element {
  const [span, setSpan] = useState<keyof typeof SPANS>("hour");
  return (
    <Card title="Rate" actions={<Segments label="Period" options={SPANS} value={span} onChange={setSpan} />}>
      <Loaded from={status}>
        {(overview) => (
          <>
            {span === "live" ? <RatePlot rates={rates} /> : <HistoryPlot span={span} />}
            <small>Since the queue was first used</small>
            <Totals {...overview} />
          </>
        )}
      </Loaded>
    </Card>
  );
}

interface SendsProps extends Editing {
  status: Loadable<Overview>;
  rates: readonly Rate[];
  projects: string[];
}

export function SendsPage({ status, rates, projects, draft, edit }: SendsProps): JSX.Element {
  const board = useAction();
  return (
    <Page
      title="Sends"
      lead="Compose a push, and follow it until FCM has accepted it."
      actions={<Button onClick={() => board.run(() => openPage("queues"))}>Raw queues</Button>}
    >
      <Problem message={board.error} />
      <Warnings warnings={status.data && warningsOf(status.data)} />
      <div class="columns">
        <Composer draft={draft} edit={edit} projects={projects} />
        <PreviewCard draft={draft} />
        <RateCard status={status} rates={rates} />
        <SendList />
      </div>
    </Page>
  );
}
