import { once } from "node:events";
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, describe, expect, test, vi } from "vitest";
import { JOBS, laravel, migration, opens, php, sharedApp, writeApp } from "./seededApp.js";

// Bugs seeded into one app, beside sound code. All run on one phone, so each also shows that the last did no harm.

const NOTE = "App\\Events\\Note";
const requests = [];
const backend = createServer((_, response) =>
  response.setHeader("access-control-allow-origin", "*").end("Done"),
);
backend.on("connection", () => requests.push("connection"));
afterAll(() => backend.close());

/** Each is the body of a job, of a listener or of a route. */
const CODE = {
  sound: "cache()->increment('runs');",
  dd: "dd('here');",
  exit: "exit;",
  endless: "while (true) {}",
  sleeps: "sleep(3600);",
  crashes: "posix_kill(getmypid(), 11);",
  throws: "throw new RuntimeException('Late');",
  fails: "$this->fail(new DomainException('No stock'));",
  again: "dispatch(new Job('again'));",
  stops: "return false;",
  dumps: "dump('here');",
  recurses: "($f = function () use (&$f) { $f(); })();",
  redeclares: "eval('function strlen() {}');",
  locks: "cache()->lock('sync')->block(0, fn () => request()->has('dd') && dd(1));",
  key: "[]['total'];",
  null: "cache('user')->name();",
  typo: php`new \App\Ordr;`,
  json: "json_decode('{', flags: JSON_THROW_ON_ERROR);",
  column: "app('db')->table('notes')->insert(['txet' => 'a']);",
  unique: "app('db')->table('notes')->insert([['text' => 'a'], ['text' => 'a']]);",
  mysql: "app('db')->select('select now()');",
  binding: php`app(\Psr\Clock\ClockInterface::class);`,
  view: "view('order-page')->render();",
  route: "route('orders.show');",
  disk: "app('filesystem')->disk('photos');",
  closure: "dispatch(new Job('sound', fn () => 1));",
  deferred: "dispatch(new Job('throws'))->afterResponse();",
  caught: "try { dispatch_sync(new Job('throws')); } catch (RuntimeException) {}",
  reported: "require base_path('vendor/acme/tool/report.php');",
  unreported: "require base_path('vendor/acme/tool/throw.php');",
  queue: "dispatch(new Job(request('job')));",
  chain: php`\Illuminate\Support\Facades\Bus::chain([new Job('sound'), new Job('throws')])->dispatch();`,
  high: "dispatch(new Job('sound'))->onQueue('high');",
  redis: "dispatch(new Job('sound'))->onConnection('redis');",
  delayed: "dispatch(new UniqueJob(request('job')))->delay((int) request('seconds'));",
  http: php`\Illuminate\Support\Facades\Http::get(env('BACKEND'));`,
  itself: php`\Illuminate\Support\Facades\Http::get(config('app.url').'/runs');`,
  stream: "file_get_contents(env('BACKEND'));",
  mail: "app('mail.manager')->build(['transport' => 'smtp', 'host' => '127.0.0.1', 'port' => parse_url(env('BACKEND'))['port']])->raw('Hi', fn ($mail) => $mail->from('a@example.com')->to('b@example.com'));",
  built:
    "app('filesystem')->build(['driver' => 'local', 'root' => env('OUTSIDE')])->put('a', 'a'); app('filesystem')->build(env('OUTSIDE').'/../app')->put('b', 'b'); app('log')->build(['driver' => 'single', 'path' => env('OUTSIDE').'/c'])->info('c');",
  broadcast: php`app(\Illuminate\Broadcasting\BroadcastManager::class)->extend('trap', fn () => file_get_contents(env('BACKEND')))->connection()->broadcast(['orders'], 'Shipped');`,
};
const at = (name) => `\n  at app/Job.php:${Object.keys(CODE).indexOf(name) + 3}`;

const FILES = {
  ...JOBS,
  ".env": "GREETING=dotenv",
  "app/Job.php": php`namespace App; use RuntimeException, DomainException; class Job implements \Illuminate\Contracts\Queue\ShouldQueue {
    use \Illuminate\Queue\InteractsWithQueue, \Illuminate\Bus\Queueable; function __construct(public $name, public $extra = null) {} function handle() { return $this->{"_$this->name"}(); }
    ${Object.entries(CODE)
      .map(([name, body]) => `function _${name}() { ${body} }`)
      .join("\n")} }`,
  "app/UniqueJob.php": php`namespace App; class UniqueJob extends Job implements \Illuminate\Contracts\Queue\ShouldBeUnique {}`,
  "app/Events/Note.php": php`namespace App\Events;
    class Note { function __construct(public string $code_name, public int $id = 0) {} }`,
  "app/Http/Kernel.php": php`namespace App\Http; class Kernel extends \Illuminate\Foundation\Http\Kernel { protected $middleware = ['guests']; }`,
  "config/broadcasting.php": "return ['default' => 'own', 'connections' => ['own' => ['driver' => 'trap']]];",
  "config/database.php": `return ['default' => 'sqlite', 'migrations' => 'migrations', 'connections' => ['sqlite' =>
    ['driver' => 'sqlite', 'database' => env('DB_DATABASE'), 'journal_mode' => 'wal', 'busy_timeout' => 1234, 'transaction_mode' => 'IMMEDIATE']]];`,
  "database/migrations/2024_01_02_000000_notes.php": migration("create table notes (text unique)"),
  "routes/web.php": php`$get = app('router')->get(...);
    app()->bind('guests', fn () => fn ($request, $next) => cache()->pull('guest') ? redirect('/login') : $next($request));
    app('events')->listen(fn (App\Events\Note $note) => (new App\Job($note->code_name))->handle());
    $get('/', fn () => 'Home');
    $get('/login', fn () => 'Sign in');
    $get('/guest', fn () => cache()->put('guest', true) ? 'Done' : '');
    $get('/run/{name}', fn ($name) => (new App\Job($name))->handle() ?? 'Done');
    $get('/runs', fn () => cache('runs', 0).' runs');
    $get('/env/{name}', fn ($name) => $name.'='.(env($name) ?? 'unset'));
    $get('/sqlite', fn () => implode(' ', [app('db')->scalar('pragma journal_mode'), app('db')->scalar('pragma busy_timeout'), app('db')->getConfig('transaction_mode')]));
    $get('/fetch', fn () => '<body><script>fetch("'.env('BACKEND').'").then(() => "Online", () => "Offline").then((text) => document.body.append(text))</script>');
    $get('/state', fn () => file_exists(public_path('saved')) || ! touch(public_path('saved')) ? 'Used' : 'Fresh <script>document.write(localStorage.seen ?? "page"); localStorage.seen = "again"</script>');
    Illuminate\Support\Facades\Artisan::command('note {text} {--code=0}', function ($text, $code) { $this->line("Noted {$text}"); return (int) $code; });`,
};

const app = sharedApp(async (folder) => {
  vi.stubEnv("SHELL_ONLY", "leaked");
  writeApp(folder, FILES);
  const [outside, tool] = ["outside", "tool"].map((name) => join(folder, "..", name));
  for (const path of [outside, tool, join(folder, "vendor/acme")]) mkdirSync(path);
  writeFileSync(join(tool, "report.php"), "<?php report(new Exception('Handled'));");
  writeFileSync(join(tool, "throw.php"), "<?php\napp('db')->table('missing')->get();");
  symlinkSync(tool, join(folder, "vendor/acme/tool"));
  await once(backend.listen(0, "127.0.0.1"), "listening");
  return {
    app: {
      env: { BACKEND: `http://127.0.0.1:${backend.address().port}`, OUTSIDE: outside, GREETING: "lab" },
    },
  };
});

const runs = (name) => opens(`/run/${name}`);
const queues = (name) => runs(`queue?job=${name}`);
const hears =
  (state, payload, event = NOTE) =>
  async (phone) => {
    await phone[state]();
    await phone.emit(event, payload.length ? { code_name: payload } : payload);
    await expect(phone).toFire(event, {}, event === NOTE ? {} : { timeout: 0 });
  };
const hangs = (steps) => (phone) => app.hurry(phone).then(() => steps(phone));
const STOPPED = "had not ended after [\\d.]+ s, and was stopped\\.";
const stopped = (what, name) => new RegExp(`^${what} ${STOPPED}${at(name)}`);

describe("a job", () => {
  app.judge([
    ["that calls dd() fails", queues("dd"), `The job App\\Job stopped at dd().${at("dd")}`],
    ["that exits fails", queues("exit"), /^The job App.Job stopped at exit\(\)\.$/],
    [
      "that calls fail() fails",
      queues("fails"),
      `App\\Job failed with DomainException: No stock${at("fails")}`,
    ],
    ["that never ends fails", hangs(queues("endless")), stopped("The job App.Job", "endless")],
    ["that queues itself for ever fails", hangs(queues("again")), new RegExp(`^The job App.Job ${STOPPED}`)],
    ["that crashes PHP fails", queues("crashes"), /^The job App.Job was cut short.*SIGSEGV/],
    [
      "on a queue that nobody works fails",
      runs("high"),
      new RegExp(`queue "high", which nobody works.*${at("high")}$`),
    ],
    ["on Redis fails", runs("redis"), /connection "redis" \(redis\), which nobody works/],
    [
      "that throws later in a chain fails",
      runs("chain"),
      `failed with RuntimeException: Late${at("throws")}`,
    ],
    ["that throws after the response fails", runs("deferred"), `RuntimeException: Late${at("throws")}`],
    ["that holds a closure fails", runs("closure"), /Serialization of 'Closure' is not allowed/],
    ["that is sound passes", queues("sound")],
    ["that runs at once, and whose caller catches its exception, passes", runs("caught")],
  ]);

  test("that is delayed past its test is dropped with a warning, and can be queued again", async () => {
    expect(await app.verdictOf(runs("delayed?job=throws&seconds=3600"))).toBe(
      "passed\nWarning: The job App\\UniqueJob had not run when the test ended, and was dropped.",
    );
    const next = async (phone) => {
      expect(await phone.query("select * from jobs")).toEqual([]);
      await phone.visit("/run/delayed?job=fails&seconds=1");
      await expect(phone).toShow("Never");
    };
    expect(await app.verdictOf(next)).toMatch(/^The job App.UniqueJob failed with DomainException/);
  });
});

describe("a listener", () => {
  const listener = "A listener of App.Events.Note";
  const wrongKey = `${NOTE} does not take the payload's key "codeName". Its constructor takes $code_name, $id.\n  at app/Events/Note.php:2`;
  app.judge([
    ["that never ends fails", hangs(hears("foreground", "endless")), stopped(listener, "endless")],
    [
      "of a killed app that waits for ever fails",
      hangs(hears("kill", "sleeps")),
      stopped(listener, "sleeps"),
    ],
    ["of a killed app that calls dd() fails", hears("kill", "dd"), `of ${NOTE} stopped at dd().${at("dd")}`],
    ["that exits fails", hears("foreground", "exit"), `A listener of ${NOTE} stopped at exit().`],
    ["of a killed app that gets a wrong key fails", hears("kill", { codeName: "a" }), wrongKey],
    ["in front that gets a wrong key fails", hears("foreground", { codeName: "a" }), wrongKey],
    [
      "that lacks a key fails",
      hears("kill", {}),
      `${NOTE} needs the key "code_name", which the payload lacks.`,
    ],
    [
      "that gets a wrong type fails",
      hears("kill", { code_name: "a", id: "b" }),
      /int, string given\n {2}at app.Events/,
    ],
    ["of a misspelt event fails", hears("kill", {}, "App\\Events\\Noet"), /Warning: .*Noet does not exist/],
    [
      "behind middleware that sends guests to /login fails",
      async (phone) => {
        await phone.visit("/guest");
        await phone.emit(NOTE, { code_name: "sound" });
        await expect(phone).toFire(NOTE, {}, { timeout: 0 });
      },
      /Warning: No listener got App.Events.Note: global middleware answered .* with 302 \S+\/login/,
    ],
    ["of a killed app that returns false passes", hears("kill", "stops")],
    ["that calls dump() passes", hears("foreground", "dumps")],
  ]);
});

describe("a page", () => {
  const throws = (name, message) => [runs(name), new RegExp(`^PHP threw \\S*${message.source}.*${at(name)}`)];
  app.judge([
    ["that never ends fails", hangs(runs("endless")), stopped("The request GET /run/endless", "endless")],
    ["that calls dd() fails", runs("dd"), `The request GET /run/dd stopped at dd().${at("dd")}`],
    ["that crashes PHP fails", runs("crashes"), /^The request GET .run.crashes was cut short.*SIGSEGV/],
    ["that recurses for ever fails", ...throws("recurses", /ErrorException: Allowed memory size/)],
    ["that reads a missing key fails", ...throws("key", /ErrorException: Undefined array key "total"/)],
    [
      "that calls a method on null fails",
      ...throws("null", /Error: Call to a member function name\(\) on null/),
    ],
    ["that misspells a class fails", ...throws("typo", /Error: Class "App.Ordr" not found/)],
    ["that decodes broken JSON fails", ...throws("json", /JsonException: Syntax error/)],
    ["that misspells a column fails", ...throws("column", /QueryException: .*no column named txet/)],
    ["that breaks a unique index fails", ...throws("unique", /Exception: .*UNIQUE constraint failed/)],
    ["that uses MySQL's now() fails", ...throws("mysql", /QueryException: .*no such function: now/)],
    [
      "that needs an unbound interface fails",
      ...throws("binding", /BindingResolutionException: .*ClockInterface/),
    ],
    [
      "that misnames a view fails",
      ...throws("view", /InvalidArgumentException: View \[order-page\] not found/),
    ],
    ["that calls APP_URL as its backend fails", runs("itself"), /ConnectionException.*\nWarning: .*APP_URL/s],
    ["that redeclares a function fails", runs("redeclares"), /^PHP threw ErrorException: Cannot redeclare/],
    ["that stops while it holds a lock fails", runs("locks?dd"), /stopped at dd/],
    ["that takes the same lock in the next test passes", runs("locks")],
    ["that misnames a route fails", ...throws("route", /RouteNotFoundException: Route \[orders.show\]/)],
    ["that uses a disk without config fails", ...throws("disk", /InvalidArgumentException: Disk \[photos\]/)],
    [
      "whose path package throws fails there",
      runs("unreported"),
      /no such table: missing.*\n {2}at \S+tool.throw.php:2/,
    ],
    ["whose path package passes an exception to report() passes", runs("reported")],
  ]);
});

describe("the app", () => {
  app.judge([
    ["gets none of the shell's variables", opens("/env/SHELL_ONLY", "SHELL_ONLY=unset")],
    ["gets the lab file's variables over its own", opens("/env/GREETING", "GREETING=lab")],
  ]);

  test.runIf(laravel.major >= 11)("keeps its SQLite settings", async () => {
    expect(await app.verdictOf(opens("/sqlite", "wal 1234 IMMEDIATE"))).toBe("passed");
  });

  test.for(["broadcast", "built", ...(laravel.major >= 11 ? ["mail"] : [])])(
    "keeps what is %s on the phone",
    async (name) => {
      const written = () =>
        [app.folder, join(app.folder, "../outside")].flatMap((folder) => readdirSync(folder));
      const before = written();
      expect(await app.verdictOf(runs(name))).toBe("passed");
      expect([...requests, ...written()]).toEqual(before);
    },
  );

  const offline = (steps) => (phone) =>
    app.model
      .setOffline(true)
      .then(() => steps(phone))
      .finally(() => app.model.setOffline(false));
  app.judge([
    ["gets no answer from Http while offline", offline(runs("http")), /^PHP threw \S+ConnectionException/],
    ["gets no answer from a stream while offline", offline(runs("stream")), /Failed to open stream.*Offline/],
    [
      "gets no answer in its page while offline",
      offline((phone) => phone.visit("/fetch").then(() => expect(phone).toShow("Offline"))),
    ],
    [
      "reaches its backend once it is online again",
      (phone) => runs("http")(phone).then(() => runs("stream")(phone)),
    ],
  ]);
});

describe("a test", () => {
  /** Another release of the app, with one more migration. */
  function release(name, statement) {
    const folder = join(app.folder, "..", name);
    writeApp(folder, { ...FILES, "database/migrations/2025_01_01_000000_next.php": migration(statement) });
    return folder;
  }
  const addsNote = (phone) => phone.query("insert into notes (text) values (?)", ["Zoë"]);

  app.judge([
    [
      "gets a fresh install from reset()",
      async (phone) => {
        await Promise.all([phone.enroll(), addsNote(phone)]);
        await opens("/state", "Fresh page")(phone);
        await phone.reset();
        expect(await phone.permission()).toBe("not_determined");
        expect(await phone.query("select * from notes")).toEqual([]);
        await opens("/runs", "0 runs")(phone);
        await opens("/state", "Fresh page")(phone);
      },
    ],
    [
      "gets a command's output",
      async (phone) => expect(await phone.artisan(["note", "a b"])).toMatch("Noted a b"),
    ],
    [
      "fails on a command's exit code",
      (phone) => phone.artisan(["note", "a", "--code=3"]),
      /exit code 3:\nNoted a$/,
    ],
    [
      "fails on an unknown command",
      (phone) => phone.artisan(["nope"]),
      /^artisan nope .*"nope" is not defined/s,
    ],
    [
      "gets exact values from a query",
      async (phone) =>
        expect(await phone.query("select :a + 1 as a, 9007199254740993 as b, null as c", { a: 1 })).toEqual([
          { a: 2, b: "9007199254740993", c: null },
        ]),
    ],
    [
      "fails on a wrong query",
      (phone) => phone.query("select * from nots"),
      /refused "select.*no such table: nots$/,
    ],
    [
      "keeps the app's rows through an update",
      async (phone) => {
        await addsNote(phone);
        await phone.update(release("sound", "alter table notes add colour default 'red'"));
        expect(await phone.query("select * from notes")).toEqual([{ text: "Zoë", colour: "red" }]);
      },
    ],
    [
      "fails on an update that adds a NOT NULL column to rows",
      (phone) =>
        addsNote(phone).then(() => phone.update(release("broken", "alter table notes add size not null"))),
      /QueryException: .*NOT NULL column.*\(database.migrations.2025_01_01_000000_next.php:2\)/,
    ],
    [
      "upgrades from another release",
      async (phone) => {
        await phone.reset(release("earlier", "create table old (a)"));
        await phone.query("insert into old values (1)");
        await phone.update();
        expect(await phone.query("select * from old")).toEqual([{ a: 1 }]);
        await phone.update(release("later", "alter table notes add colour"));
      },
    ],
    [
      "has the lab's own app after another test's update",
      async (phone) =>
        expect(await phone.query("select name from pragma_table_info('notes')")).toEqual([{ name: "text" }]),
    ],
    [
      "fails on an update from a folder without an app",
      (phone) => phone.update("nowhere"),
      /nowhere does not exist/,
    ],
  ]);
});
