import { symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { appChecker, checkObservedEvent, listChecker } from "../../src/events/check.js";
import { eventListDocument, readEventList } from "../../src/events/eventList.js";
import { findLaravelApp } from "../../src/events/findLaravelApp.js";
import { listEvents } from "../../src/events/listEvents.js";
import { packagePath } from "../../src/packagePath.js";
import { scratchFolder } from "../support/scratch.js";
import { CLEAN, caution, composerJson, installed, laravelApp, refusal } from "./support.js";

const EXAMPLE = packagePath("examples/laravel-app");
const SYNC = "App\\Events\\SyncNeeded";
const TOKEN = "Native\\Mobile\\Events\\PushNotification\\TokenGenerated";
const RECEIVED = "Native\\Mobile\\Events\\PushNotification\\PushNotificationReceived";

const check = (app, name, json = "{}") => appChecker(app).check(`App\\Events\\${name}`, json);
const classesOf = ({ events }, source) =>
  events.filter((event) => event.source === source).map((event) => event.class);

describe.each([
  ["the app's source", () => appChecker(EXAMPLE)],
  [
    "a saved list",
    () => {
      const list = JSON.stringify(eventListDocument(listEvents(EXAMPLE).events));
      return listChecker(readEventList(join(scratchFolder({ "events.json": list }), "events.json")));
    },
  ],
])("against %s", (_, checker) => {
  test.each([
    [SYNC, '{"sync_id":42}', CLEAN],
    [`\\${SYNC}`, '{"sync_id":"42"}', CLEAN],
    [SYNC, '{"syncId":42}', refusal('"syncId" is unknown. Did you mean "sync_id"?')],
    [SYNC, '{"sync_id":1,"colour":2}', refusal("The class takes sync_id.")],
    [SYNC, "{}", refusal('lacks the required key "sync_id" (int)')],
    [SYNC, '{"sync_id":"soon"}', refusal('must be int, not the string "soon"')],
    [SYNC, '{"sync_id":1.5}', caution("drops the fraction")],
    [SYNC, "[42]", caution("by position")],
    [SYNC, "42", refusal("not a JSON object")],
    [SYNC, "{sync_id:42}", refusal("not JSON")],
    ["App\\Events\\SyncNeded", "{}", refusal(`Did you mean "${SYNC}"?`)],
    ["AppEventsSyncNeeded", "{}", refusal(`Did you mean "${SYNC}"?`)],
    ["SyncNeeded", "{}", refusal(`Did you mean "${SYNC}"?`)],
    ["App\\events\\SyncNeeded", "{}", refusal("case-sensitive")],
    ["App\\Events\\Unrelated", "{}", refusal("Unrelated")],
    ["App\\Events\\..\\Events\\SyncNeeded", "{}", refusal("Did you mean")],
    ["App\\Events\\OrderShipped", '{"order_id":"A-1","note":null}', CLEAN],
    ["App\\Events\\ProfilePhotoTaken", '{"paht":"a.jpg"}', refusal('Did you mean "path"?')],
    [TOKEN, '{"token":"t"}', CLEAN],
    [TOKEN.slice(0, -1), "{}", refusal(`Did you mean "${TOKEN}"?`)],
    [RECEIVED, '{"data":{},"foo":"bar"}', caution("inferred")],
  ])("%s with %s", (className, json, expected) => {
    expect(checker().check(className, json)).toEqual(expected);
  });

  test("any input gets a verdict, and text that is no object is refused", () => {
    const ready = checker();
    const names = fc.oneof(
      fc.constant(SYNC),
      fc.string({ unit: "binary" }).map((name) => `App\\Events\\${name}`),
    );
    fc.assert(
      fc.property(names, fc.oneof(fc.json(), fc.string()), (name, json) => {
        const { errors } = ready.check(name, json);
        if (!/^\s*[[{]/.test(json)) expect(errors).toHaveLength(1);
      }),
      { seed: 6 },
    );
  });
});

test.each([
  ["abstract class E {}", "it is an abstract class"],
  ["interface E {}", "it is an interface"],
  ["enum E {}", "it is an enum"],
  ["trait E {}", "it is a trait"],
  ["class E { private function __construct() {} }", "its constructor is private"],
  ["class Other {}", "declares App\\Events\\Other"],
  ["class E { function __construct(\\App\\Models\\User $a) {} }", "never turns JSON into an object"],
])("%s is refused with its reason", (source, reason) => {
  expect(check(laravelApp({ E: source }), "E", '{"a":1}')).toEqual(refusal(reason));
});

test.each([
  ["class E { function __construct(int $a) { ", "could not be parsed"],
  ["class E extends \\Exception {}", "builds on Exception"],
  ["class E { use \\Acme\\HasId; }", "builds on Acme\\HasId"],
  ["class E extends E {}", "inherits from itself"],
  ["class_alias(Other::class, E::class);", "only when it runs"],
  [
    "class E { use Dispatchable; function __construct($a) {} }",
    "App\\Events\\Dispatchable, which was not found",
  ],
  ["class E { function __construct(callable $a) {} }", "callable"],
])("%s is warned about, not refused", (source, reason) => {
  expect(check(laravelApp({ E: source }), "E", '{"a":"b"}')).toEqual(caution(reason));
});

test("Laravel's own traits add no constructor, even without vendor/", () => {
  const app = laravelApp({
    E: "use Illuminate\\Foundation\\Events\\Dispatchable; class E { use Dispatchable; }",
  });
  expect(check(app, "E", '{"a":1}')).toEqual(refusal("takes no keys"));
});

test("PHP 8.4 syntax is read", () => {
  const app = laravelApp({
    E: `use App\\Models\\{User, Team as Group, function helper};
      final class E {
        final public const int LIMIT = 3;
        public (\\Countable&\\Traversable)|null $rows = null;
        public string $label { get => strtoupper($this->name); }
        public function __construct(
          #[\\SensitiveParameter] public private(set) int $id,
          public string $name { set(string $value) { $this->name = trim($value); } },
          protected(set) (User&Group)|null $owner = null,
          public readonly (User&Group)|false $other = false,
          public namespace\\Clock $clock = new Clock(),
          string ...$tags,
        ) { new Clock()->tick(strlen(...)); $copy = clone ($this)->clock; exit(status: 0); }
      }`,
  });
  expect(listEvents(app).events[0].params).toEqual([
    { name: "id", type: "int", required: true },
    { name: "name", type: "string", required: true },
    { name: "owner", type: "(App\\Models\\User&App\\Models\\Team)|null", required: false },
    { name: "other", type: "(App\\Models\\User&App\\Models\\Team)|false", required: false },
    { name: "clock", type: "App\\Events\\Clock", required: false },
    { name: "tags", type: "string", required: false, variadic: true },
  ]);
});

test.each(["null", "self::NONE", "\\PHP_INT_MAX", "Flag::A | Flag::B"])(
  "property hooks after the default %s are read",
  (value) => {
    const app = laravelApp({
      E: `class E {
        public ?int $held = ${value} { final get => $this->held; }
        public function __construct(final public ?int $id = ${value} { set => abs($value); }, bool $loud = false) {}
      }`,
    });
    expect(listEvents(app).events[0].params).toEqual([
      { name: "id", type: "?int", required: false },
      { name: "loud", type: "bool", required: false },
    ]);
  },
);

describe("Composer's maps", () => {
  const ping = (namespace, name = "Ping") =>
    `<?php namespace ${namespace}; class ${name} { function __construct(int $id) {} }`;
  const map = (...lines) =>
    `<?php\n$vendorDir = dirname(__DIR__);\nreturn array(\n${lines.map((line) => `    ${line},\n`).join("")});\n`;
  const autoload = (rules) => ({ "composer.json": composerJson({ autoload: rules }) });

  test.each([
    [
      "a generated PSR-4 map",
      {
        "vendor/composer/autoload_psr4.php": map(
          "'Acme\\\\' => array($baseDir . '/none', $vendorDir . '/a/src')",
        ),
        "vendor/a/src/Ping.php": ping("Acme"),
      },
    ],
    [
      "a generated PSR-0 map",
      {
        "vendor/composer/autoload_namespaces.php": map("'Acme' => array($vendorDir . '/a')"),
        "vendor/a/Acme/Ping.php": ping("Acme"),
      },
    ],
    [
      "a generated class map",
      {
        "vendor/composer/autoload_classmap.php": map("'Acme\\\\Ping' => $vendorDir . '/a/all.php'"),
        "vendor/a/all.php": ping("Acme"),
      },
    ],
    [
      "a generated file list",
      {
        "vendor/composer/autoload_files.php": map("'0e6d' => $vendorDir . '/a/all.php'"),
        "vendor/a/all.php": ping("Acme"),
      },
    ],
    [
      "a stale class map",
      {
        ...autoload({ "psr-4": { "Acme\\": "lib" } }),
        "vendor/composer/autoload_classmap.php": map("'Acme\\\\Ping' => $baseDir . '/gone.php'"),
        "lib/Ping.php": ping("Acme"),
      },
    ],
    [
      "installed.json",
      installed({ name: "acme/a", namespace: "Acme", manifest: {}, files: { "src/Ping.php": ping("Acme") } }),
    ],
    [
      "the longest prefix",
      {
        ...autoload({ "psr-4": { "": "all", "Acme\\": ["x", "lib"] } }),
        "all/Acme/Ping.php": "<?php",
        "lib/Ping.php": ping("Acme"),
      },
    ],
    ["a classmap folder", { ...autoload({ classmap: ["legacy"] }), "legacy/deep/things.php": ping("Acme") }],
    [
      "another vendor folder",
      {
        "composer.json": composerJson({ config: { "vendor-dir": "deps" } }),
        "deps/composer/autoload_psr4.php": map("'Acme\\\\' => array($vendorDir . '/a')"),
        "deps/a/Ping.php": ping("Acme"),
      },
    ],
  ])("a class is found through %s", (_, files) => {
    expect(appChecker(laravelApp({}, files)).check("Acme\\Ping", '{"ids":1}')).toEqual(
      refusal('Did you mean "id"?'),
    );
  });

  test("an installed class comes before the catalogue, and one that is not installed is warned about", () => {
    const source = ping("Native\\Mobile\\Events\\PushNotification", "TokenGenerated");
    const files = { "src/Events/PushNotification/TokenGenerated.php": source };
    const checker = appChecker(
      laravelApp({}, installed({ name: "a/b", namespace: "Native\\Mobile", manifest: {}, files })),
    );
    expect(checker.check(TOKEN, '{"id":1}')).toEqual(CLEAN);
    expect(checker.check("Nativephp\\Nfc\\Events\\NfcTagErased", "{}")).toEqual(caution("not installed"));
  });

  test("a package's class in an app without vendor/ points at composer install", () => {
    expect(appChecker(EXAMPLE).check("Acme\\Ping", "{}")).toEqual(refusal("composer install"));
  });

  test.each([
    [{}, /no composer.json/],
    [{ "composer.json": "{" }, /composer.json is not valid/],
    [{ "composer.json": '{"autoload":{"psr-4":3}}' }, /autoload.psr-4/],
  ])("the folder %j is refused", (files, message) => {
    expect(() => appChecker(scratchFolder(files))).toThrow(message);
  });
});

describe("the list of events", () => {
  test("holds what can be created, wherever the app keeps it, and the plugins' events", () => {
    const app = laravelApp(
      {
        Ping: "class Ping {}",
        Base: "abstract class Base {}",
        Broken: "class Broken {",
        Moved: "class Elsewhere {}",
      },
      {
        "app/Billing/Events/Paid.php": "<?php namespace App\\Billing\\Events; class Paid {}",
        "app/Push/Wake.php":
          "<?php namespace App\\Push; class Wake { use \\Illuminate\\Foundation\\Events\\Dispatchable; }",
        "app/Listeners/OnPing.php": "<?php namespace App\\Listeners; use App\\Events\\Ping; class OnPing {}",
        ...installed(
          {
            name: "acme/battery",
            manifest: { namespace: "Battery", events: ["Acme\\Plugin\\Low", "Acme\\Plugin\\Gone"] },
            files: { "src/Low.php": "<?php namespace Acme\\Plugin; class Low {}" },
          },
          { name: "acme/broken", manifest: {} },
        ),
      },
    );
    symlinkSync(join(app, "app"), join(app, "app/Events/Loop"));
    const listing = listEvents(app);
    expect(classesOf(listing, "app")).toEqual([
      "App\\Billing\\Events\\Paid",
      "App\\Events\\Broken",
      "App\\Events\\Ping",
      "App\\Push\\Wake",
    ]);
    expect(classesOf(listing, "acme/battery")).toEqual(["Acme\\Plugin\\Low"]);
    expect(classesOf(listing, "built-in")).toContain(TOKEN);
    expect(listing.warnings).toEqual(
      [
        "Broken.php could not be parsed",
        "Elsewhere (app) is left out",
        "Gone (acme/battery)",
        "acme/broken",
      ].map((text) => expect.stringContaining(text)),
    );
    expect(listChecker(listing.events).check("App\\Events\\Broken", '{"a":1}')).toEqual(
      caution("not checked"),
    );
  });

  test.each([
    ['{"version":2,"events":{}}', /version 2.*Update pushtap/],
    ['{"version":1,"events":[{"class":"A"}]}', /events.0.params/],
    ["secret text", /: it is not JSON\.$/],
  ])("%s is refused", (text, message) => {
    expect(() => readEventList(join(scratchFolder({ list: text }), "list"))).toThrow(message);
  });
});

test("an observed event is checked unless its name is not a class", () => {
  const checker = appChecker(EXAMPLE);
  expect(checkObservedEvent(checker, { event: TOKEN, payload: { token: "t" } })).toEqual(CLEAN);
  expect(checkObservedEvent(checker, { event: TOKEN })).toEqual(refusal('"token"'));
  expect(checkObservedEvent(checker, { event: "file:chosen", payload: 3 })).toEqual(CLEAN);
});

test("an app is found from any folder within it", () => {
  expect(findLaravelApp(join(EXAMPLE, "app/Events"))).toBe(EXAMPLE);
  expect(findLaravelApp(scratchFolder({ "composer.json": "{}" }))).toBeUndefined();
});
