import { expect, test } from "pushtap/harness";

test("a killed app still syncs", async ({ phone, push }) => {
  const token = await phone.enroll();
  await phone.kill();
  await push.send({ to: { token }, event: "App\\Events\\SyncNeeded", payload: { sync_id: 42 } });
  await expect(phone).toFire("App\\Events\\SyncNeeded", { sync_id: 42 });
});
