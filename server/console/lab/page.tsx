import type { JSX } from "preact";
import type { LabReport } from "../../labReportShape.js";
import type { Setup } from "../../routes/console.js";
import type { LabPhones } from "../../routes/lab.js";
import { openPage } from "../data/api.js";
import { type Loadable, useAction, usePolled } from "../data/hooks.js";
import { Button } from "../ui/fields.js";
import { Badge, Card, Page } from "../ui/layout.js";
import { Empty, Loaded, Problem } from "../ui/states.js";
import { counted, moment, PLATFORM_NAMES } from "../ui/wording.js";
import { Results } from "./results.js";

function PhoneRow({ phone }: { phone: LabPhones["phones"][number] }): JSX.Element {
  const { name, platform, udid, rig, lease, quarantine, strikes } = phone;
  return (
    <li>
      <div class="grow">
        <p>
          <strong>
            <bdi>{name}</bdi>
          </strong>
        </p>
        <small>
          {PLATFORM_NAMES[platform]} · <code>{udid}</code>
          {rig && rig !== udid && ` · rig ${rig}`}
        </small>
        {lease && (
          <p class="dim">
            Leased by process {lease.pid} on {lease.host} since {moment(lease.since)}.
          </p>
        )}
        {quarantine && (
          <p class="dim">
            {quarantine.reason} Once it is mended, use <code>pushtap lab:devices --release</code>.
          </p>
        )}
      </div>
      {quarantine ? (
        <Badge tone="bad">in quarantine</Badge>
      ) : (
        strikes > 0 && <Badge tone="warn">{counted(strikes, "bad run")}</Badge>
      )}
      {lease ? <Badge tone="info">leased</Badge> : !quarantine && <Badge tone="good">free</Badge>}
    </li>
  );
}

function Phones(): JSX.Element {
  const lab = usePolled<LabPhones>("/v1/lab/phones", 2_000);
  return (
    <Card title="Phones" actions={lab.data?.simulated && <Badge tone="warn">simulated</Badge>}>
      <Loaded from={lab}>
        {({ phones }) => (
          <ul class="rows">
            {phones.map((phone) => (
              <PhoneRow key={phone.name} phone={phone} />
            ))}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}

function LatestReport(): JSX.Element {
  const latest = usePolled<{ report: LabReport | null }>("/v1/lab/report", 5_000);
  const action = useAction();
  const actions = latest.data?.report && (
    <>
      {latest.data.report.simulated && <Badge tone="warn">simulated</Badge>}
      <Button onClick={() => action.run(() => openPage("labReport"))}>Open full report</Button>
    </>
  );
  return (
    <Card title="Latest report" actions={actions}>
      <Problem message={action.error} />
      <Loaded from={latest}>
        {({ report }) =>
          report ? (
            <Results report={report} />
          ) : (
            <Empty icon="lab" title="No report yet">
              <code>pushtap lab:run</code> writes one. Without phones, add <code>--sim</code>.
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

export function LabPage({ setup }: { setup: Loadable<Setup> }): JSX.Element {
  return (
    <Page title="Lab" lead="The phones on this host, who is using them, and how the last run went.">
      <Loaded from={setup}>
        {({ lab }) =>
          lab ? (
            <Phones />
          ) : (
            <Card title="Phones">
              <Empty icon="devices" title="No lab file is loaded">
                Start <code>pushtap serve --lab lab.yaml</code>. <code>pushtap lab:init</code> writes that
                file.
              </Empty>
            </Card>
          )
        }
      </Loaded>
      <LatestReport />
    </Page>
  );
}
