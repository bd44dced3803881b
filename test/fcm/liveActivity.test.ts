import { expect, test } from "vitest";
import { startSender } from "./support.js";

const UPDATE = {
  to: { token: "iphone" },
  apns: { liveActivityToken: "a1", payload: { aps: { event: "update", "content-state": { minutes: 5 } } } },
};

test("an update without an alert is sent as a Live Activity, not in the background", async () => {
  const { deliver } = await startSender();
  const [{ apns }] = (await deliver(UPDATE)).messages;
  expect(apns.headers).toEqual({ "apns-push-type": "liveactivity" });
  expect(apns.payload).toEqual(UPDATE.apns.payload);
});

test.each([{ kind: "apns-refusal", reason: "BadDeviceToken" }, { kind: "dead-token" }])(
  "the fault %j does not make the device's token dead",
  async (fault) => {
    const { fcm, sender } = await startSender();
    fcm.faults.add(fault);
    expect(await sender.send(UPDATE)).toMatchObject({
      outcome: "failed",
      message: expect.stringContaining("Live Activity"),
    });
  },
);
