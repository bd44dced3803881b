import { expect, test } from "vitest";
import { appWith, openPhone } from "../lab/virtualApps.js";
import { installBackend } from "../laravel/support.js";
import { LARAVELS } from "../support/laravel.js";
import { API_KEY, startApi } from "../support/push.js";

test("a tap on a tracked push in the example app is counted for its user at the example backend", async () => {
  const laravel = LARAVELS.at(-1);
  const { url, api, fcm } = await startApi();
  const backend = await installBackend(laravel, { settings: { PUSHTAP_URL: url, PUSHTAP_API_KEY: API_KEY } });
  await backend.migrate();
  const services = `return ['backend' => ['url' => '${await backend.listen()}']];`;
  const phone = await openPhone(
    laravel,
    appWith(laravel, { "config/services.php": services }),
    "android",
    fcm,
  );
  const { page } = phone.browser.tab;
  await phone.device.launch("/account");
  await page.getByLabel("Email").fill("demo@example.com");
  await page.getByLabel("Password").fill("demo");
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.getByText("You are signed in.").waitFor();
  phone.device.goHome();

  const id = await backend.evaluate(
    "return Pushtap::send(42, PushtapMessage::create()->title('Ready')->url('/orders/7')->track())->id;",
  );
  const opens = async () => (await api("GET", `/v1/sends/${id}`)).body.opened;
  await expect.poll(() => phone.push.notifications).toHaveLength(1);
  expect(await opens()).toBe(0);
  await phone.push.tap(phone.push.notifications[0]);
  await page.getByRole("heading", { name: "Order 7" }).waitFor();
  await expect.poll(opens).toBe(1);
  expect(await backend.evaluate("return Pushtap::user(42)['sends'];")).toMatchObject([
    { id, outcome: "accepted", openedAt: expect.any(String) },
  ]);
});
