import { describe, expect, test } from "pushtap/harness";
import { NFC_CANCELLED, NFC_ERROR, TAG_READ } from "./events.js";

describe("nfc session", () => {
  test("NFC is available and enabled", async ({ phone }) => {
    expect(await phone.nfc.isAvailable()).toMatchObject({ available: true, enabled: true });
  });

  test("a continuous scan reads tag after tag", async ({ phone, tags, marker }) => {
    await tags.write({ type: "text", text: `first ${marker}` }, "main");
    await tags.write({ type: "text", text: `second ${marker}` }, "second");
    await phone.nfc.read({ keepSessionActive: true });
    await tags.present("main");
    await expect(phone).toFire(TAG_READ, { content: `first ${marker}` });
    await tags.present("second");
    await expect(phone).toFire(TAG_READ, { content: `second ${marker}` });
  });

  test("a plain scan ends with its first tag", async ({ phone, tags, marker }) => {
    await tags.write({ type: "text", text: marker });
    await phone.nfc.read();
    await tags.present();
    await expect(phone).toFire(TAG_READ, { content: marker });
    await tags.present();
    await expect(phone).not.toFire(TAG_READ);
  });

  test("a cancelled scan reads nothing", async ({ phone, tags, marker }) => {
    await tags.write({ type: "text", text: marker });
    await phone.nfc.read();
    await phone.nfc.cancel();
    await tags.present();
    await expect(phone).not.toFire(TAG_READ);
  });

  test("cancel fires NfcCancelled on iOS only", async ({ phone }) => {
    await phone.nfc.read();
    await phone.nfc.cancel();
    if (phone.platform === "ios") await expect(phone).toFire(NFC_CANCELLED);
    else await expect(phone).not.toFire(NFC_CANCELLED);
  });

  test("the alertMessage option shows on iOS, and Android ignores it", async ({ phone, marker }) => {
    await phone.nfc.read({ alertMessage: marker });
    await expect.poll(() => phone.nfc.showsMessage(marker)).toBe(phone.platform === "ios");
    await expect(phone).not.toFire(NFC_ERROR);
  });

  test("dismissing the scan sheet fires NfcCancelled", async ({ phone }) => {
    await phone.nfc.read();
    await phone.nfc.dismissSheet();
    await expect(phone).toFire(NFC_CANCELLED, { reason: expect.any(String) });
  });

  test("a scan can start right after a cancel", async ({ phone, tags, marker }) => {
    await tags.write({ type: "text", text: marker });
    await phone.nfc.read();
    await phone.nfc.cancel();
    await phone.nfc.read();
    await tags.present();
    await expect(phone).toFire(TAG_READ, { content: marker });
  });

  test("the timeout option ends a scan on Android, and iOS ignores it", async ({ phone }) => {
    await phone.nfc.read({ timeout: 1 });
    if (phone.platform === "android") await expect(phone).toFire(NFC_ERROR, { code: "TIMEOUT" });
    else await expect(phone).not.toFire(NFC_ERROR, {}, { timeout: 1500 });
  });

  test("with NFC off, it is available but disabled, and a scan fails", async ({ phone }) => {
    await phone.nfc.turnOff();
    expect(await phone.nfc.isAvailable()).toMatchObject({ available: true, enabled: false });
    await phone.nfc.read();
    await expect(phone).toFire(NFC_ERROR, { code: "NFC_DISABLED" });
  });

  test("openSettings leaves the app for the settings", async ({ phone }) => {
    await phone.nfc.openSettings();
    expect(await phone.state()).toBe("background");
  });
});
