import { retrySend } from "../../queues/sends/manage.js";
import { withStore } from "../../queues/store.js";
import type { CommandModule } from "../command.js";
import { printSummary } from "./summaries.js";

const command: CommandModule = {
  declare: (program) => program.argument("<id>", "the id of a send that is done"),
  examples: ["queue:retry ID"],

  async run({ args: [id = ""], environment, output }) {
    const summary = await withStore(environment, (store) => retrySend(store, id));
    if (summary.state === "done")
      output.warn("There is nothing to retry: dead tokens and malformed rows would fail again.");
    printSummary(output, summary);
    return 0;
  },
};

export default command;
