import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BUILT_IN_EVENTS } from "../../src/events/catalogue.js";
import { eventTypesSource } from "../../src/events/typeScript.js";
import { packagePath } from "../../src/packagePath.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { installed, laravelApp } from "./support.js";

const PRELUDE = `import type { EventName, EventPayload, NamedEvent, NativeEvents } from "pushtap";
declare function send<Name extends EventName>(event: NamedEvent<Name>): void;
`;
const NFC_ERROR = JSON.stringify("Nativephp\\Nfc\\Events\\NfcError");

/** Compiles a project that depends on this package, and returns the lines that tsc refuses. */
function refusedLines(lines, files = {}) {
  const compilerOptions = { strict: true, noEmit: true, module: "nodenext", skipLibCheck: true, types: [] };
  const project = scratchFolder({
    "package.json": '{"type":"module"}',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "main.ts": PRELUDE + lines.join("\n"),
    ...files,
  });
  mkdirSync(join(project, "node_modules"));
  symlinkSync(packagePath(), join(project, "node_modules/pushtap"));
  const { stdout, error } = spawnSync(packagePath("node_modules/.bin/tsc"), [], {
    cwd: project,
    encoding: "utf8",
  });
  expect(error).toBeUndefined();
  const refused = (stdout.match(/^\S.*/gm) ?? []).map(
    (problem) => lines[/^main.ts\((\d+)/.exec(problem)?.[1] - 3] ?? problem,
  );
  return [...new Set(refused)];
}

test("built-in events are typed out of the box, and any other name is allowed", () => {
  const right = [
    `send({ event: ${NFC_ERROR}, payload: { code: "TIMEOUT", message: "" } });`,
    'send({ event: "App\\\\Events\\\\Anything", payload: { any: 1 } });',
    'send({ event: String("App") });',
  ];
  const wrong = [
    `send({ event: ${NFC_ERROR}, payload: { code: 1, message: "" } });`,
    `send({ event: ${NFC_ERROR} });`,
  ];
  expect(refusedLines([...right, ...wrong])).toEqual(wrong);
});

test("the built-in types say what the catalogue says", () => {
  const copies = BUILT_IN_EVENTS.map((event) => ({ ...event, class: `Copy\\${event.class}` }));
  const lines = [
    "type Same<A, B> = [A, Required<A>, keyof A] extends [B, Required<B>, keyof B] ? ([B, keyof B] extends [A, keyof A] ? true : false) : false;",
    // The types spell out tagInfo, which PHP takes as a plain array.
    'type Of<Name extends keyof NativeEvents> = { [Key in keyof NativeEvents[Name]]: Key extends "tagInfo" ? never : NativeEvents[Name][Key] };',
    ...copies.map(({ class: copy }, index) => {
      const [one, other] = [copy, BUILT_IN_EVENTS[index].class].map((name) => `Of<${JSON.stringify(name)}>`);
      return `true satisfies Same<${one}, ${other}> & Same<${other}, ${one}>;`;
    }),
    `null as unknown as keyof NativeEvents satisfies ${[...copies, ...BUILT_IN_EVENTS].map((event) => JSON.stringify(event.class)).join(" | ")};`,
  ];
  expect(refusedLines(lines, { "copies.ts": eventTypesSource(copies) })).toEqual([]);
});

test.each(["events.ts", "events.d.ts"])(
  "with the generated %s, a wrong name or payload does not compile",
  async (file) => {
    const nfcError =
      "<?php namespace Nativephp\\Nfc\\Events; class NfcError { function __construct(int $code) {} }";
    const app = laravelApp(
      {
        Sync: "class Sync { function __construct(int $id, ?array $rows = null, bool|string $größe = true, ?\\DateTime $at = null) {} }",
        Ping: "class Ping {}",
        Tags: "class Tags { function __construct(int $id = 0, string ...$tags) {} }",
        Broken: "class Broken {",
      },
      file === "events.ts"
        ? installed({
            name: "a/nfc",
            namespace: "Nativephp\\Nfc",
            manifest: { namespace: "Nfc" },
            files: { "src/Events/NfcError.php": nfcError },
          })
        : {},
    );
    const call = (name, payload) =>
      `send({ event: "App\\\\Events\\\\${name}"${payload ? `, payload: ${payload}` : ""} });`;
    const nfcCalls = ["{ code: 1 }", '{ code: "", message: "" }'].map(
      (payload) => `send({ event: ${NFC_ERROR}, payload: ${payload} });`,
    );
    const [rightNfc, wrongNfc] = file === "events.ts" ? nfcCalls : nfcCalls.toReversed();
    const right = [
      call("Sync", '{ id: 1, rows: [1], größe: "L", at: null }'),
      call("Ping"),
      call("Tags", '{ colour: "red" }'),
      call("Broken", "{ any: 1 }"),
      rightNfc,
    ];
    const wrong = [
      call("Synk", "{ id: 1 }"),
      call("Sync", "{ id: 1, rowz: [] }"),
      call("Sync", '{ id: "1" }'),
      call("Sync", '{ id: 1, at: "now" }'),
      call("Sync"),
      call("Ping", "{ id: 1 }"),
      call("Tags", "{ colour: [] }"),
      wrongNfc,
      '({ event: "App\\\\Events\\\\Sync", payload: { id: "1" } }) satisfies NamedEvent;',
      '({ ids: 1 }) satisfies EventPayload<"App\\\\Events\\\\Sync">;',
    ];
    const { stdout } = await runCli(["events:types", "--app", app]);
    expect(refusedLines([...right, ...wrong], { [file]: stdout })).toEqual(wrong);
  },
);
