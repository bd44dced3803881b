import { describe, expect, test } from "pushtap/harness";
import { reachableLinkRoute } from "./linkRoute.js";

describe("push notification", () => {
  test("is shown in the background", async ({ phone, push, marker }) => {
    const token = await phone.enroll();
    await phone.background();
    await push.send({ to: { token }, title: "Order shipped", body: `Parcel ${marker} is on its way` });
    await expect(phone).toShowNotification(marker);
  });

  test("is shown with its Unicode while the app is killed", async ({ phone, push, marker }) => {
    const token = await phone.enroll();
    const title = `Zoë's "注文" ${marker}`;
    await phone.kill();
    await push.send({ to: { token }, title, body: "🎉" });
    await expect(phone).toShowNotification(title);
  });

  test("fires no PHP event on receipt", async ({ phone, push, marker }) => {
    const token = await phone.enroll();
    await phone.background();
    await push.send({ to: { token }, title: marker, body: "Just a notification" });
    await expect(phone).toShowNotification(marker);
    await expect(phone).not.toFire();
  });

  test("fires no PHP event on tap", async ({ phone, push, marker }) => {
    const token = await phone.enroll();
    await phone.background();
    await push.send({ to: { token }, title: marker, body: "Just a notification" });
    await phone.tapNotification(marker);
    await expect(phone).not.toFire();
  });

  for (const key of ["url", "link"]) {
    for (const start of ["warm", "cold"]) {
      test(`opens its ${key} on a ${start} tap`, async ({ phone, push, marker, skip }) => {
        const route = await reachableLinkRoute(phone, skip);
        const token = await phone.enroll();
        await (start === "warm" ? phone.background() : phone.kill());
        await push.send({
          to: { token },
          title: marker,
          body: "Tap me",
          data: { [key]: route },
        });
        await phone.tapNotification(marker);
        await expect(phone).toBeAt(route);
      });
    }
  }

  test("sets the badge, and clearBadge resets it", async ({ phone, push, marker }) => {
    phone.only("ios", "Android has no badge count");
    const token = await phone.enroll();
    await phone.background();
    await push.send({ to: { token }, title: marker, body: "3 unread", badge: 3 });
    await expect(phone).toHaveBadge(3);
    await phone.foreground();
    await phone.clearBadge();
    await expect(phone).toHaveBadge(0);
  });

  test("is cancelled by clearBadge", async ({ phone, push, marker }) => {
    phone.only("android", "on iOS clearBadge leaves notifications alone");
    const token = await phone.enroll();
    await phone.background();
    await push.send({ to: { token }, title: marker, body: "To be cleared" });
    await expect(phone).toShowNotification(marker);
    await phone.foreground();
    await phone.clearBadge();
    await expect(phone).not.toShowNotification(marker);
  });
});
