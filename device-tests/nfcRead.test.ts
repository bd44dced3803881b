import { describe, expect, type LabFixtures, test } from "pushtap/harness";
import { TAG_READ } from "./events.js";

async function scan({ phone, tags }: Pick<LabFixtures, "phone" | "tags">): Promise<void> {
  await phone.nfc.read();
  await tags.present();
}

describe("nfc, the phone reads", () => {
  test("a URL", async ({ phone, tags, marker }) => {
    const uri = `https://example.com/${marker}`;
    await tags.write({ type: "uri", uri });
    await scan({ phone, tags });
    await expect(phone).toFire(TAG_READ, { type: "url", content: uri });
  });

  test("text in Unicode", async ({ phone, tags, marker }) => {
    const text = `Grüße 注文 🎉 ${marker}`;
    await tags.write({ type: "text", text, languageCode: "de" });
    await scan({ phone, tags });
    await expect(phone).toFire(TAG_READ, { type: "text", content: text });
  });

  test("a vCard, which iOS calls by its MIME type", async ({ phone, tags, marker }) => {
    await tags.write({
      type: "vcard",
      vcard: { firstName: "Front", lastName: "Desk", organization: marker },
    });
    await scan({ phone, tags });
    const type = phone.platform === "ios" ? "text/vcard" : "vcard";
    await expect(phone).toFire(TAG_READ, { type, content: expect.stringContaining(marker) });
  });

  test("a MIME record of over 255 bytes", async ({ phone, tags, marker }) => {
    const data = JSON.stringify({ marker, padding: "x".repeat(260) });
    await tags.write({ type: "mime", mimeType: "application/json", data });
    await scan({ phone, tags });
    await expect(phone).toFire(TAG_READ, { type: "application/json", content: data });
  });

  test("an application record", async ({ phone, tags, marker }) => {
    phone.only("android", "application records are Android's");
    const packageName = `com.example.${marker}`;
    await tags.write({ type: "aar", packageName });
    await scan({ phone, tags });
    await expect(phone).toFire(TAG_READ, { type: "aar", content: packageName });
  });

  test("a Wi-Fi network", async ({ phone, tags, marker }) => {
    await tags.write({ type: "wifi", ssid: marker, password: "not-a-secret", security: "WPA2" });
    await scan({ phone, tags });
    await expect(phone).toFire(TAG_READ, { type: "application/vnd.wfa.wsc" });
  });

  test("an erased tag as empty", async ({ phone, tags }) => {
    await tags.erase();
    await scan({ phone, tags });
    await expect(phone).toFire(TAG_READ, { type: "empty" });
  });

  test("a tag's details, and its id on Android only", async ({ phone, tags, marker }) => {
    await tags.write({ type: "text", text: marker });
    const { tagId } = await tags.read();
    await scan({ phone, tags });
    const { payload } = await phone.waitForEvent(TAG_READ, {
      content: marker,
      tagInfo: { isWritable: true },
    });
    const digits = (id?: string | null): string => (id ?? "").replace(/[^\da-f]/gi, "").toLowerCase();
    expect(digits(payload.tagId)).toBe(phone.platform === "ios" ? "" : digits(tagId));
    expect(payload.tagInfo?.usedSize).toBeGreaterThan(marker.length);
    expect(payload.tagInfo?.capacity).toBeGreaterThanOrEqual(400);
  });
});
