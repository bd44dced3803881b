import { describe, expect, test } from "pushtap/harness";
import { TOKEN_GENERATED } from "./events.js";

describe("push permission", () => {
  test("checking it shows no prompt", async ({ phone }) => {
    await phone.setPermission("not_determined");
    expect(await phone.permission()).toBe("not_determined");
    expect(await phone.isPromptShown()).toBe(false);
  });

  test("denying the prompt gives no token", async ({ phone }) => {
    await phone.setPermission("not_determined");
    await phone.requestPermission();
    await phone.answerPrompt("deny");
    await expect.poll(() => phone.permission()).toBe("denied");
    await expect(phone).not.toFire(TOKEN_GENERATED);
  });

  test("once denied, enrolling neither prompts nor gives a token", async ({ phone }) => {
    await phone.setPermission("denied");
    await phone.requestPermission();
    await expect(phone).not.toFire(TOKEN_GENERATED);
    expect(await phone.isPromptShown()).toBe(false);
  });

  test("allowing the prompt fires TokenGenerated", async ({ phone }) => {
    await phone.setPermission("not_determined");
    await phone.requestPermission();
    await phone.answerPrompt("allow");
    await expect(phone).toFire(TOKEN_GENERATED, { token: expect.stringMatching(/^\S{20,}$/) });
    expect(await phone.permission()).toBe("granted");
  });

  test("once granted, enrolling fires TokenGenerated with its id and no prompt", async ({
    phone,
    marker,
  }) => {
    await phone.setPermission("granted");
    await phone.requestPermission({ id: marker });
    await expect(phone).toFire(TOKEN_GENERATED, { id: marker });
    expect(await phone.isPromptShown()).toBe(false);
  });

  test("getToken gives the enrolled token, also after a restart", async ({ phone }) => {
    const token = await phone.enroll();
    expect(await phone.token(), "getToken").toBe(token);
    await phone.kill();
    await phone.foreground();
    await expect.poll(() => phone.token()).toBe(token);
  });

  test("once revoked, no notification is shown", async ({ phone, push, marker }) => {
    phone.only("android", "iOS forgets the permission only on a reinstall, which ends the token too");
    const token = await phone.enroll();
    await phone.setPermission("denied");
    await phone.background();
    await push.send({ to: { token }, title: marker, body: "Not to be shown" });
    await expect(phone).not.toShowNotification(marker);
  });
});
