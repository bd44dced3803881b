import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { cleanEnvironment } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

/** A project with the published files in its node_modules. */
function install({ without = [], files = {} } = {}) {
  const cwd = scratchFolder({ "package.json": '{"type":"module"}', ...files });
  const home = join(cwd, "node_modules/pushtap");
  for (const name of ["package.json", "dist"])
    cpSync(packagePath(name), join(home, name), { recursive: true });
  for (const name of readdirSync(packagePath("node_modules"))) {
    if (name.startsWith(".") || without.includes(name)) continue;
    symlinkSync(packagePath("node_modules", name), join(cwd, "node_modules", name));
  }
  const env = cleanEnvironment({ NODE_PATH: "" });
  const run = (program, ...args) =>
    new Promise((resolve) => {
      execFile(program, args, { cwd, env }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
  return {
    cwd,
    run,
    cli: (...args) => run(process.execPath, join(home, "dist/cli/main.js"), ...args, "--json"),
  };
}

const MANIFEST = {
  namespace: "Scanner",
  bridge_functions: [
    { name: "Scanner.Stop", android: "com.example.Stop" },
    { name: "Scanner.Scan", android: "com.example.Scan", ios: "Scan" },
  ],
  events: ["Native\\Mobile\\Events\\Scanner\\CodeScanned"],
};
const ON_ONE_PHONE = ["lab:run", "--sim", "--phone", "simulated-android", "--timeout", "60"];

test("the installed package runs its own suites and those that lab:init writes", {
  timeout: 300_000,
}, async () => {
  const { cli, cwd } = install({ files: { "plugin/nativephp.json": JSON.stringify(MANIFEST) } });
  const builtIn = await cli(...ON_ONE_PHONE, "shell.test.js");
  expect(JSON.parse(builtIn.stdout), builtIn.stderr).toMatchObject({ passed: 4, failed: 0, skipped: 0 });

  await cli("lab:init", "--plugin", "plugin");
  expect(readFileSync(join(cwd, "device-tests/ScannerPlugin.test.ts"), "utf8")).toMatch(
    /CodeScanned fires.*\n.*"Scanner\.Scan".*\n.*toFire/,
  );
  const own = await cli(...ON_ONE_PHONE, "--suite", "device-tests/*.test.ts");
  expect(JSON.parse(own.stdout), own.stderr).toMatchObject({ passed: 2, failed: 1, skipped: 3 });
  expect(own.stderr).toContain("Scanner.Stop is not in the build");
});

test("missing optional packages are named, with the command that installs them", async () => {
  const { cli } = install({ without: ["appium", "webdriverio", "vitest", "happy-dom", "xpath", "@xmldom"] });
  const run = await cli("lab:run", "--sim");
  expect(run.code).toBe(2);
  expect(JSON.parse(run.stdout).error.message).toContain(
    "npm install --save-dev webdriverio@9 appium@3 vitest@4 happy-dom@21 @xmldom/xmldom@0.9 xpath@0.1",
  );
  expect((await cli("lab:init")).code).toBe(0);
  expect((await cli("lab:devices", "--no-health")).code).toBe(0);
});

test("a wrong event name or payload in an assertion is a compile error", async () => {
  const compilerOptions = {
    module: "nodenext",
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: ["node"],
  };
  const { cli, run, cwd } = install({ files: { "tsconfig.json": JSON.stringify({ compilerOptions }) } });
  const types = await cli(
    "events:types",
    "--app",
    packagePath("examples/laravel-app"),
    "--out",
    "events.d.ts",
  );
  expect(types.code, types.stdout).toBe(0);
  const lines = [
    'await expect(phone).toFire("App\\\\Events\\\\SyncNeeded", { sync_id: 42 });',
    'await expect(phone).not.toFire("Nativephp\\\\Nfc\\\\Events\\\\NfcTagRead", { type: expect.any(String) });',
    'await push.send({ to: { token: "t" }, event: "App\\\\Events\\\\SyncNeeded", payload: { sync_id: 42 } });',
    'await expect(phone).toFire("App\\\\Events\\\\SyncNeded"); // wrong',
    'await expect(phone).toFire("App\\\\Events\\\\SyncNeeded", { synk_id: 42 }); // wrong',
    'await expect(phone).toFire("Nativephp\\\\Nfc\\\\Events\\\\NfcError", { code: 1 }); // wrong',
    'await push.send({ to: { token: "t" }, event: "App\\\\Events\\\\SyncNeeded", payload: { sync_id: "x" } }); // wrong',
    '(await phone.waitForEvent("App\\\\Events\\\\SyncNeeded")).payload.other; // wrong',
  ];
  const head = 'import { expect, test } from "pushtap/harness"; test("types", async ({ phone, push }) => {';
  writeFileSync(join(cwd, "a.test.ts"), [head, ...lines, "});"].join("\n"));
  const { stdout } = await run(packagePath("node_modules/.bin/tsc"), "--pretty", "false");
  const refused = [...stdout.matchAll(/^(\S+)\((\d+),/gm)].map(([, file, line]) =>
    file === "a.test.ts" ? lines[line - 2] : file,
  );
  expect(refused, stdout).toEqual(lines.filter((line) => line.endsWith("wrong")));
});
