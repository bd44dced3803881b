import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, type Phone, test } from "pushtap/harness";
import { onTestFinished } from "vitest";

const EVENTS = "Native\\Mobile\\Events\\";
const PIXEL_PNG =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==";

function picture(): string {
  const folder = mkdtempSync(join(tmpdir(), "pushtap-core-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "pixel.png"), PIXEL_PNG, "base64");
  return join(folder, "pixel.png");
}

/** A test that skips unless the app's build has `method`. It is given a function that calls it with an id. */
function testOf(
  method: string,
  name: string,
  run: (parts: { phone: Phone; id: string; call(params?: object): Promise<unknown> }) => Promise<void>,
): void {
  test(name, async ({ phone, marker: id, skip }) => {
    skip(!(await phone.can(method)), `the app's build has no ${method}`);
    // These would stay open on a real phone, where nothing can answer them.
    skip(!phone.simulated && /^(Camera|Scanner)\./.test(method), "Appium cannot work a real phone's camera");
    await run({ phone, id, call: (params) => phone.call(method, { id, ...params }) });
  });
}

describe("core", () => {
  testOf("SecureStorage.Set", "secure storage outlives the app's process", async ({ phone, id, call }) => {
    const key = { key: "pushtap-core" };
    await call({ ...key, value: id });
    await phone.kill();
    await phone.foreground();
    expect(await phone.call("SecureStorage.Get", key)).toMatchObject({ value: id });
    await phone.call("SecureStorage.Delete", key);
    expect(await phone.call("SecureStorage.Get", key)).not.toMatchObject({ value: id });
  });

  testOf("Dialog.Alert", "a dialog's button fires ButtonPressed", async ({ phone, id, call }) => {
    await call({ title: "pushtap", message: `Keep ${id}?`, buttons: ["Keep", "Discard"] });
    await expect(phone).toShow(`Keep ${id}?`);
    await phone.tap("Discard");
    await expect(phone).toFire(`${EVENTS}Alert\\ButtonPressed`, { index: 1, label: "Discard", id });
  });

  testOf("Dialog.Toast", "a toast is shown", async ({ phone, id, call }) => {
    await call({ message: `Saved ${id}`, duration: "long" });
    await expect(phone).toShow(`Saved ${id}`);
  });

  testOf("Device.GetInfo", "the device names its platform", async ({ phone, call }) => {
    expect(JSON.parse(Object(await call()).info)).toMatchObject({ platform: phone.platform });
  });

  testOf("Network.Status", "the network's status follows the connection", async ({ phone, call }) => {
    expect(await call()).toMatchObject({ connected: true });
    await phone.setOffline(true);
    expect(await call()).toMatchObject({ connected: false });
  });

  for (const [step, success] of [
    ["match", true],
    ["fail", false],
  ] as const) {
    testOf("Biometric.Prompt", `a biometric ${step} fires Completed`, async ({ phone, id, call }) => {
      await call();
      await phone.biometrics[step]();
      await expect(phone).toFire(`${EVENTS}Biometric\\Completed`, { success, id });
    });
  }

  testOf(
    "Geolocation.GetCurrentPosition",
    "a position fires LocationReceived",
    async ({ phone, id, call }) => {
      await phone.location.set({ latitude: 48.8584, longitude: 2.2945 });
      await call({ fineAccuracy: true });
      if (await phone.isPromptShown()) await phone.answerPrompt("allow");
      const { payload } = await phone.waitForEvent(`${EVENTS}Geolocation\\LocationReceived`, {
        success: true,
        id,
      });
      expect(payload).toMatchObject({ latitude: expect.closeTo(48.8584), longitude: expect.closeTo(2.2945) });
    },
  );

  testOf("Microphone.Start", "a recording fires MicrophoneRecorded", async ({ phone, id, call }) => {
    await call();
    const status = async (): Promise<unknown> => {
      if (await phone.isPromptShown()) await phone.answerPrompt("allow");
      return phone.call("Microphone.GetStatus");
    };
    await expect.poll(status, { timeout: 30_000 }).toMatchObject({ status: "recording" });
    await phone.call("Microphone.Stop");
    await expect(phone).toFire(`${EVENTS}Microphone\\MicrophoneRecorded`, { mimeType: "audio/m4a", id });
  });

  testOf("Camera.GetPhoto", "a photo fires PhotoTaken", async ({ phone, id, call }) => {
    await call();
    await phone.camera.give(picture());
    await expect(phone).toFire(`${EVENTS}Camera\\PhotoTaken`, { mimeType: "image/jpeg", id });
  });

  testOf("Camera.GetPhoto", "leaving the camera fires PhotoCancelled", async ({ phone, id, call }) => {
    await call();
    await phone.camera.cancel();
    await expect(phone).toFire(`${EVENTS}Camera\\PhotoCancelled`, { cancelled: true, id });
  });

  testOf(
    "Camera.PickMedia",
    "a picture from the gallery fires MediaSelected",
    async ({ phone, id, call }) => {
      await call({ mediaType: "image" });
      await phone.camera.give(picture());
      await expect(phone).toFire(`${EVENTS}Gallery\\MediaSelected`, { success: true, count: 1, id });
    },
  );

  testOf("Scanner.Scan", "a code fires CodeScanned", async ({ phone, id, call }) => {
    await call();
    await phone.scanner.scan(`Zoë ${id}`);
    await expect(phone).toFire(`${EVENTS}Scanner\\CodeScanned`, { data: `Zoë ${id}`, format: "qr", id });
  });

  const SCHEDULE = "LocalNotifications.Schedule";
  testOf(
    SCHEDULE,
    "scheduling a local notification fires NotificationScheduled",
    async ({ phone, id, call }) => {
      await call({ title: "pushtap", body: "Never shown", delay: 3600 });
      await expect(phone).toFire("Ikromjon\\LocalNotifications\\Events\\NotificationScheduled", { id });
      await phone.call("LocalNotifications.Cancel", { id });
    },
  );
});
