import { type Markup, markup } from "../../src/markup.js";
import { groupBy } from "../core/groupBy.js";
import type { TimelineEntry } from "../phones/timeline.js";
import {
  type Attempt,
  describePlatform,
  describeSummary,
  type PhoneResult,
  type RunResult,
  summarise,
  type TestResult,
  type TestStatus,
} from "../run/results.js";
import { describePlace } from "./failureText.js";
import { STYLE } from "./htmlStyle.js";

const LABELS: Record<TestStatus, string> = {
  failed: "✗ failed",
  "lab-fault": "⚠ lab fault",
  flaky: "↻ flaky",
  passed: "✓ passed",
  skipped: "– skipped",
};

const SIMULATED_NOTICE = "This run was simulated. It says nothing about a real phone or app.";
const VIRTUAL_NOTICE =
  "This run used virtual phones. The app's PHP and pages were real; the phones, FCM and the plugins' native code were not.";

interface Cell {
  id: string;
  phone: PhoneResult;
  test: TestResult;
}

const duration = (ms: number): string => (ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`);

function grid(phones: readonly PhoneResult[], cells: readonly Cell[]): Markup {
  const link = ({ id, test }: Cell): Markup =>
    markup`<a class="${test.status}" href="#${id}" title="${test.reason}">${LABELS[test.status]}</a> `;
  const row = ([name, own]: [string, Cell[]]): Markup =>
    markup`<tr><th scope="row">${name}</th>${phones.map((phone) => {
      const links = own.filter((cell) => cell.phone === phone).map(link);
      return markup`<td>${links.length > 0 ? links : markup`<span class="dim">not run</span>`}</td>`;
    })}</tr>`;
  const groups = groupBy(cells, ({ test }) => test.file).map(
    ([file, own]) =>
      markup`<tr class="group"><th colspan="${phones.length + 1}">${file}</th></tr>${groupBy(own, ({ test }) => test.name).map(row)}`,
  );
  const heads = phones.map(
    (phone) => markup`<th>${phone.name}<br><span class="dim">${describePlatform(phone)}</span></th>`,
  );
  return markup`<div class="scroll"><table class="grid"><thead><tr><th>Test</th>${heads}</tr></thead><tbody>${groups}</tbody></table></div>`;
}

function timelineTable(timeline: readonly TimelineEntry[]): Markup {
  const start = timeline[0]?.at ?? 0;
  const rows = timeline.map(
    ({ at, kind, text, latencyMs }) =>
      markup`<tr class="${kind}"><td class="time dim">${duration(at - start)}</td><td>${text}</td><td class="time">${
        latencyMs !== undefined && `after ${duration(latencyMs)}`
      }</td></tr>`,
  );
  return markup`<table class="timeline">${rows}</table>`;
}

function attemptView(
  { timeline, failure, evidence = {}, exceptions = [], warnings = [] }: Attempt,
  index: number,
  all: readonly Attempt[],
): Markup {
  const { screenshot, recording, trace, pageSource, screenSource, deviceLog, laravelLog } = evidence;
  // Browsers work out a bitmap's format by themselves, but not SVG, which the simulator draws.
  const format = screenshot?.startsWith(btoa("<svg x")) ? "svg+xml" : "png";
  const tracesOf = (isScript: boolean): string =>
    exceptions.flatMap((each) => ((each.kind === "script") === isScript && each.trace) || []).join("\n\n");
  const texts = Object.entries({
    "PHP stack trace": tracesOf(false),
    "Script stack trace": tracesOf(true),
    "Laravel log": laravelLog,
    "Page source": pageSource,
    "Native screen": screenSource,
    "Device log": deviceLog,
  });
  return markup`${all.length > 1 && markup`<h4>Attempt ${index + 1}</h4>`}<div class="attempt"><div>
${failure && markup`<pre>${failure.message}</pre>`}${warnings.map((warning) => markup`<p class="flaky">Warning: ${warning}</p>`)}${timelineTable(timeline)}
${trace && markup`<p><a href="${trace}" download>Playwright trace</a> <span class="dim">Open it with <code>npx playwright-core show-trace</code>.</span></p>`}
${texts.map(([title, text]) => text && markup`<details><summary>${title}</summary><pre>${text}</pre></details>`)}
</div>${screenshot && markup`<img alt="The screen at the failure" src="data:image/${format};base64,${screenshot}">`}${
    recording &&
    markup`<figure><video controls preload="metadata" aria-label="The screen during the test" src="${recording}"></video><figcaption class="dim">${recording}</figcaption></figure>`
  }</div>`;
}

function testView({ id, phone, test }: Cell): Markup {
  const { status, name, reason, diff, attempts, durationMs } = test;
  const place = describePlace(test);
  const isExplained = attempts.some(({ failure }) => failure);
  return markup`<section class="test" id="${id}"><h3><span class="${status}">${LABELS[status]}</span> ${name}</h3>
<div class="dim">${phone.name} · ${duration(durationMs)}${place && ` · ${place}`}</div>
${reason && !isExplained && markup`<pre>${reason}</pre>`}${diff && status !== "passed" && markup`<pre>${diff}</pre>`}${status !== "skipped" && attempts.map(attemptView)}</section>`;
}

function list(title: string, items: readonly string[]): Markup | false {
  return (
    items.length > 0 && markup`<h2>${title}</h2><ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`
  );
}

function notices({ simulated, virtual, phones }: RunResult): Markup[] {
  const notice = (kind: string, text: string): Markup => markup`<p class="notice ${kind}">${text}</p>`;
  return [
    ...(simulated ? [notice("flaky", virtual ? VIRTUAL_NOTICE : SIMULATED_NOTICE)] : []),
    ...phones.flatMap(({ name, fault, quarantine }) => [
      ...(fault ? [notice("lab-fault", `Lab fault on ${name}: ${fault.message}`)] : []),
      ...(quarantine ? [notice("lab-fault", `${name} is in quarantine: ${quarantine}`)] : []),
    ]),
  ];
}

/** One page with no script and no other file but the recordings and traces, so that any CI can keep and show it. */
export function htmlReport(run: RunResult): string {
  const { phones, eventProblems, unseenEvents } = run;
  const cells = phones.flatMap((phone, column) =>
    phone.tests.map((test, row) => ({ id: `test-${column}-${row}`, phone, test })),
  );
  const worstFirst = Object.keys(LABELS).flatMap((status) =>
    cells.filter(({ test }) => test.status === status),
  );
  const summary = describeSummary(summarise(run));
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; media-src 'self' file:">
<title>Device lab: ${summary}</title><style>${STYLE}</style></head><body>
<h1>Device lab</h1><p class="summary">${summary}</p>
<p class="dim">Started ${run.startedAt.replace("T", " ").slice(0, 19)} UTC, took ${duration(run.durationMs)}</p>
${notices(run)}${grid(phones, cells)}
${list(
  "Events that do not fit their class",
  eventProblems.map(({ phone, test, problem }) => `${problem} (${phone}, ${test})`),
)}
${list(
  "Declared events that no test saw",
  unseenEvents.map(({ name, plugin }) => `${name} (${plugin})`),
)}
${cells.length > 0 && markup`<h2>Timelines</h2>`}${worstFirst.map(testView)}
</body></html>
`.text;
}
