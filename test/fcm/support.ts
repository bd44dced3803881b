import { onTestFinished } from "vitest";
import { createSender } from "../../index.js";
import { startFcm } from "../support/push.js";

/** A quick sender and its emulator. `deliver` sends a request, and returns its results by row and what arrived. */
export async function startSender(options = {}) {
  const { fcm } = await startFcm();
  const settings = { credentials: fcm.serviceAccount, endpoint: fcm.url, retryMinMs: 10, rateLimit: 0 };
  const sender = createSender({ ...settings, ...options });
  onTestFinished(() => sender.close());
  async function deliver(request) {
    const [results, warnings] = [[], []];
    const after = fcm.inbox.lastId;
    const summary = await sender.sendMany(request, {
      onResult: (result) => results.push(result),
      onWarning: (warning) => warnings.push(warning),
    });
    const messages = fcm.inbox.list({ after }).map(({ message }) => message);
    return { summary, results: results.sort((a, b) => a.row - b.row), warnings, messages };
  }
  return { fcm, sender, deliver };
}
