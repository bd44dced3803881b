import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { filesUnder } from "../../src/events/sourceTree.js";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";
import { installBackend } from "./support.js";

const jsonOf = (path) => JSON.parse(readFileSync(packagePath(path), "utf8"));

async function expectDiscovered(backend) {
  expect((await backend.artisan("list", "pushtap", "--raw")).stdout).toMatch(
    /pushtap:send.*\npushtap:status/,
  );
  expect(await backend.evaluate("return Pushtap::send([], PushtapMessage::create()) === null;")).toBe(true);
}

test("the two composer.json files describe one package, which needs only PHP and Laravel", () => {
  const { version, autoload, ...shared } = jsonOf("laravel/composer.json");
  // Users require "^0.1.0" from a path repository, which Composer would not resolve to 0.2.
  expect(version).toMatch(/^0\.1\.\d+$/);
  expect(jsonOf("composer.json")).toEqual({
    ...shared,
    autoload: { "psr-4": { "Pushtap\\Laravel\\": "laravel/src/" } },
  });
  expect(Object.keys(shared.require).filter((name) => !name.startsWith("illuminate/"))).toEqual(["php"]);
});

test("Composer installs the package from the npm package's folder", async () => {
  const cwd = scratchFolder();
  await shell(`tar xzf "$(npm pack "${packagePath()}" --ignore-scripts --offline --silent)"`, { cwd });
  const repository = { type: "path", url: join(cwd, "package/laravel"), options: { symlink: false } };
  for (const laravel of LARAVELS) await expectDiscovered(await installBackend(laravel, { repository }));
});

describe.each(LARAVELS)("on Laravel $major", (laravel) => {
  test("Composer installs the package from a git URL", async () => {
    const cwd = scratchFolder();
    for (const path of ["composer.json", "laravel"])
      cpSync(packagePath(path), join(cwd, path), { recursive: true });
    await shell(
      "git init -qb main && git add . && git -c user.name=test -c user.email=test@example.com commit -qm Package",
      { cwd },
    );
    const repository = { type: "vcs", url: pathToFileURL(join(cwd, ".git")).href };
    await expectDiscovered(await installBackend(laravel, { repository, version: "dev-main" }));
  });

  test("all of pushtap's PHP passes this PHP's syntax check, without a deprecation", () => {
    const files = [
      ...filesUnder(
        packagePath(),
        /\.php$|^artisan$/,
        /^(\.|(vendor|node_modules|dist|tools|storage|cache)$)/,
      ),
    ];
    expect(files).toContain(packagePath("laravel/src/PushtapClient.php"));
    const check =
      'for file; do "$0" -n -d error_reporting=-1 -d display_errors=1 -l "$file" 2>&1; done; true';
    const lines = execFileSync("sh", ["-c", check, laravel.php, ...files], { encoding: "utf8" })
      .trim()
      .split("\n");
    expect(lines).toEqual(files.map((file) => `No syntax errors detected in ${file}`));
  });
});
