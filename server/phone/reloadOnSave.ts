import { realpathSync } from "node:fs";
import { watchFiles } from "../../harness/host/watchFiles.js";
import { messageOf } from "../../src/errors.js";
import { reloadCode } from "./actions.js";
import type { HandPhone } from "./handPhone.js";

/** Reloads the app's code whenever one of its files is saved. A tag that is kept in its folder is no code. */
export async function reloadOnSave(
  phone: HandPhone,
  tagFiles: readonly string[] = [],
): Promise<{ close(): Promise<void> }> {
  const { app, journal } = phone;
  const watch = await watchFiles(
    [app.php.setup.source],
    tagFiles.map((file) => realpathSync.native(file)),
  );
  const closing = new AbortController();
  async function follow(): Promise<never> {
    for (;;) {
      await watch.changes(closing.signal);
      await reloadCode(phone).catch((error: unknown) => {
        journal.add({
          type: "exception",
          kind: "halt",
          class: "",
          message: messageOf(error),
          file: "",
          line: 0,
        });
      });
    }
  }
  const following = follow().catch(() => {});
  return {
    async close() {
      closing.abort();
      await Promise.all([watch.close(), following]);
    },
  };
}
