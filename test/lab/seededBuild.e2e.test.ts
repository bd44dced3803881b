import { describe, expect, test } from "vitest";
import { JOBS, opens, php, sharedApp, writeApp } from "./seededApp.js";

// Bugs that only a build has: in what it drops, in its cached config, and in its persistent runtime.

const CORE = "vendor/nativephp/mobile";
const NATIVEPHP = {
  "vendor/composer/installed.json": () => JSON.stringify([{ name: "nativephp/mobile", version: "3.1.0" }]),
  "vendor/autoload.php": (text) =>
    text.replace("<?php", "<?php require __DIR__.'/nativephp/mobile/Runtime.php';"),
  [`${CORE}/Runtime.php`]: php`namespace Native\Mobile; class Runtime { static $kernel;
    static function boot($app) { $app->instance('request', \Illuminate\Http\Request::capture()); (self::$kernel = $app->make(\Illuminate\Contracts\Http\Kernel::class))->bootstrap(); }
    static function dispatch($request) { return tap(self::$kernel->handle($request), fn ($response) => self::$kernel->terminate($request, $response)); } }`,
  [`${CORE}/resources/androidstudio/app/src/main/java/com/nativephp/mobile/bridge/LaravelEnvironment.kt`]:
    'run("config:cache")',
};

const app = sharedApp((folder) => {
  writeApp(folder, {
    ...NATIVEPHP,
    ...JOBS,
    ".env": "MAPS_SECRET=key\nSHOP_NAME=Shop\nDB_PASSWORD=unused\nUNUSED_SECRET=unused",
    "config/nativephp.php":
      "return ['cleanup_exclude_files' => ['resources/data', 'public/*.svg', 'app/Debug.php', 'notes']];",
    "config/services.php": `return ['shop' => env('SHOP_NAME'), 'api' => env('API'), 'maps' => ['secret' => env('MAPS_SECRET')], 'other' => ['secret' => env('UNUSED_SECRET')]];`,
    "resources/data/prices.txt": "Done",
    "resources/prices.zip": "",
    "public/logo.svg": "<svg/>",
    "notes/unused.txt": "",
    "app/Debug.php": "namespace App; class Debug {}",
    "app/Job.php": php`namespace App; class Job implements \Illuminate\Contracts\Queue\ShouldQueue { static $user; function handle() { throw new \Exception('Worked'); } }`,
    "routes/web.php": php`$get = app('router')->any(...);
      $get('/', fn () => 'Home');
      $get('/secret', fn () => 'Key: '.config('services.maps.secret'));
      $get('/env/{name}', fn ($name) => 'Value: '.env($name));
      $get('/config', fn () => config('services.shop').' at '.config('services.api'));
      $get('/prices', fn () => 'Prices: '.@file_get_contents(resource_path('data/prices.txt')));
      $get('/zip', fn () => file_get_contents(resource_path('prices.zip')));
      $get('/debug', fn () => new App\Debug);
      $get('/logo', fn () => 'Done <img src="/_assets/logo.svg">');
      $get('/user/{name}', fn ($name) => 'Hello '.(App\Job::$user ??= $name));
      $get('/job', fn () => dispatch(new App\Job) ? 'Done' : '');
      $get('/throw', fn () => throw new Exception('Thrown'));
      $get('/dd', fn () => dd('Dumped'));
      $get('/exit', fn () => exit('Done'));
      $get('/endless', function () { while (true); });
      $get('/echo', fn () => response()->stream(fn () => print(json_encode([request()->method(), request('a'), request()->file('f')?->isValid(), request()->file('f')?->get(), $_COOKIE])), 201, ['Set-Cookie' => ['b=1', 'c=2']]));`,
  });
  return { app: { env: { API: "staging" } } };
});

const hello = (name, shown = name) => opens(`/user/${name}`, `Hello ${shown}`);

describe("a page", () => {
  app.judge([
    [
      "that reads a dropped secret from the config fails",
      opens("/secret", "Key: key"),
      /\nWarning: config\('services.maps.secret'\) lacks MAPS_SECRET/,
    ],
    [
      "that reads a dropped secret with env() fails",
      opens("/env/MAPS_SECRET", "Value: key"),
      /\nWarning: env\('MAPS_SECRET'\) is null.*cleanup_env_keys/,
    ],
    [
      "that calls env() beside a cached config fails",
      opens("/env/SHOP_NAME", "Value: Shop"),
      /\nWarning: env\('SHOP_NAME'\) is null.*caches the config/,
    ],
    [
      "that reads the lab's variable with env() fails too",
      opens("/env/API", "Value: staging"),
      /\nWarning: env\('API'\) is null/,
    ],
    [
      "that reads an excluded file fails",
      opens("/prices"),
      /\nWarning: A build lacks resources.data \(cleanup_exclude_files\)/,
    ],
    ["that reads a zip file fails", opens("/zip"), /\nWarning: A build lacks resources.prices.zip/],
    [
      "that uses an excluded class fails, without a word of unused files",
      opens("/debug"),
      /^(?!.*lacks notes).*A build lacks app.Debug.php/s,
    ],
    [
      "that shows an excluded image is warned of",
      opens("/logo"),
      /^passed\n.*A build lacks public.logo.svg/s,
    ],
    ["that reads its settings from the config passes", opens("/config", "Shop at staging")],
  ]);
});

describe("in the persistent runtime", () => {
  app.judge([
    [
      "a static property that keeps a user fails",
      (phone) => hello("Ada")(phone).then(() => hello("Bo")(phone)),
      /Hello Ada/,
    ],
    ["the next test starts without it", hello("Bo")],
    [
      "a killed app forgets it",
      async (phone) => {
        await hello("Ada")(phone);
        await phone.kill();
        await phone.foreground();
        await hello("Bo")(phone);
      },
    ],
    ["an exception fails", opens("/throw"), /^PHP threw Exception: Thrown/],
    ["a queued job is worked", opens("/job"), /^The job App.Job failed with Exception: Worked/],
    [
      "dd() fails, and its dump shows",
      opens("/dd", "Dumped"),
      /^The request GET .dd stopped at dd\(\)\.\n {2}at routes.web.php:13(\nWarning.*)*$/,
    ],
    ["an answer by exit passes", (phone) => opens("/exit")(phone).then(() => hello("Ada")(phone))],
    [
      "an endless request fails",
      (phone) => app.hurry(phone).then(() => opens("/endless")(phone)),
      /^The request GET .endless had not ended.*\n {2}at routes.web.php:15/,
    ],
  ]);

  const upload = new FormData();
  upload.set("f", new Blob(["Zoë"]), "a.txt");
  test.for([
    ["an upload", { method: "POST", body: upload }, ["POST", null, true, "Zoë", []]],
    [
      "JSON",
      { method: "POST", body: '{"a":1}', headers: { "content-type": "application/json" } },
      ["POST", 1, null, null, []],
    ],
    [
      "a form and a cookie",
      { method: "PUT", body: new URLSearchParams({ a: "b" }), headers: { cookie: "d=3" } },
      ["PUT", "b", null, null, { d: "3" }],
    ],
  ])("a request with %s arrives whole, and so does its response", async ([, request, seen]) => {
    const response = await fetch(`${app.model.php.origin}/echo`, request);
    expect(response.status).toBe(201);
    expect(response.headers.getSetCookie()).toEqual(["b=1; path=/", "c=2; path=/"]);
    expect(await response.json()).toEqual(seen);
  });
});
