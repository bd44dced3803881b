import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createChip } from "../../simulators/nfc/chips.js";
import { endApp } from "../../simulators/phone/simulatedPhone.js";
import { LARAVELS } from "../support/laravel.js";
import { JOBS, migration, php } from "./seededApp.js";
import { addPackages, appWith, openPhone } from "./virtualApps.js";
import { testVirtualApp } from "./virtualAppTests.js";

testVirtualApp(LARAVELS.at(-1));

test("the build holds the registered plugins, under their own names and with their own rules", async () => {
  const manifest = (names, events = []) =>
    JSON.stringify({
      namespace: "Acme",
      events,
      bridge_functions: names.map((name) => ({ name, android: `a.${name}` })),
    });
  const plugin = (name, provider) => ({
    name,
    type: "nativephp-plugin",
    extra: { laravel: { providers: [`App\\${provider}`] } },
  });
  const laravel = LARAVELS[0];
  const app = appWith(laravel, {
    ...Object.fromEntries(
      ["Push", "Tags", "Unused"].map((name) => [
        `app/${name}.php`,
        php`namespace App; class ${name} extends \Illuminate\Support\ServiceProvider {}`,
      ]),
    ),
    "vendor/lumi/nativephp-push/nativephp.json": manifest(["PushNotification.RequestPermission"]),
    "vendor/acme/tags/nativephp.json": manifest(["Tags.StartScan", "Tags.Beep"], ["App\\NfcTagRead"]),
    "vendor/acme/unused/nativephp.json": manifest(["Unused.Run"]),
    "app/Providers/NativeServiceProvider.php": php`namespace App\Providers;
      class NativeServiceProvider { function plugins() { return [\App\Push::class, \App\Tags::class]; } }`,
    "app/NfcTagRead.php":
      "namespace App; class NfcTagRead { function __construct(public $type, ...$more) {} }",
    "app/Pushed.php": "namespace App; class Pushed { function __construct(public array $data) {} }",
    "routes/web.php": php`app('router')->get('/', fn () => 'Home');
      app('router')->get('/bridge', fn () => [
        array_map('nativephp_can', ['Tags.Beep', 'Unused.Run', 'Nfc.ReadTag', 'PushNotification.GetToken']),
        nativephp_call('Unused.Run', '{}'),
        json_decode(nativephp_call('Tags.Beep', '[]'))->code,
        nativephp_call('Tags.StartScan', '{"options":{"timeout":0},"undocumented":1}'),
        nativephp_call('Edge.Set', '{"components":[{"data":{"children":[{"data":{"label":"Cart","url":"/cart"}}]}}]}'),
      ]);`,
    "vendor/nativephp/mobile/resources/androidstudio/app/src/main/java/com/nativephp/mobile/bridge/BridgeFunctionRegistration.kt":
      'registry.register("Edge.Set", EdgeFunctions.Set())',
  });
  const plugins = [
    plugin("lumi/nativephp-push", "Push"),
    plugin("acme/tags", "Tags"),
    plugin("acme/unused", "Unused"),
  ];
  addPackages(app, { name: "nativephp/mobile", version: "3.0.2" }, ...plugins);
  const phone = await openPhone(laravel, app);

  const done = '{"success":true}';
  expect(await (await phone.get("/bridge")).json()).toEqual([
    [true, false, false, false],
    null,
    "NOT_STUBBED",
    done,
    done,
  ]);
  expect(phone.app.nativeItems).toEqual([{ label: "Cart", route: "/cart" }]);
  phone.nfc.setChip(createChip("ntag213"));
  await phone.settle();
  await phone.send("App\\Pushed", '{"id":1}');
  expect(phone.take("event")).toMatchObject([
    { name: "App\\NfcTagRead", payload: { type: "empty" } },
    { name: "App\\Pushed", payload: { data: { payload: '{"id":1}' } } },
  ]);
});

test("an update brings the app's edits and keeps its data, also after an edit that does not boot", async () => {
  const routes = (answer) =>
    `<?php app('router')->get('/', fn () => [${answer}, cache()->increment('visits')]);`;
  const app = appWith(LARAVELS[0], { ...JOBS, "public/old.txt": "old" });
  const phone = await openPhone(LARAVELS[0], app);
  async function update(text) {
    writeFileSync(join(app, "routes/web.php"), text);
    await phone.app.update();
    return (await phone.get("/")).json();
  }
  await endApp(phone, "killed");
  expect(await update(routes("app('db')->table('jobs')->insert(['queue' => 'kept'])"))).toEqual([true, 1]);
  await expect(update("<?php broken(")).rejects.toMatchObject({ code: "APP_NOT_BOOTING" });
  rmSync(join(app, "public/old.txt"));
  const rename = migration("alter table jobs rename to tasks");
  writeFileSync(join(app, "database/migrations/2025_01_01_000000_tasks.php"), `<?php ${rename}`);
  expect(await update(routes("app('db')->table('tasks')->value('queue')"))).toEqual(["kept", 2]);
  expect((await phone.get("/old.txt")).status).toBe(404);
});

test("links stay http although NativePHP takes a Mac for an iPhone", async () => {
  const laravel = LARAVELS[0];
  const app = appWith(laravel, {
    "app/OnMac.php": php`namespace Native\Mobile;
      class OnMac extends \Illuminate\Support\ServiceProvider {
        function register() { $this->app->singleton('url', fn () => throw new \Exception('php://')); }
      }`,
    "routes/web.php": "app('router')->get('/', fn () => url('/a'));",
  });
  const config = join(app, "config/app.php");
  const withProvider = readFileSync(config, "utf8")
    .replace("merge([", php`merge([Native\Mobile\OnMac::class, `)
    .replace("return [", "require_once __DIR__.'/../app/OnMac.php'; return [");
  writeFileSync(config, withProvider);
  const phone = await openPhone(laravel, app);
  expect(await (await phone.get("/")).text()).toBe(`${phone.app.php.origin}/a`);
});
