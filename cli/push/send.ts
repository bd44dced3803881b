import { InputError } from "../../src/errors.js";
import { prepareRequest, prepareStreamed } from "../../src/fcm/message/prepare.js";
import { previewSend } from "../../src/fcm/message/preview.js";
import { parseTemplate } from "../../src/fcm/message/template.js";
import { announceWarnings } from "../../src/fcm/message/warnings.js";
import { type CommandModule, parseFlags } from "../command.js";
import type { CheckedCommand } from "./send/checkedCommand.js";
import { checkEvent } from "./send/eventCheck.js";
import {
  checkCombination,
  declareSendFlags,
  nameField,
  pushOf,
  sendFlagsSchema,
  targetOf,
} from "./send/flags.js";
import { withRegistryLocales } from "./send/registryLocales.js";
import { openTokenFile } from "./tokenFile.js";

async function print({ send, output }: CheckedCommand): Promise<number> {
  const { request } = await previewSend(send);
  output.result(request, JSON.stringify(request, null, 2));
  return 0;
}

const command: CommandModule = {
  declare: declareSendFlags,
  examples: [
    'fcm:send TOKEN --title="New order" --body="Order 123 is ready" --url=/orders/123',
    `fcm:send TOKEN --event 'App\\Events\\SyncNeeded' --payload '{"sync_id":42}'`,
    'fcm:send --tokens orders.csv --template --title "Hello {name}" --url "/orders/{id}"',
    "fcm:send --tokens users.csv --title Hello --queue --wait --report outcomes.csv",
  ],

  async run({ args: [token], flags: given, environment, output }) {
    const flags = parseFlags(sendFlagsSchema, given);
    checkCombination(flags);
    const to = targetOf(token, flags);
    const push = pushOf(flags);
    const template = flags.template ? parseTemplate(push, nameField) : undefined;
    if (template?.columns.length === 0) {
      throw new InputError(
        "INVALID_FLAGS",
        `--template found nothing to fill. Name a column, as in --title "Hello {name}".`,
      );
    }
    const fileOptions = { ...flags, columns: template?.columns, locale: push.translations !== undefined };
    const table =
      flags.tokens === undefined ? undefined : await openTokenFile(flags.tokens, fileOptions, output);
    try {
      // A template is filled before it is queued, so its rows need their locales now.
      const rows =
        table && template && flags.queue && !flags.print && push.translations
          ? withRegistryLocales(table, environment, flags.project)
          : table;
      const prepared = rows
        ? (template?.prepare(rows) ?? prepareStreamed(push, rows, nameField))
        : prepareRequest({ ...push, to }, nameField);
      const send = await checkEvent(prepared, flags.app, environment);
      announceWarnings(send, { onWarning: (warning) => output.warn(warning) });

      const checked = { send, flags, table, environment, output };
      if (flags.print) return await print(checked);
      if (flags.queue) return await (await import("./send/queued.js")).sendThroughQueue(checked);
      return await (await import("./send/direct.js")).sendNow(checked);
    } finally {
      table?.close();
    }
  },
};

export default command;
