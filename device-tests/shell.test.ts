import { describe, expect, test } from "pushtap/harness";
import { TOKEN_GENERATED } from "./events.js";
import { reachableLinkRoute } from "./linkRoute.js";

describe("shell", () => {
  test("refuses a bridge function that does not exist", async ({ phone }) => {
    await expect(phone.call("Pushtap.NoSuchFunction")).rejects.toMatchObject({
      code: expect.stringMatching(/^(METHOD_NOT_FOUND|FUNCTION_NOT_AVAILABLE)$/),
    });
  });

  test("delivers events to the page after a navigation", async ({ phone, marker, skip }) => {
    skip(
      phone.virtual && !(await phone.can("PushNotification.RequestPermission")),
      "the app has no push plugin",
    );
    await phone.setPermission("granted");
    await phone.visit(phone.app.linkRoute);
    await phone.requestPermission({ id: marker });
    await expect(phone).toFire(TOKEN_GENERATED, { id: marker }, { via: "webview" });
  });

  test("opens a deep link", async ({ phone, skip }) => {
    const { scheme } = phone.app;
    skip(!scheme, "the lab file gives no app.scheme");
    const linkRoute = await reachableLinkRoute(phone, skip);
    await phone.background();
    await phone.openLink(`${scheme}:/${linkRoute}`);
    await expect(phone).toBeAt(linkRoute);
  });

  test("opens the route of each native item", async ({ phone, skip }) => {
    skip(phone.app.nativeItems.length === 0, "the lab file lists no app.nativeItems");
    for (const { label, route } of phone.app.nativeItems) {
      await phone.tapNative(label);
      await expect(phone).toBeAt(route);
      await phone.visit(phone.app.home);
    }
  });
});
