import { readOverview } from "../../queues/overview.js";
import { getSend, listSends } from "../../queues/sends/manage.js";
import { detailsOf } from "../../queues/sends/record.js";
import { type Store, withStore } from "../../queues/store.js";
import type { CommandModule } from "../command.js";
import { columns, type Output } from "../output.js";
import { summaryText } from "./summaries.js";

const SENDS_LISTED = 20;

async function showSend(store: Store, id: string, output: Output): Promise<void> {
  const { summary, causes } = await getSend(store, id);
  const lines = causes.map(({ count, outcome, code, message }) => `${count} ${outcome}, ${code}: ${message}`);
  output.result(summary, [summaryText(summary), ...lines].join("\n"));
}

async function showQueue(store: Store, output: Output): Promise<void> {
  const [overview, records] = await Promise.all([readOverview(store), listSends(store, SENDS_LISTED)]);
  const sends = records.map(detailsOf);
  const fields = [
    "id",
    "state",
    "total",
    "accepted",
    "dead",
    "failed",
    "skipped",
    "pending",
    "dueAt",
    "to",
  ] as const;
  const lines = [
    `Workers: ${overview.workers}. Unfinished sends: ${overview.openSends}.`,
    ...overview.projects.flatMap(({ name, paused }) =>
      paused ? [`Project ${name} is paused. ${paused.message}`] : [],
    ),
    sends.length > 0
      ? columns([fields, ...sends.map((send) => fields.map((field) => String(send[field])))])
      : "No sends yet.",
  ];
  output.result({ ...overview, sends }, lines.join("\n"));
}

const command: CommandModule = {
  declare: (program) => program.argument("[id]", "the send's id"),
  examples: ["queue:status", "queue:status ID --json"],

  async run({ args: [id], environment, output }) {
    await withStore(environment, (store) =>
      id === undefined ? showQueue(store, output) : showSend(store, id, output),
    );
    return 0;
  },
};

export default command;
