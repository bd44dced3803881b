import { createLog } from "../../../queues/log.js";
import { findRedisServer } from "../../../queues/redis/privateRedis.js";
import { waitForSend } from "../../../queues/sends/manage.js";
import { submitSend } from "../../../queues/sends/submit.js";
import { withStore } from "../../../queues/store.js";
import { runWorker } from "../../../queues/worker/worker.js";
import { DEFAULT_PROJECT, Projects } from "../../../src/fcm/account/projects.js";
import { fcmSettings } from "../../../src/fcm/account/settings.js";
import { sendDirectly } from "../../../src/fcm/delivery/directSend.js";
import { type PreparedSend, prepareStreamed } from "../../../src/fcm/message/prepare.js";
import type { Summary } from "../../../src/fcm/request/outcome.js";
import { FcmClient } from "../../../src/fcm/transport/client.js";
import type { Environment } from "../../../src/settings/environment.js";
import { openTokenTable } from "../../../src/tables/tokens.js";
import { describeArrival } from "../../push/arrivals.js";
import { countsText } from "../../push/summaries.js";
import { RECIPIENTS_FILE } from "./setup.js";
import { type DemoStep, demoFailure } from "./step.js";

const PUSHES = {
  "A notification": { title: "Order shipped", body: "Order 42 is on its way", url: "/orders/42" },
  "A data-only event": { event: "App\\Events\\SyncNeeded", payload: { sync_id: 42 } },
};

interface Route {
  description: string;
  send(send: PreparedSend): Promise<Summary>;
  close(): Promise<void>;
}

async function throughQueue(environment: Environment): Promise<Route> {
  const worker = await runWorker(environment, createLog(environment));
  return {
    description: "Started the FCM emulator, a private Redis and a worker.",
    send: (send) =>
      withStore(
        environment,
        async (store) => (await waitForSend(store, (await submitSend(store, send)).id)).summary,
      ),
    close: worker.close,
  };
}

function withoutQueue(environment: Environment): Route {
  const client = new FcmClient(new Projects(environment).account(DEFAULT_PROJECT), fcmSettings(environment));
  return {
    description: "Left out: the queue, since no redis-server runs on this machine. Sending directly.",
    send: (send) => sendDirectly(client, send),
    close: async () => client.close(),
  };
}

export const pushStep: DemoStep = {
  title: "Push",
  async *run({ environment, emulator: { inbox } }) {
    const route = findRedisServer() ? await throughQueue(environment) : withoutQueue(environment);
    try {
      yield route.description;
      for (const [name, push] of Object.entries(PUSHES)) {
        const after = inbox.lastId;
        const summary = await route.send(prepareStreamed(push, await openTokenTable(RECIPIENTS_FILE)));
        const arrivals = inbox.list({ after });
        if (summary.failed > 0 || arrivals.length !== summary.accepted)
          throw demoFailure(`${name} did not arrive`);
        yield `${name} to examples/recipients.csv. ${countsText(summary)}.`;
        for (const arrival of arrivals) yield `  ${describeArrival(arrival)}`;
      }
    } finally {
      await route.close();
    }
  },
};
