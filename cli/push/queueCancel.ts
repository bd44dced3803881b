import { cancelSend } from "../../queues/sends/manage.js";
import { withStore } from "../../queues/store.js";
import type { CommandModule } from "../command.js";
import { printSummary } from "./summaries.js";

const command: CommandModule = {
  declare: (program) => program.argument("<id>", "the send's id"),
  examples: ["queue:cancel ID"],

  async run({ args: [id = ""], environment, output }) {
    const summary = await withStore(environment, (store) => cancelSend(store, id));
    if (summary.state === "done") output.warn("The send had finished already, so nothing was cancelled.");
    printSummary(output, summary);
    return 0;
  },
};

export default command;
