import { z } from "zod";
import { importDevices } from "../../queues/devices/importTable.js";
import { projectSchema } from "../../src/fcm/request/request.js";
import { type CommandModule, parseFlags } from "../command.js";
import { PROJECT_FLAG } from "./projectFlag.js";
import { withRegistry } from "./registry.js";
import { declareTokenFileFlags, openTokenFile, rowReporter, tokenFileFlags } from "./tokenFile.js";

const flagsSchema = z.object({
  ...tokenFileFlags,
  userColumn: z.string().optional(),
  userType: z.string().min(1).optional(),
  platformColumn: z.string().optional(),
  lastSeenColumn: z.string().optional(),
  localeColumn: z.string().optional(),
  project: projectSchema.optional(),
});

const command: CommandModule = {
  declare: (program) =>
    declareTokenFileFlags(program.argument("<file>", "a list, CSV, TSV or xlsx file; - for stdin"))
      .option("--user-column <name>", "the column of user ids")
      .option("--user-type <class>", "where devices belong to several models, the one that is the user")
      .option("--platform-column <name>", "the column of platforms")
      .option("--last-seen-column <name>", "the column that says when a device was last seen")
      .option("--locale-column <name>", "the column of locales")
      .option(...PROJECT_FLAG),
  examples: ["devices:import devices.csv", "devices:import users.xlsx --column push_token --user-column id"],

  async run({ args: [path = ""], flags: given, environment, output }) {
    const flags = parseFlags(flagsSchema, given);
    const devices = {
      user: flags.userColumn,
      platform: flags.platformColumn,
      lastSeen: flags.lastSeenColumn,
      locale: flags.localeColumn,
    };
    const table = await openTokenFile(path, { ...flags, devices }, output);
    const { withoutToken, ...summary } = await withRegistry(environment, flags.project, (registry) =>
      importDevices(registry, table, {
        onBadRow: rowReporter(output),
        onNote: rowReporter(output),
        onProgress: ({ total }) => output.progress(`${total} rows`, table.fraction),
      }),
    ).finally(() => table.close());
    const { total, added, updated, failed, withUser, leftOut = {} } = summary;
    if (withUser === 0 && added + updated > 0)
      output.warn("No row names a user. If the file has user ids, name their column with --user-column.");
    if (withoutToken > 0) output.note(`Rows without a token, which are not counted below: ${withoutToken}.`);
    const lines = [
      `${total} rows: ${added} devices added, ${updated} updated, ${failed} failed.`,
      ...Object.entries(leftOut).map(([reason, count]) => `Left out: ${count} ${reason}.`),
    ];
    output.result(summary, lines.join("\n"));
    return failed > 0 ? 1 : 0;
  },
};

export default command;
