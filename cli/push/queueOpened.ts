import { withStore } from "../../queues/store.js";
import { countOpen } from "../../queues/users/opened.js";
import { openerSchema } from "../../queues/users/requests.js";
import { type CommandModule, parseFlags } from "../command.js";
import { printSummary } from "./summaries.js";

const command: CommandModule = {
  declare: (program) =>
    program
      .argument("<id>", "the send's id, from pushtap_send in its link")
      .option("--user <id>", "the user who opened it")
      .option("--token <token>", "the device that opened it"),
  examples: ["queue:opened ID --user 42"],

  async run({ args: [id = ""], flags: { user, token }, environment, output }) {
    const opener = parseFlags(openerSchema, { user, token });
    printSummary(output, await withStore(environment, (store) => countOpen(store, id, opener)));
    return 0;
  },
};

export default command;
