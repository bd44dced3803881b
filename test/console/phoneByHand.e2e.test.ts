import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, rmSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { reloadOnSave } from "../../server/phone/reloadOnSave.js";
import { packagePath } from "../../src/packagePath.js";
import { addPackages } from "../lab/virtualApps.js";
import { card, expectUsable, press, shows } from "./browser.js";
import { laravel, useHandPhone } from "./handPhone.js";

const SYNC = "App\\Events\\SyncNeeded";
const PAGE = `<!doctype html><meta name="viewport" content="width=device-width"><body style="margin:0">
<input aria-label="Name" style="display:block;height:40px"><input aria-label="Copy">
<select aria-label="Size"><option>S<option>M</select><input type="file" aria-label="File">
<a href="/page?second">Next</a> <a href="/page" target="_blank">Window</a> <a href="tel:+15550100">Call</a>
<a href="https://example.com/">Site</a> <a href="/away">Redirect</a> <a href="/receipt">Download</a>
<a href="virtual://orders/5">Own link</a>
<button onclick="location.href = 'https://example.com/by-script'">Script</button>
<button onclick="out.value = confirm('Delete it?')">Delete</button>
<button onclick="missing()">Throw</button>
<button onclick="setTimeout(() => { for (;;); })">Spin</button>
<output id="out"></output><p>Visit {{ $visits }}</p>
<script>
const call = (method, params) => fetch("/_native/api/call", { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ method, params }) });
document.addEventListener("native-event", ({ detail }) => { out.value += JSON.stringify(detail.payload); });
</script>`;
const ROUTES = `
Route::middleware([Illuminate\\Cookie\\Middleware\\EncryptCookies::class, Illuminate\\Session\\Middleware\\StartSession::class])
    ->get('/page', fn () => response()->view('page', ['visits' => session()->increment('visits')])
        ->header('X-Frame-Options', 'DENY')->header('Content-Security-Policy', "frame-ancestors 'none'"));
Route::get('/orders/{id}', fn ($id) => "Order $id");
Route::get('/away', fn () => redirect('https://example.com/login'));
Route::get('/receipt', fn () => response('Paid')->header('Content-Disposition', 'attachment'));
Route::get('/json', fn () => ['note' => '<b>Plain</b>']);
Route::get('/dump', fn () => dd(['secret' => 1]));`;

const running = useHandPhone(({ appFolder, write }) => {
  const autoload = { "psr-4": { "App\\": "app/", "Native\\Mobile\\": "standIn/" } };
  cpSync(packagePath("test/lab/fixtures/nativeScreens"), appFolder, { recursive: true });
  // NativePHP 4.0 has no observers.
  rmSync(join(appFolder, "standIn/Edge/TreeObservers.php"));
  write({ "composer.json": JSON.stringify({ autoload }), "resources/views/page.blade.php": PAGE });
  appendFileSync(join(appFolder, "routes/web.php"), ROUTES);
  execFileSync(laravel.composer, ["dump-autoload", "--quiet"], { cwd: appFolder });
});

const frameOf = (page) => page.frames()[1];
const push = (payload, event = SYNC) => running.api("/pushes", { event, payload });
const entries = (pattern) => running.timeline.entries.filter(({ title }) => pattern.test(title));

/** Opens the page, and returns a way to call the bridge from it. */
async function openPage() {
  const opened = await running.openConsole("/page");
  await opened.app.getByText("Visit").waitFor();
  const call = (...args) => frameOf(opened.page).evaluate(`call(...${JSON.stringify(args)}).then(() => {})`);
  return { ...opened, call, out: opened.app.locator("output") };
}

test("the keyboard, the clipboard and form controls work as in a browser", async () => {
  const { page, app } = await openPage();
  await app.getByLabel("Name").click();
  await page.keyboard.type("Ada");
  await page.keyboard.insertText("の");
  for (const key of ["Control+a", "Control+c", "Tab", "Control+v", "Tab", "ArrowDown"])
    await page.keyboard.press(key);
  expect(await app.getByLabel("Copy").inputValue()).toBe("Adaの");
  expect(await app.getByLabel("Size").inputValue()).toBe("M");
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), app.getByLabel("File").click()]);
  expect(chooser.isMultiple()).toBe(false);
});

test("the app's page cannot reach the console or its key", async () => {
  const { page } = await openPage();
  page.removeAllListeners("console");
  const tries = await frameOf(page).evaluate(`Promise.all([
    async () => parent.sessionStorage.length,
    async () => (await fetch("${running.service.url}/v1/phone")).status,
    async () => { top.location = "about:blank"; },
  ].map((attempt) => attempt().catch((error) => error.name)))`);
  expect(tries).toEqual(["SecurityError", "TypeError", "SecurityError"]);
  const visible = await frameOf(page).evaluate(
    "JSON.stringify([localStorage, sessionStorage, document.cookie, document.referrer])",
  );
  expect(visible).not.toContain(running.service.consoleUrl.split("#key=")[1]);
});

test.each([
  ["another host name", { host: "localhost" }],
  ["another origin's page", { origin: "http://127.0.0.1:1" }],
  ["another site's image", { "sec-fetch-site": "cross-site", "sec-fetch-mode": "no-cors" }],
])("the app refuses a request from %s", async (_, headers) => {
  const answer = await new Promise((resolve) =>
    get(`${running.phone.app.php.origin}/page`, { headers }, resolve),
  );
  expect(answer.resume().statusCode).toBe(403);
});

test("another site, a new window, a call and a download leave the app, which stays as it was", async () => {
  const { page, screen, app } = await openPage();
  await app.getByLabel("Name").fill("Kept");
  for (const [name, url] of [
    ["Window", "/page"],
    ["Call", "tel:+15550100"],
    ["Site", "https://example.com/"],
    ["Script", "https://example.com/by-script"],
    ["Redirect", "https://example.com/login"],
    ["Download", "/receipt"],
  ]) {
    await app.getByText(name, { exact: true }).click();
    await shows(screen.getByRole("alertdialog"), `${url} Back`);
    await press(screen, "Back to the app");
    await screen.getByRole("alertdialog").waitFor({ state: "detached" });
  }
  expect(await app.getByLabel("Name").inputValue()).toBe("Kept");
  expect(page.context().pages()).toHaveLength(1);
  await app.getByText("Own link").click();
  await app.getByText("Order 5").waitFor();
});

test("confirm() asks the person", async () => {
  const { page, app, out } = await openPage();
  page.removeAllListeners("dialog").once("dialog", (dialog) => dialog.dismiss());
  await app.getByText("Delete").click();
  await shows(out, "false");
});

test("Kill ends an endless script, and the app opens again", async () => {
  const { page, screen, app } = await openPage();
  await app.getByText("Spin").click({ noWaitAfter: true });
  // This waits for the page, and so holds up the phone.
  void running.api("/actions", { type: "back" });
  await press(page, "Kill");
  await shows(page.locator(".page-head"), "Killed");
  await screen.locator(".handset-icon").click();
  await app.getByText("Nothing yet").waitFor();
});

test("Back goes to the page before, and from the first page to the home screen", async () => {
  const { page, screen, app } = await openPage();
  await app.getByText("Next").click();
  await shows(screen, "/page?second");
  await press(page, "Back");
  await shows(screen.locator(".handset-bar"), /^\/page$/);
  await press(page, "Back");
  await shows(page.locator(".page-head"), "In the background");
});

test("a page of JSON stays text, and still takes events", async () => {
  const { app } = await running.openConsole("/json");
  await app.getByText("<b>Plain").waitFor();
  await push({ sync_id: 70 });
  await expect.poll(() => entries(/SyncNeeded/)).toHaveLength(1);
});

test("the items of a native bar are readable, and open their routes or leave the app", async () => {
  const { page, screen, app, call } = await openPage();
  const components = [
    { label: "Cart", url: "/orders/2" },
    { label: "Help", url: "https://example.com/help" },
  ];
  await call("Edge.Set", { components });
  await press(screen, "Cart");
  await app.getByText("Order 2").waitFor();
  await expectUsable(page);
  await press(screen, "Help");
  await shows(screen.getByRole("alertdialog"), "https://example.com/help");
});

test("a person answers dialogs, a permission, a fingerprint, the camera and the scanner", async () => {
  const { page, screen, call, out } = await openPage();
  await call("Dialog.Alert", { title: "Sure?", message: "It is gone for good.", buttons: ["Keep", "Drop"] });
  await shows(screen, "It is gone for good.");
  await expectUsable(page);
  await press(screen, "Drop");
  await shows(out, '"label":"Drop"');
  await call("Biometric.Prompt", {});
  await press(screen, "Match");
  await shows(out, '"success":true');
  await call("Camera.GetPhoto", {});
  await press(screen, "Allow");
  const photo = { name: "cat.jpg", mimeType: "image/jpeg", buffer: Buffer.alloc(3_000_000, 1) };
  await screen.getByLabel("Choose a file").setInputFiles(photo);
  await shows(out, /"path":"[^"]+\.jpg"/);
  await call("Scanner.Scan", {});
  await screen.getByLabel("The code's content").fill("SKU-9");
  await page.keyboard.press("Enter");
  await shows(out, '"data":"SKU-9"');
  await call("Dialog.Toast", { message: "Saved", duration: "long" });
  await shows(screen.getByRole("status"), "Saved");
});

test("a person sets the location, and a push waits while the phone is offline", async () => {
  const { page, screen, call, out } = await openPage();
  const settings = card(page, "Settings");
  await settings.getByLabel("Location").selectOption("granted");
  await settings.getByLabel("Latitude, longitude").fill("48.8584, 2.2945");
  await press(settings, "Move");
  await expect.poll(() => running.phone.system.position.latitude).toBe(48.8584);
  await call("Geolocation.GetCurrentPosition", {});
  await shows(out, '"longitude":2.2945');

  await settings.getByLabel("Offline").click();
  await shows(screen, "Offline");
  expect(await frameOf(page).evaluate("navigator.onLine")).toBe(false);
  await push({ sync_id: 71 });
  await running.phone.device.inTurn(() => running.phone.device.app.settle());
  expect(await out.textContent()).not.toContain("sync_id");
  await settings.getByLabel("Offline").click();
  await shows(out, '"sync_id":71');
});

test("the timeline shows script errors, refused calls and dd() once, and can be filtered", async () => {
  const { page, app, call, timeline } = await openPage();
  page.removeAllListeners("pageerror");
  await app.getByText("Throw").click();
  await call("No.Such", { text: "x".repeat(300) });
  await call("Device.GetInfo", {});
  await push({}, "App\\Events\\SyncNeded");
  await shows(timeline, /ReferenceError: missing is not defined \/page:\d+/);
  await shows(timeline, "SyncNeded");
  await running.api("/actions", { type: "open", route: "/dump" });
  await shows(timeline, "dd()");
  for (const pattern of [/missing is not/, /SyncNeded/, /dd\(\)|secret/])
    expect(entries(pattern), `${pattern}`).toHaveLength(1);
  expect(await timeline.innerText()).not.toContain("Device.GetInfo");
  await timeline.getByLabel("Housekeeping").check();
  await shows(timeline, "Device.GetInfo");
  await timeline.getByLabel("Filter").fill("refused");
  await shows(timeline.getByRole("listitem"), /^refused \S.* No\.Such \{"text":"x{71}…$/);
});

test("the timeline shows a 64-bit id exactly", async () => {
  await running.restart("/page");
  await running.api("/actions", { type: "kill" });
  await push('{"sync_id":9007199254740993}');
  await expect.poll(() => entries(/SyncNeeded/)[0]?.detail).toContain("9007199254740993");
});

test("with the tab closed, a push reaches the page once, and the session and the released routes go on", async () => {
  const { page, app } = await openPage();
  const visits = Number(/\d+/.exec(await app.getByText("Visit").textContent()));
  await page.close();
  await expect.poll(() => running.phone.webView.tab).toBeUndefined();
  await push({ sync_id: 72 });
  await expect.poll(() => entries(/SyncNeeded/)).toHaveLength(1);
  await running.api("/input", { type: "click", x: 20, y: 20 });
  await running.api("/input", { type: "text", text: "Typed" });
  const { text, route, image } = await running.api("/screen");
  expect(text).toMatch(new RegExp(`\\{"sync_id":72\\}\\s+Visit ${visits + 1}$`));
  expect({ route, image: image.slice(0, 4) }).toEqual({ route: "/page", image: "/9j/" });
  expect(await running.phone.webView.run("return document.activeElement.value;", [])).toBe("Typed");
});

test("a tab that has lost the page to a script can take it back", async () => {
  const { screen, app } = await openPage();
  await running.api("/screen");
  await press(screen, "Show it here");
  await app.getByText("Visit").waitFor();
});

test("a person fills in a native screen, and Back closes its sheet", async () => {
  const { page, screen, app } = await running.openConsole("/checkout");
  await app.getByLabel("Name").pressSequentially("Ada");
  await app.getByRole("combobox").selectOption("M");
  await app.getByText("For Ada in M").waitFor();
  await app.getByLabel("Review").click();
  await app.getByText("Pay now").waitFor();
  await press(page, "Back");
  await app.getByText("Pay now").waitFor({ state: "detached" });
  await shows(screen.locator(".handset-bar"), "/checkout");
  await page.reload();
  await app.getByText("For Ada in M").waitFor();
});

test("the phone, its buttons and a refusal fit a window of 1280 by 800", async () => {
  const { page } = await openPage();
  await page.setViewportSize({ width: 1280, height: 680 });
  await card(page, "Settings").getByLabel("Deep link's route").fill("orders");
  await page.keyboard.press("Enter");
  await page.evaluate("scrollTo(0, 0)");
  const { y, height } = await page.getByRole("alert").boundingBox();
  expect(y + height).toBeLessThanOrEqual(680);
  expect((await page.getByRole("button", { name: "Kill" }).boundingBox()).y).toBeLessThan(y);
});

test("saving a file reloads the app at its route, also after a save that broke it", async () => {
  const { app, timeline } = await running.openConsole("/orders/3");
  await app.getByText("Order 3").waitFor();
  onTestFinished((await reloadOnSave(running.phone)).close);
  running.write({ "config/broken.php": "<?php return [" });
  await shows(timeline, "broken.php");
  running.write({ "config/broken.php": "<?php return [];" });
  appendFileSync(
    join(running.appFolder, "routes/web.php"),
    "\nRoute::get('/orders/{id}', fn ($id) => \"Parcel $id\");",
  );
  await app.getByText("Parcel 3").waitFor();
});

test("Reload code takes up a plugin that was added", async () => {
  const manifest = { namespace: "Acme", bridge_functions: [{ name: "Acme.Beep", android: "a.Beep" }] };
  running.write({ "vendor/acme/beep/nativephp.json": JSON.stringify(manifest) });
  addPackages(running.appFolder, { name: "acme/beep", type: "nativephp-plugin" });
  expect(running.phone.bridge.can("Acme.Beep")).toBe(false);
  await running.api("/actions", { type: "update" });
  expect(running.phone.bridge.can("Acme.Beep")).toBe(true);
});
