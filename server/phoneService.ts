import { randomBytes } from "node:crypto";
import { createLog } from "../queues/log.js";
import type { Emulator } from "../simulators/fcm/emulator.js";
import { createSender } from "../src/fcm/delivery/sender.js";
import { listenError } from "../src/listenError.js";
import { createApi } from "./app.js";
import { consoleRoutes } from "./routes/console.js";
import { eventRoutes } from "./routes/events.js";
import { inboxRoutes } from "./routes/inbox.js";
import { type PhoneContext, phoneRoutes } from "./routes/phone.js";
import type { Service } from "./service.js";

const HOST = "127.0.0.1";
const LABEL = "Virtual: the app's PHP and pages are real. The phone, FCM and the tags are simulated.";

interface PhoneServiceOptions extends Omit<PhoneContext, "sender"> {
  emulator: Emulator;
  appFolder: string;
  port: number;
}

/** Serves the console for one virtual phone. It has no queue, so it needs no Redis. */
export async function startPhoneService({
  emulator,
  appFolder,
  port,
  ...parts
}: PhoneServiceOptions): Promise<Pick<Service, "url" | "consoleUrl" | "close">> {
  // The key lives as long as the phone, so that no secret is left in the app's folder.
  const apiKey = randomBytes(24).toString("base64url");
  const app = await createApi({ apiKey }, createLog({ PUSHTAP_LOG_LEVEL: "warn" }));
  const sender = createSender({ credentials: emulator.serviceAccount, endpoint: emulator.url, rateLimit: 0 });
  app.addHook("onClose", () => sender.close());
  const context = { label: LABEL, phoneOrigin: parts.phone.app.php.origin, fcm: { endpoint: emulator.url } };
  consoleRoutes(app, context);
  inboxRoutes(app, context);
  eventRoutes(app, { environment: { PUSHTAP_APP: appFolder } });
  phoneRoutes(app, { ...parts, sender });
  const url = await app.listen({ host: HOST, port }).catch(async (error: unknown) => {
    await app.close();
    throw listenError(HOST, port, error);
  });
  return { url, consoleUrl: `${url}/#key=${apiKey}`, close: () => app.close() };
}
