import { afterAll, beforeAll, onTestFinished } from "vitest";
import { startEmulator } from "../../simulators/fcm/emulator.js";
import { buildPhone } from "../../simulators/phone/simulatedPhone.js";
import { createSender } from "../../src/fcm/delivery/sender.js";

/** One FCM emulator for a file's tests. Returns a function that opens a phone whose app only records its events. */
export function modelPhones() {
  let emulator;
  let sender;
  beforeAll(async () => {
    emulator = await startEmulator();
    sender = createSender({ credentials: emulator.serviceAccount, endpoint: emulator.url, rateLimit: 0 });
  });
  afterAll(async () => {
    await sender?.close();
    await emulator?.close();
  });

  return async function openPhone(platform = "android", build = { declared: [], hasStandIns: true }) {
    const fired = [];
    const nothing = async () => {};
    const app = {
      identity: { id: "com.example.shop", name: "Shop", scheme: "shop", host: "shop.example" },
      nativeItems: [],
      ...Object.fromEntries(["open", "settle", "end", "uninstall", "close"].map((name) => [name, nothing])),
      fire: async (event, json) => fired.push([event.replace(/^.*\\Events\\/, ""), JSON.parse(json)]),
    };
    const options = { platform, build, engine: { close: nothing }, install: async () => app };
    const phone = await buildPhone(options, emulator);
    onTestFinished(phone.close);
    await phone.device.launch();
    const { prompts } = phone.device;
    return {
      ...phone,
      prompts,
      call: (method, params) => phone.bridge.call(method, params),
      tap: (button) => prompts.answer({ button }),
      send: (request) => sender.send({ to: { token: phone.push.token }, ...request }, { onWarning() {} }),
      /** The events since the last call, each as its class's short name and its payload. */
      events: () => phone.device.inTurn(() => fired.splice(0)),
    };
  };
}
