import { once } from "node:events";
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { endApp } from "../../simulators/phone/simulatedPhone.js";
import { scratchFolder } from "../support/scratch.js";
import { JOBS, migration, php } from "./seededApp.js";
import { appWith, contentsOf, openPhone } from "./virtualApps.js";

export const NOTE = "App\\Events\\Note";
export const NOTE_CLASS = {
  "app/Events/Note.php": php`namespace App\Events;
    class Note { public function __construct(public string $text, public int $id = 0) {} }`,
};

export function testVirtualApp(laravel) {
  test("an event takes the page's path in front, and a runtime of its own otherwise", async () => {
    const app = appWith(laravel, {
      ...NOTE_CLASS,
      "routes/web.php": php`
        app('events')->listen(fn (App\Events\Note $note) => cache()->forever('seen', PHP_SAPI." {$note->id}"));
        app('router')->get('/seen', fn () => cache('seen'));
        app('router')->get('/', fn () => '<script>
          var heard = [], Livewire = { dispatch: (name, payload) => heard.push([name, Object.keys(payload).join()]) };
          addEventListener("load", () => Native.on("App\\\\Events\\\\Note", ({ id }) => heard.push(["Native.on", id])));
        </script>');`,
    });
    const phone = await openPhone(laravel, app);
    const seen = async () => (await phone.get("/seen")).text();
    const heard = () => phone.browser.run("return heard.splice(0)", []);
    await heard();

    await phone.send(NOTE, '{"text":" hi ","id":1}');
    expect(phone.take("event")).toMatchObject([{ name: NOTE, payload: { text: "hi" }, via: "page" }]);
    expect(await seen()).toBe("cli-server 1");
    expect(await heard()).toEqual([
      ["Native.on", 1],
      [`native:${NOTE}`, "text,id"],
    ]);

    phone.device.goHome();
    await phone.send(NOTE, '{"text":" hi ","id":2}');
    expect(phone.take("event")).toMatchObject([{ payload: { text: " hi " }, via: "background" }]);
    expect([await seen(), await heard()]).toEqual(["cli 2", []]);

    await endApp(phone, "killed");
    await phone.send(NOTE, '{"text":"","id":1234567890123456789}');
    expect(await seen()).toBe("cli 1234567890123456789");
    await phone.send("App\\Events\\Missing", "{}");
    expect(phone.take("warning")).toMatchObject([
      { text: expect.stringMatching(/App.Events.Missing does not exist/) },
    ]);
  });

  test("the app reaches nothing of its .env or its config, and its folder stays as it was", async () => {
    let connections = 0;
    const trap = createServer((socket) => socket.destroy(void connections++)).listen(0, "127.0.0.1");
    onTestFinished(() => trap.close());
    await once(trap, "listening");
    const at = `'host' => '127.0.0.1', 'port' => ${trap.address().port}`;
    const outside = scratchFolder({ "shared.sqlite": "" });
    const app = appWith(laravel, {
      ".env": `DB_DATABASE=${outside}/shared.sqlite\nDB_URL=sqlite:///${outside}/shared.sqlite\nAPP_CONFIG_CACHE=bootstrap/old.php\nGREETING=hello`,
      "bootstrap/old.php": "throw new Exception('The cached config was read');",
      "bootstrap/cache/config.php": "throw new Exception('The cached config was read');",
      "database/database.sqlite": "not a database",
      "database/migrations/2024_01_01_000000_notes.php": migration("create table notes (text)"),
      "config/database.php": `return ['default' => 'main', 'migrations' => 'migrations', 'redis' => ['default' => [${at}]], 'connections' => [
        'main' => ['driver' => 'pgsql', ${at}, 'database' => 'shop'],
        'shared' => ['driver' => 'sqlite', 'url' => env('DB_URL'), 'database' => '${outside}/shared.sqlite'],
        'shipped' => ['driver' => 'sqlite', 'database' => __DIR__.'/../database/catalogue.sqlite']]];`,
      "database/catalogue.sqlite": "",
      "config/cache.php": `return ['default' => 'redis', 'stores' => ['redis' => ['driver' => 'redis']]];`,
      "config/queue.php": `return ['default' => 'own', 'connections' => ['own' => ['driver' => 'background']]];`,
      "config/mail.php": `return ['default' => 'smtp', 'from' => ['address' => 'a@example.com', 'name' => 'A'], 'mailers' => ['smtp' => ['transport' => 'smtp', ${at}]]];`,
      "config/logging.php": `return ['default' => 'own', 'channels' => ['own' => ['driver' => 'single', 'path' => '${outside}/own.log']]];`,
      "config/filesystems.php": `return ['default' => 'own', 'disks' => ['own' => ['driver' => 'local', 'root' => '${outside}/disk']]];`,
      "app/Job.php": php`namespace App; class Job implements \Illuminate\Contracts\Queue\ShouldQueue { function handle() { logger('The job ran'); } }`,
      "packages/tool/src/save.php": "touch(__DIR__.'/saved');",
      "routes/web.php": php`
        app('router')->get('/', fn () => app('db')->table('notes')->count().' '.cache('count', 0));
        app('router')->get('/redis', fn () => app('redis')->connection()->get('key'));
        app('router')->get('/touch', function () {
            app('db')->table('notes')->insert(['text' => 'a']);
            config(['database.connections.late' => ['driver' => 'sqlite', 'database' => '${outside}/shared.sqlite']]);
            app('db')->connectUsing('built', ['driver' => 'pgsql', ${at}, 'database' => 'shop']);
            foreach (['shared', 'shipped', 'late', 'built'] as $name) app('db')->connection($name)->statement('create table t (a)');
            cache()->increment('count');
            dispatch(new App\Job);
            app('mailer')->raw('Dear customer', fn ($mail) => $mail->to('b@example.com'));
            app('filesystem')->put('a.txt', 'a');
            foreach ([base_path('a'), public_path('a'), storage_path('a'), __DIR__.'/a', config('own.file')] as $path) touch($path);
            require base_path('vendor/acme/tool/src/save.php');
            return [env('GREETING'), basename(app('db')->connection('shipped')->getDatabaseName())];
        });`,
    });
    writeFileSync(join(app, "config/own.php"), `<?php return ['file' => '${app}/hard-coded'];`);
    mkdirSync(join(app, "vendor/acme"));
    symlinkSync("../../packages/tool", join(app, "vendor/acme/tool"));
    symlinkSync("..", join(app, "app/loop"));
    symlinkSync("nowhere", join(app, "app/broken"));
    const before = [contentsOf(app), contentsOf(outside)];

    const [first, second] = await Promise.all([openPhone(laravel, app), openPhone(laravel, app, "ios")]);
    const counts = async (phone) => (await phone.get("/")).text();
    const answer = await (await first.get("/touch")).text();
    expect(first.take("exception")).toEqual([]);
    expect(JSON.parse(answer)).toEqual(["hello", "catalogue.sqlite"]);
    expect(first.app.takeLaravelLog()).toMatch(/The job ran.*Dear customer/s);
    expect([await counts(first), await counts(second)]).toEqual(["1 1", "0 0"]);
    await first.get("/redis");
    expect(first.take("exception")).toMatchObject([
      { message: expect.stringMatching(/A phone has no Redis/) },
    ]);
    await first.app.uninstall();
    expect(await counts(first)).toBe("0 0");

    await first.close();
    expect([contentsOf(app), contentsOf(outside)]).toEqual(before);
    expect([connections, existsSync(first.app.php.folder)]).toEqual([0, false]);
  });

  test("an exception is seen wherever it happens, and one that the app handles is not", async () => {
    const app = appWith(laravel, {
      ...NOTE_CLASS,
      ...JOBS,
      "app/Quiet.php": php`namespace App; class Quiet extends \Exception { function report() {} }`,
      "app/Job.php": php`namespace App; class Job implements \Illuminate\Contracts\Queue\ShouldQueue {
        function handle() { throw new \OverflowException('job'); } }`,
      "resources/views/broken.blade.php": "<p>\n{{ intdiv(1, 0) }}</p>",
      "routes/web.php": php`$get = app('router')->get(...);
        $get('/', fn () => 'Home');
        $get('/view', fn () => view('broken'));
        $get('/query', fn () => app('db')->table('missing')->get());
        $get('/quiet', fn () => throw new App\Quiet('quiet'));
        $get('/fatal', function () { ini_set('memory_limit', '32M'); str_repeat('a', 1 << 26); });
        $get('/later', function () { app()->terminating(fn () => usleep(300_000) ?? throw new RangeException('later')); });
        $get('/job', function () { dispatch(new App\Job); });
        $get('/handled', fn () => rescue(fn () => throw new Exception('handled'), 'Sorry'));
        $get('/forbidden', fn () => abort(403));
        app('events')->listen(fn (App\Events\Note $note) => abort(404, $note->text));`,
    });
    const phone = await openPhone(laravel, app);
    const thrown = () =>
      phone.take("exception").map((each) => `${each.class.split("\\").at(-1)} ${each.file}:${each.line}`);
    const seen = {};
    for (const route of [
      "view",
      "query",
      "quiet",
      "fatal",
      "later",
      "job",
      "handled",
      "forbidden",
      "nowhere",
    ]) {
      await phone.device.launch(`/${route}`);
      await phone.settle();
      seen[route] = thrown();
    }
    for (const state of ["in front", "in the background"]) {
      await phone.send(NOTE, '{"text":"gone"}');
      seen[`listener ${state}`] = thrown();
      await phone.send(NOTE, '{"text":[]}');
      seen[`constructor ${state}`] = thrown();
      phone.device.goHome();
    }
    expect(seen).toEqual({
      view: ["DivisionByZeroError resources/views/broken.blade.php:2"],
      query: ["QueryException routes/web.php:4"],
      quiet: ["Quiet routes/web.php:5"],
      fatal: ["ErrorException routes/web.php:6"],
      later: ["RangeException routes/web.php:7"],
      job: ["OverflowException app/Job.php:2"],
      handled: [],
      forbidden: [],
      nowhere: [],
      "listener in front": ["NotFoundHttpException routes/web.php:11"],
      "constructor in front": ["TypeError app/Events/Note.php:2"],
      "listener in the background": ["NotFoundHttpException routes/web.php:11"],
      "constructor in the background": ["TypeError app/Events/Note.php:2"],
    });
    const log = phone.app.takeLaravelLog();
    expect(log.match(/ERROR: App.Events.Note::__construct/g)).toHaveLength(2);
    expect(log).toContain(`${app}/app/Events/Note.php`);
    expect(phone.app.takeLaravelLog()).toBe("");
  });

  test("the page gets static files, stored files and Vite's build, and other sites get nothing", async () => {
    const entry = "resources/js/app.js";
    const app = appWith(laravel, {
      "public/hot": "http://127.0.0.1:1",
      "public/build/manifest.json": JSON.stringify({
        [entry]: { file: "assets/app-1.js", src: entry, isEntry: true },
      }),
      "public/build/assets/app-1.js": "document.title = 'Built'",
      "public/css/a b.css": "h1 { color: rgb(1, 2, 3) }",
      "resources/views/home.blade.php": `@vite('${entry}') <link rel="stylesheet" href="/css/a%20b.css"><h1>Hi</h1>`,
      "routes/web.php": php`
        app('router')->get('/', fn () => touch(storage_path('app/public/photo.jpg')) ? view('home') : '');
        app('router')->get('/app.js', fn () => 'A route');`,
    });
    const phone = await openPhone(laravel, app);
    const script =
      "return [document.title, getComputedStyle(document.querySelector('h1')).color, innerHeight > innerWidth]";
    expect(await phone.browser.run(script, [])).toEqual(["Built", "rgb(1, 2, 3)", true]);
    const status = async (route, init) => (await phone.get(route, init)).status;
    const routes = ["/_assets/storage/photo.jpg", "/app.js", "/_assets/missing.png", "/..%2fcomposer.json"];
    expect(await Promise.all(routes.map((route) => status(route)))).toEqual([200, 200, 404, 404]);
    expect(await status("/", { headers: { origin: "http://127.0.0.1:1" } })).toBe(403);

    await phone.device.launch("https://shop.invalid/app.js?a=1");
    expect(await phone.browser.run("return location.href", [])).toBe(`${phone.app.php.origin}/app.js?a=1`);
  });
}
