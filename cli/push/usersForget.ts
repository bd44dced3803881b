import { withStore } from "../../queues/store.js";
import { usersIn } from "../../queues/users/userClient.js";
import type { CommandModule } from "../command.js";

const command: CommandModule = {
  declare: (program) => program.argument("<id>", "the user's id"),
  examples: ["users:forget 42"],

  async run({ args: [id = ""], environment, output }) {
    const forgotten = await withStore(environment, (store) => usersIn(store).forget(id));
    const { devices, topics, sends } = forgotten;
    output.result(forgotten, `Devices removed: ${devices}. Topics left: ${topics}. Sends cleared: ${sends}.`);
    return 0;
  },
};

export default command;
