import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { runCli } from "../support/cli.js";
import { LARAVELS, laravelApp } from "../support/laravel.js";
import { runOnVirtualPhone } from "./virtualRun.js";

vi.setConfig({ testTimeout: 400_000 });
const laravel = LARAVELS.at(-1);

const eventClass = (name, parameters, body = "") => ({
  [`app/Events/${name}.php`]: `<?php namespace App\\Events;\nclass ${name} {\n  public function __construct(${parameters}) { ${body} } }`,
});

const manifest = (namespace, ...names) =>
  JSON.stringify({
    namespace,
    bridge_functions: names.map((name) => ({
      name: `${namespace}.${name}`,
      android: `a.${name}`,
      ios: name,
    })),
  });

/** Like Livewire, this page hands each event to a handler in a request of its own, which comes late. */
const FORM = `<input id="name"><button hidden>Hidden</button><button id="off" disabled>Off</button>
<button id="weigh" onclick="weigh()">Weigh</button><p id="weight">No weight</p>
<script>
  const post = (url, body) => fetch(url, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json", "X-Livewire": "" } });
  async function weigh() {
    const { data, code } = await (await post("/weigh", { name: document.getElementById("name").value })).json();
    document.getElementById("weight").textContent = code ?? data;
  }
  document.addEventListener("native-event", ({ detail }) => detail.payload.order_id && post("/handler", detail.payload));
</script>`;

const ROUTES = String.raw`<?php
use Illuminate\Support\Facades\Route;
Route::get('/', fn () => 'Home');
Route::get('/form', fn () => file_get_contents(base_path('form.html')));
Route::get('/broken', fn () => throw new LogicException('Broken <page>'));
Route::post('/handler', fn () => usleep(700_000) ?? app()->call(fn (int $orderId) => null, request()->all()));
Route::post('/weigh', function () {
    $answer = json_decode(nativephp_call('Scale.Weigh', json_encode(request()->all())), true);
    return isset($answer['code']) ? $answer : ['data' => "{$answer['grams']} g"];
});`;

function shopWithScale() {
  const files = {
    ...eventClass("Note", "public string $text"),
    ...eventClass("Alert", "public bool $urgent"),
    ...eventClass("Ordered", "public int $order_id"),
    ...eventClass("Refused", "", 'throw new \\DomainException("No");'),
    "form.html": FORM,
    "routes/web.php": ROUTES,
    "packages/scale/nativephp.json": manifest("Scale", "Weigh"),
    "printer.json": manifest("Printer", "Print"),
  };
  const app = laravelApp(laravel, files, "laravel-app");
  const path = join(app, "vendor/composer/installed.json");
  const installed = JSON.parse(readFileSync(path, "utf8"));
  installed.packages.push({
    name: "acme/scale",
    type: "nativephp-plugin",
    "install-path": "../../packages/scale",
  });
  writeFileSync(path, JSON.stringify(installed));
  return app;
}

const TESTS = String.raw`
const [NOTE, ALERT] = ["App\\Events\\Note", "App\\Events\\Alert"];
const send = async ({ phone, push }, event, payload) => push.send({ to: { token: await phone.enroll() }, event, payload });

test("PHP's values", async ({ phone, push }) => {
  await send({ phone, push }, ALERT, { urgent: 1 });
  await expect(phone).toFire(ALERT, { urgent: true });
  await expect(phone).not.toFire(ALERT);
  await phone.background();
  await phone.emit(NOTE, { text: " hi\n" });
  await expect(phone).toFire(NOTE, { text: " hi\n" });
});
test("trimmed", async ({ phone, push }) => {
  await send({ phone, push }, NOTE, { text: " hi\n" });
  await phone.waitForEvent(NOTE, { text: "hi" });
  await expect(phone).toFire(NOTE, { text: " hi\n" }, { timeout: 0 });
});
test("empty", async ({ phone, push }) => {
  await send({ phone, push }, NOTE, { text: "" });
  await expect(phone).toFire(NOTE, { text: "" });
});
test("wrong type in the background", async ({ phone }) => {
  await phone.kill();
  await phone.emit("App\\Events\\Ordered", { order_id: "abc" });
  await expect(phone).toFire("App\\Events\\Ordered");
});
test("late handler", async ({ phone }) => {
  await phone.visit("/form");
  await phone.emit("App\\Events\\Ordered", { order_id: 1 });
  await expect(phone).toFire("App\\Events\\Ordered");
});
test("broken page", ({ phone }) => phone.visit("/broken"));
test("expected exception", async ({ phone }) => {
  await phone.emit("App\\Events\\Refused");
  expect(await phone.takeExceptions()).toMatchObject([{ class: "DomainException", file: "app/Events/Refused.php", line: 3 }]);
});
test("missing route", async ({ phone, push }) => {
  const token = await phone.enroll();
  await phone.background();
  await push.send({ to: { token }, title: "Hello", url: "/nowhere" });
  await phone.tapNotification("Hello");
  await expect(phone).toBeAt("/nowhere");
});
test("whole text", async ({ phone, tags }) => {
  await phone.nfc.writeText(" two\n");
  await tags.present();
  await phone.waitForEvent("Nativephp\\Nfc\\Events\\NfcTextWritten");
  expect((await tags.read()).records).toMatchObject([{ text: " two\n" }]);
});
test("stubs", async ({ phone }) => {
  expect([await phone.can("Scale.Weigh"), await phone.can("Scale.Tare")]).toEqual([true, false]);
  await phone.visit("/form");
  await phone.stub("Scale.Weigh", { grams: 5 });
  await phone.click("#weigh");
  await expect(phone).toShow(/\b5 g/);
  await phone.stub("Scale.Weigh", async ({ name }) => {
    await phone.emit(NOTE, { text: name });
    return { grams: name.length };
  });
  await phone.fill("#name", "Zoë \"<b>");
  await phone.click("#weigh");
  await expect(phone).toShow("8 g");
  await expect(phone).not.toShow("Hidden");
  await expect(phone).toFire(NOTE, { text: "Zoë \"<b>" });
  expect(await phone.calls("Scale.Weigh")).toEqual([{ name: null }, { name: await phone.text("#name") }]);
});
test("stubs end with their test", async ({ phone }) => {
  expect(await phone.calls("Scale.Weigh")).toEqual([]);
  await expect(phone.call("Scale.Weigh")).rejects.toMatchObject({ code: "NOT_STUBBED" });
});
test("stub throws", async ({ phone }) => {
  await phone.stub("Scale.Weigh", ({ name }) => expect(name, "the name").toBe("b"));
  await phone.call("Scale.Weigh", { name: "a" }).catch(() => {});
});
test("unknown stub", ({ phone }) => phone.stub("Scale.Tare", {}));
test("bad selector", ({ phone }) => phone.click("#["));`;

test("on a virtual phone, what the app's PHP does decides each test", async () => {
  const { summary, outcomes, html } = await runOnVirtualPhone(laravel, shopWithScale(), "android", TESTS);
  const failure = (pattern) => expect.stringMatching(new RegExp(`^failure: .*${pattern.source}`, "s"));
  expect(outcomes).toEqual({
    "PHP's values": "passed",
    trimmed: failure(/payload.text is "hi".*TrimStrings trims "text"/),
    empty: failure(/TypeError.*null given.*at app.Events.Note\.php:3.*ConvertEmptyStringsToNull.*skipWhen/),
    "wrong type in the background": failure(/TypeError.*must be of type int/),
    "late handler": failure(
      /BindingResolutionException.*\$orderId.*at routes.web\.php:6\nWarning: .*handler got status 500/,
    ),
    "broken page": "failure: PHP threw LogicException: Broken <page>\n  at routes/web.php:5",
    "expected exception": "passed",
    "missing route": failure(/\/nowhere with status 404/),
    "whole text": "passed",
    stubs: "passed",
    "stubs end with their test": "passed",
    "stub throws": failure(/the name: expected 'a' to be 'b'/),
    "unknown stub": failure(/Scale\.Tare is not in the app's build/),
    "bad selector": failure(/is not a CSS selector/),
  });
  expect(summary).toMatchObject({ simulated: true, virtual: true, labFaults: 0 });
  const broken = html.split("<section").find((section) => section.includes("broken page</h3>"));
  expect(broken).toMatch(/PHP stack trace.*Laravel log.*ERROR: Broken .*data:image\/png;base64,iVBOR/s);
  expect(broken).not.toContain("orderId");
});

test("lab:init leads to a passing virtual run, and a plugin's suite fails without the plugin", async () => {
  const options = { cwd: shopWithScale(), env: { PUSHTAP_PHP: laravel.php } };
  const init = await runCli(["lab:init", "--plugin", "printer.json", "--plugin", "packages/scale"], options);
  const [, suggested] = /"npx pushtap (lab:run [^"]+)"/.exec(init.stdout);
  const onOnePhone = ["--phone", "virtual-ios", "--timeout", "60", "--json"];
  const first = await runCli([...suggested.split(" "), ...onOnePhone], options);
  expect(first.json(), first.stderr).toMatchObject({ passed: 2, failed: 0, skipped: 0, virtual: true });

  const plugins = await runCli(["lab:run", "--virtual", "Plugin.test.ts", ...onOnePhone], options);
  expect(plugins.json(), plugins.stderr).toMatchObject({ passed: 1, failed: 1 });
  expect(plugins.stderr).toContain("Printer.Print is not in the build");
});
