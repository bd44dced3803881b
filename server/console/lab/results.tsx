import type { JSX } from "preact";
import type { LabReport } from "../../labReportShape.js";
import { Badge, Bar, Figures, type Tone } from "../ui/layout.js";
import { counted, duration, moment } from "../ui/wording.js";

type ReportedTest = LabReport["tests"][number];
type Status = ReportedTest["status"];

const TONES: Record<Status, Tone> = {
  failed: "bad",
  "lab-fault": "warn",
  flaky: "warn",
  skipped: "neutral",
  passed: "good",
};

function TestRows({ tests }: { tests: readonly ReportedTest[] }): JSX.Element {
  return (
    <ul class="rows">
      {tests.map(({ phone, file, name, status, reason }) => (
        <li key={`${phone} ${file} ${name}`}>
          <div class="grow">
            <p>{name}</p>
            <small>{[phone, file].filter(Boolean).join(" · ")}</small>
            {reason && <p class="dim clamped">{reason}</p>}
          </div>
          <Badge tone={TONES[status]}>{status.replace("-", " ")}</Badge>
        </li>
      ))}
    </ul>
  );
}

/** Lists failed and flaky tests first, and the others in a collapsed section. */
export function Results({ report: { tests, startedAt, durationMs } }: { report: LabReport }): JSX.Element {
  const having = (...statuses: Status[]): ReportedTest[] =>
    statuses.flatMap((status) => tests.filter((test) => test.status === status));
  const count = (...statuses: Status[]): number => having(...statuses).length;
  const [passed, failed, faults, skipped] = [
    count("passed", "flaky"),
    count("failed"),
    count("lab-fault"),
    count("skipped"),
  ];
  const [troubled, others] = [having("failed", "lab-fault", "flaky"), having("skipped", "passed")];
  return (
    <>
      <p class="dim">
        {startedAt && `Started ${moment(startedAt)} · `}took {duration(durationMs)}
      </p>
      <Bar
        label="Results"
        total={tests.length}
        parts={[
          ["good", passed],
          ["bad", failed],
          ["warn", faults],
          ["neutral", skipped],
        ]}
      />
      <Figures figures={{ Passed: passed, Failed: failed, "Lab faults": faults, Skipped: skipped }} />
      {troubled.length > 0 && <TestRows tests={troubled} />}
      {others.length > 0 && (
        <details>
          <summary>{counted(others.length, "test")} passed or skipped</summary>
          <TestRows tests={others} />
        </details>
      )}
    </>
  );
}
