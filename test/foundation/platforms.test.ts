import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { parse } from "yaml";
import { openerOf } from "../../cli/openBrowser.js";
import { exportLines } from "../../cli/push/keptEmulator.js";
import { findRedisServer, holdPrivateRedis, howToGetRedis } from "../../queues/redis/privateRedis.js";
import { installCommands } from "../../scripts/systemNeeds.mjs";
import { findPhp, variablesForPhp } from "../../simulators/phone/virtual/findPhp.js";
import { packagePath } from "../../src/packagePath.js";
import { findProgram } from "../../src/process/findProgram.js";
import { inOwnGroup, sweep } from "../../src/process/leftovers.js";
import { loadEnvironment } from "../../src/settings/environment.js";
import { scratchFolder, scratchPrograms } from "../support/scratch.js";

// These tests run on Linux. They give each function the name of a system, and files laid out as on that system.

function putOnPath(scripts) {
  const folder = scratchPrograms(scripts);
  vi.stubEnv("PATH", folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  return folder;
}

describe("finding a program", () => {
  test.each([
    ["linux", "A:B", "tool", "b/tool"],
    ["darwin", "A:B", "tool", "b/tool"],
    ["win32", "A;B", "tool", "a/tool.bat"],
    ["win32", ';"B";A', "tool", "b/tool.exe"],
    ["win32", "A;B", "tool.exe", "b/tool.exe"],
  ])("on %s, PATH=%s has %s at %s", (platform, path, name, expected) => {
    const folder = scratchPrograms({ "a/tool.bat": "", "b/tool": "", "b/tool.cmd": "", "b/tool.exe": "" });
    const searchPath = path.replace(/[AB]/g, (letter) => join(folder, letter.toLowerCase()));
    expect(findProgram([name], searchPath, platform)).toBe(join(folder, expected));
  });

  test.each([
    ["linux", { Path: "bin" }],
    ["darwin", { Path: "bin" }],
    ["win32", { PATH: "bin" }],
  ])("on %s, the variable Path is read as %o", (platform, expected) => {
    expect(loadEnvironment(scratchFolder(), { Path: "bin" }, platform)).toEqual(expected);
  });
});

describe("PHP", () => {
  const php = realpathSync(findProgram(["php"]));
  const MAC_HERD = "Library/Application Support/Herd";

  /** Like Herd's own build, this PHP reads the folder in Herd's variable. */
  const herdOnMac = () =>
    scratchPrograms({
      [`${MAC_HERD}/bin/php`]: `[ -z "$HERD_PHP_84_INI_SCAN_DIR" ] || set -- -c "$HERD_PHP_84_INI_SCAN_DIR"; exec ${php} "$@"`,
      [`${MAC_HERD}/config/php/84/php.ini`]: "",
      [`${MAC_HERD}/config/php/cacert.pem`]: "",
      "elsewhere/php.ini": "",
    });

  test("Herd's on macOS is found with its ini, in a shell that Herd has not set up", async () => {
    const HOME = herdOnMac();
    expect(await findPhp({ HOME, PATH: "" }, "darwin")).toMatchObject({
      path: join(HOME, MAC_HERD, "bin/php"),
      ini: join(HOME, MAC_HERD, "config/php/84/php.ini"),
    });
  });

  test("the shell's own HERD_PHP_84_INI_SCAN_DIR wins", async () => {
    const HOME = herdOnMac();
    const shell = { HOME, PATH: "", HERD_PHP_84_INI_SCAN_DIR: join(HOME, "elsewhere") };
    expect((await findPhp(shell, "darwin")).ini).toBe(join(HOME, "elsewhere/php.ini"));
  });

  test.each([
    ["on PATH", (home) => ({ PATH: join(home, "John Smith/.config/herd/bin") })],
    ["not on PATH", (home) => ({ PATH: "", USERPROFILE: join(home, "John Smith") })],
    ["in PUSHTAP_PHP", (home) => ({ PUSHTAP_PHP: join(home, "John Smith/.config/herd/bin/php.bat") })],
  ])("Herd's php.bat on Windows, %s, leads to the program that it calls", async (_, shell) => {
    const home = scratchPrograms({ "John Smith/.config/herd/bin/php.bat": `exec ${php} "$@"` });
    expect((await findPhp(shell(home), "win32")).path).toBe(php);
  });

  test("the one on PATH comes before Herd's", async () => {
    const PATH = scratchPrograms({ php: `exec ${php} "$@"` });
    expect((await findPhp({ HOME: herdOnMac(), PATH }, "darwin")).path).toBe(join(PATH, "php"));
  });

  test.each([
    ["linux", /apt-get install php-cli/],
    ["darwin", /Herd, or run "brew install php"/],
    ["win32", /Herd, or a PHP whose php.ini/],
  ])("without one, the advice fits %s", async (platform, advice) => {
    const home = scratchFolder();
    await expect(findPhp({ HOME: home, USERPROFILE: home, PATH: "" }, platform)).rejects.toThrow(advice);
  });

  test.each(["linux", "darwin", "win32"])("on %s it gets only what it needs of the shell", (platform) => {
    const needed = { HOME: scratchFolder(), Path: "bin", SystemRoot: "C:", HERD_PHP_83_INI_SCAN_DIR: "ini" };
    expect(variablesForPhp({ ...needed, STRIPE_SECRET: "x", DB_HOST: "db" }, platform)).toEqual(needed);
  });
});

describe("Redis", () => {
  test.each([
    ["linux", true, /apt-get install redis-server/],
    ["darwin", true, /brew install redis/],
    ["win32", false, /WSL or Docker/],
  ])("on %s, a redis-server on PATH can be the private one: %s", (platform, isUsable, advice) => {
    const folder = scratchPrograms({ "redis-server": "", "redis-server.exe": "" });
    expect(findRedisServer(folder, platform) !== undefined).toBe(isUsable);
    expect(howToGetRedis(platform)).toMatch(advice);
  });

  test("Windows is told to name a Redis, however long the data folder's path is", async () => {
    await expect(holdPrivateRedis(join(scratchFolder(), "x".repeat(100)), "win32")).rejects.toMatchObject({
      code: "REDIS_MISSING",
      message: expect.stringMatching(/REDIS_URL/),
    });
  });

  test.each([
    ["linux", ["apt-get", "brew"], /apt-get -qq install .*redis-server$/],
    ["linux", [], /^$/],
    ["darwin", ["apt-get", "brew"], /^brew install redis$/],
    ["darwin", [], /^$/],
    ["win32", ["apt-get", "brew"], /^$/],
  ])("the set-up on %s with %j installs it by %s", (platform, programs, expected) => {
    putOnPath(Object.fromEntries(programs.map((name) => [name, ""])));
    const commands = installCommands([{ apt: ["redis-server"], brew: "redis" }], true, platform);
    expect(commands.at(-1)?.join(" ") ?? "").toMatch(expected);
  });
});

test.each([
  ["linux", true],
  ["darwin", true],
  ["win32", false],
])("on %s, a child is detached: %s", (platform, detached) => {
  expect(inOwnGroup(platform)).toEqual({ detached, windowsHide: true });
});

test("on Windows, a leftover process is ended with its children by taskkill", () => {
  const folder = putOnPath({ taskkill: 'echo "$@" > "$0.txt"' });
  const noSuchProcess = 2 ** 30;
  sweep([noSuchProcess], "win32");
  expect(readFileSync(join(folder, "taskkill.txt"), "utf8")).toBe(`/T /F /PID ${noSuchProcess}\n`);
});

test.each([
  ["linux", "xdg-open"],
  ["darwin", "open"],
  ["win32", "rundll32 url.dll,FileProtocolHandler"],
])("on %s, a page opens with %s", (platform, opener) => {
  const url = "http://127.0.0.1:1/#key=a";
  expect(openerOf(url, platform).flat().join(" ")).toBe(`${opener} ${url}`);
});

test.each([
  ["linux", "/bin/bash", `export KEY="O'Neil"`],
  ["darwin", "/bin/zsh", `export KEY="O'Neil"`],
  ["win32", "/usr/bin/bash", `export KEY="O'Neil"`],
  ["win32", "", "$env:KEY = 'O''Neil'"],
])("on %s with SHELL=%s, a setting is printed as %s", (platform, shell, line) => {
  expect(exportLines({ KEY: "O'Neil" }, platform, shell)).toEqual([line]);
});

test("the example workflow runs the demo and a virtual phone on all three", () => {
  const { virtual } = parse(readFileSync(packagePath("examples/lab/github-virtual.yml"), "utf8")).jobs;
  expect(virtual.strategy.matrix.os.map((image) => image.split("-")[0])).toEqual([
    "ubuntu",
    "macos",
    "windows",
  ]);
  expect(virtual.steps.map(({ run }) => run).join("\n")).toMatch(
    /pushtap demo\n.*pushtap lab:run --virtual/s,
  );
});
