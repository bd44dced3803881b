import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCli, startCli } from "../support/cli.js";
import { LARAVELS, laravelApp } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";
import { card, expectUsable, press, shows, useChromium } from "./browser.js";
import { HOSTILE } from "./support.js";

const openPage = useChromium();
const LONG = { timeout: 240_000 };
const [laravel] = LARAVELS;

/** A page that calls the bridge function whose name is typed into it. */
const FORM = `<input aria-label="Function" onkeydown="event.key === 'Enter' && fetch('/_native/api/call', { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ method: this.value }) })">`;

async function startPhone(app, ...flags) {
  const temporary = scratchFolder();
  const env = { PUSHTAP_LAB_DIR: scratchFolder(), PUSHTAP_PHP: laravel.php, TMPDIR: temporary };
  const cli = startCli(["lab:phone", "--fcm-port", "0", "--json", ...flags], { cwd: app, env });
  await cli.printed(/consoleUrl|"error"/);
  const settings = JSON.parse(cli.seen.stdout);
  const page = await openPage(settings.consoleUrl);
  const screen = card(page, "Screen");
  const pageShows = (text) => page.frameLocator("iframe").getByText(text).waitFor();
  return { ...cli, settings, page, screen, pageShows, temporary };
}

test("a person pushes to the app, taps a notification and sees PHP throw", LONG, async () => {
  const app = laravelApp(laravel, {}, "laravel-app");
  const files = readdirSync(app, { recursive: true });
  const { child, finished, settings, page, screen, pageShows, temporary } = await startPhone(app);
  const [push, timeline] = [card(page, "Push"), card(page, "Timeline")];
  await pageShows("Nothing to sync");
  await shows(timeline, "TokenGenerated");

  // The printed settings reach the phone, even while its app is killed.
  await press(page, "Kill");
  await shows(page.locator(".page-head"), "Killed");
  const event = ["--event", "App\\Events\\SyncNeeded", "--payload"];
  const { FCM_ENDPOINT, FIREBASE_CREDENTIALS, PHONE_TOKEN } = settings;
  const send = (...args) =>
    runCli(["fcm:send", PHONE_TOKEN, ...args], { env: { FCM_ENDPOINT, FIREBASE_CREDENTIALS } });
  expect((await send(...event, '{"sync_id":7}')).code).toBe(0);
  await shows(timeline, '{"sync_id":7}');
  await send(...event, '{"sync_id":"seven"}');
  await shows(timeline, /TypeError: .*must be of type int.*app\/Events\/SyncNeeded\.php:\d+/);

  await push.getByLabel("Title", { exact: true }).fill(HOSTILE);
  await push.getByLabel("Route to open").fill("/orders/9");
  await press(push, "Send");
  const notification = screen.getByRole("button", { name: "onerror=alert(1)" });
  await notification.waitFor();
  await expectUsable(page);
  await notification.click();
  await pageShows("Order 9");

  await press(page, "Home");
  await page.getByRole("combobox", { name: "Notifications" }).selectOption("denied");
  await expect.poll(() => page.getByRole("combobox", { name: "Notifications" }).inputValue()).toBe("denied");
  await send("--title", "Unseen");
  await send(...event, '{"sync_id":8}');
  await shows(timeline, '{"sync_id":8}');
  expect(await screen.getByRole("listitem").count()).toBe(0);

  child.kill("SIGINT");
  expect((await finished).code).toBe(0);
  expect(readdirSync(temporary)).toEqual([]);
  expect(readdirSync(app, { recursive: true })).toEqual(files);
});

test("a person answers the prompt for notifications, and holds tags to the phone", LONG, async () => {
  const app = laravelApp(laravel, { "resources/views/home.blade.php": FORM }, "laravel-app");
  const tagFile = join(app, "tag.json");
  const { page, screen, seen } = await startPhone(app, "--platform", "ios", "--tag", tagFile);
  expect(seen.stderr).toContain(`${tagFile} does not exist`);
  const [tags, timeline] = [card(page, "Tags"), card(page, "Timeline")];
  const callNative = async (method) => {
    await page.frameLocator("iframe").getByLabel("Function").fill(method);
    await page.keyboard.press("Enter");
    await screen.getByRole("alertdialog").waitFor();
  };

  await page.getByRole("combobox", { name: "Notifications" }).selectOption("not_determined");
  await callNative("PushNotification.RequestPermission");
  await press(screen, "Allow");
  await expect.poll(() => page.getByRole("combobox", { name: "Notifications" }).inputValue()).toBe("granted");

  await runCli(["nfc:write", "--url", "https://example.com/from-a-file", "--sim", tagFile]);
  await shows(tags, "from-a-file");
  await press(tags, `Hold ${tagFile} to the phone`);
  await shows(page.getByRole("alert"), "The app is not scanning");
  await callNative("Nfc.ReadTag");
  await shows(screen, "Ready to scan");
  await expectUsable(page);
  await press(tags, `Hold ${tagFile} to the phone`);
  await shows(timeline, /NfcTagRead \{"content":"https:\/\/example.com\/from-a-file"/);

  await tags.getByLabel("A link or a text").fill("SKU:12345");
  await press(tags, "Write a new tag");
  await shows(tags, "Tag 3 SKU:12345");
  await callNative("Nfc.ReadTag");
  await press(tags, "Hold Tag 3 to the phone");
  await shows(timeline, /"content":"SKU:12345","type":"text"/);
  await callNative("Nfc.EraseTag");
  await press(tags, `Hold ${tagFile} to the phone`);
  await shows(timeline, "NfcTagErased");
  expect((await runCli(["nfc:read", "--sim", tagFile, "--json"])).json().content).toBe("");
  expect(await timeline.innerText(), "a change to a tag reloads nothing").not.toContain("killed");
});

test("a folder that is no app is refused with the fix", async () => {
  const env = { PUSHTAP_LAB_DIR: scratchFolder() };
  const result = await runCli(["lab:phone", "--fcm-port", "0", "--json"], { env });
  expect(result.code).toBe(2);
  expect(result.json().error).toEqual({ code: "NO_APP", message: expect.stringContaining("--app") });
});
