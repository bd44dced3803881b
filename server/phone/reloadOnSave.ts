import { watchFiles } from "../../harness/host/watchFiles.js";
import { messageOf } from "../../src/errors.js";
import { reloadCode } from "./actions.js";
import { type HandPhone, routeOf } from "./handPhone.js";

/** Reloads the app's code whenever one of its files is saved. An app that was in front returns to its route. */
export async function reloadOnSave(phone: HandPhone): Promise<{ close(): Promise<void> }> {
  const { app, device, journal } = phone;
  const watch = await watchFiles([app.php.setup.source]);
  const closing = new AbortController();
  async function follow(): Promise<never> {
    // After a save that broke the app, the next one opens it where it was.
    let thenOpen: { route?: string } | undefined;
    for (;;) {
      await watch.changes(closing.signal);
      if (device.process === "foreground") thenOpen = { route: routeOf(phone) };
      try {
        await reloadCode(phone, thenOpen);
        thenOpen = undefined;
      } catch (error) {
        journal.add({
          type: "exception",
          kind: "halt",
          class: "",
          message: messageOf(error),
          file: "",
          line: 0,
        });
      }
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
