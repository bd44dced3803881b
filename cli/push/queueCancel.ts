import { z } from "zod";
import { cancelSend } from "../../queues/sends/manage.js";
import { withStore } from "../../queues/store.js";
import { withdrawUser } from "../../queues/users/withdraw.js";
import { userSchema } from "../../src/fcm/request/request.js";
import { type CommandModule, parseFlags } from "../command.js";
import { printSummary } from "./summaries.js";

const flagsSchema = z.object({ user: userSchema.optional() });

const command: CommandModule = {
  declare: (program) =>
    program.argument("<id>", "the send's id").option("--user <id>", "take only this user out of the send"),
  examples: ["queue:cancel ID", "queue:cancel ID --user 42"],

  async run({ args: [id = ""], flags, environment, output }) {
    const { user } = parseFlags(flagsSchema, flags);
    const summary = await withStore(environment, (store) =>
      user === undefined ? cancelSend(store, id) : withdrawUser(store, id, user),
    );
    if (summary.state === "done") output.warn("The send had finished already, so nothing was cancelled.");
    printSummary(output, summary);
    return 0;
  },
};

export default command;
