import { withStore } from "../../queues/store.js";
import { recordQuerySchema } from "../../queues/users/requests.js";
import type { UserRecord, UserSend } from "../../queues/users/shapes.js";
import { usersIn } from "../../queues/users/userClient.js";
import { shortToken } from "../../src/fcm/request/addresses.js";
import { type CommandModule, parseFlags } from "../command.js";
import { columns } from "../output.js";

function section(title: string, rows: string[][]): string {
  return rows.length > 0 ? `${title}:\n${columns(rows.map((row) => ["", ...row]))}` : `${title}: none.`;
}

function outcomeText({ outcome, code, inferred, openedAt }: UserSend): string {
  return [outcome, code, inferred && "inferred", openedAt && "opened"].filter(Boolean).join(", ");
}

function recordText({ devices, removedDevices, topics, sends }: UserRecord): string {
  return [
    section(
      "Devices",
      devices.map((one) => [
        one.project,
        shortToken(one.token),
        one.platform ?? "-",
        `seen ${one.lastSeenAt}`,
      ]),
    ),
    section(
      "Removed devices",
      removedDevices.map((one) => [one.project, shortToken(one.token), one.reason, one.removedAt]),
    ),
    section(
      "Topics",
      topics.map(({ project, name }) => [project, name]),
    ),
    section(
      "Sends",
      sends.map((send) => [send.id, send.dueAt, outcomeText(send), send.title ?? send.event ?? "-"]),
    ),
  ].join("\n");
}

const command: CommandModule = {
  declare: (program) =>
    program
      .argument("<id>", "the user's id")
      .option("--limit <count>", "how many sends to print (default: 100)")
      .option("--cursor <cursor>", "go on from where the previous page ended"),
  examples: ["users:show 42", "users:show 42 --json"],

  async run({ args: [id = ""], flags: { limit, cursor }, environment, output }) {
    const page = parseFlags(recordQuerySchema, { limit, cursor });
    const record = await withStore(environment, (store) => usersIn(store).get(id, page));
    output.result(record, recordText(record));
    if (record.next) output.note(`There are more sends: add --cursor=${record.next}`);
    return 0;
  },
};

export default command;
