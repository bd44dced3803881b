import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../harness/host/ports.js";
import { packagePath } from "../../src/packagePath.js";
import { card, press, shows, useChromium } from "../console/browser.js";
import { cleanEnvironment, shell } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";

const openPage = useChromium();
const laravel = LARAVELS.at(-1);

/** An empty folder with the files of the npm package, and the `npx`, `php` and `composer` of this checkout. */
async function installedProject() {
  const [cwd, bin] = [scratchFolder({ "package.json": "{}" }), scratchFolder()];
  const home = join(cwd, "node_modules/pushtap");
  mkdirSync(home, { recursive: true });
  const unpack =
    'tar -xzf "$TO/$(npm pack --silent --ignore-scripts --pack-destination "$TO")" -C "$TO" --strip-components=1';
  await shell(unpack, { cwd: packagePath("."), env: { TO: home } });
  symlinkSync(packagePath("node_modules"), join(home, "node_modules"));
  writeFileSync(join(bin, "npx"), '#!/bin/sh\nprogram=$1\nshift\nexec "node_modules/.bin/$program" "$@"\n', {
    mode: 0o755,
  });
  mkdirSync(join(cwd, "node_modules/.bin"));
  writeFileSync(
    join(cwd, "node_modules/.bin/pushtap"),
    `#!/bin/sh\nexec node "${home}/dist/cli/main.js" "$@"\n`,
    { mode: 0o755 },
  );
  symlinkSync(laravel.php, join(bin, "php"));
  symlinkSync(laravel.composer, join(bin, "composer"));
  return { cwd, env: { PATH: `${bin}:${process.env.PATH}`, PUSHTAP_LAB_DIR: scratchFolder() } };
}

/** Runs lines in a terminal of their own until they are stopped. Resolves once their output matches `ready`. */
async function inTerminal(lines, { cwd, env }, ready) {
  const child = spawn("bash", ["-ec", lines], { cwd, env: cleanEnvironment(env), detached: true });
  const closed = once(child, "close");
  async function stop() {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGINT");
    await closed;
  }
  onTestFinished(stop, 60_000);
  let printed = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (printed += text));
  await expect.poll(() => printed).toMatch(ready);
  return { printed, stop };
}

test("the tutorial leads from an empty folder to a passing test", { timeout: 400_000 }, async () => {
  const steps = readFileSync(packagePath("docs/tutorial.md"), "utf8")
    .replaceAll(/\b8080\b/g, String(await freePort()))
    .replaceAll(/\b8000\b/g, String(await freePort()))
    .split(/^## \d+\. /m);
  const code = (step, language = "sh") =>
    [...steps[step].matchAll(/^```(\w+)\n(.*?)^```$/gms)]
      .flatMap(([, marked, text]) => (marked === language ? text : []))
      .join("");
  const project = await installedProject();
  const run = (step) => shell(code(step), project);

  await run(1);
  writeFileSync(join(project.cwd, "lab.yaml"), code(2, "yaml"));
  const phone = await inTerminal(code(2), project, /Ctrl-C/);
  const { printed } = phone;
  const service = await inTerminal(
    `${printed.match(/^export .*\n/gm).join("")}${code(3)}`,
    project,
    /Listening on/,
  );
  await inTerminal(code(4), project, /Server running/);

  const page = await openPage(/http:\S+#key=\S+/.exec(printed)[0]);
  const [screen, app] = [card(page, "Screen"), page.frameLocator("iframe")];
  const pageShows = (text) => app.getByText(text).waitFor();
  const pressOnPage = (label) => app.getByText(label).click();

  await pressOnPage("Account");
  await app.getByLabel("Email").fill("demo@example.com");
  await app.getByLabel("Password").fill("demo");
  await pressOnPage("Sign in");
  await pageShows("You are signed in");
  expect(await run(5)).toMatch(/\b42\b/);

  await press(page, "Home");
  await shows(page.locator(".page-head"), "In the background");
  await run(6);
  await screen.getByRole("listitem").getByRole("button").click();
  await pageShows("Order 7");

  await pressOnPage("Back to the shop");
  await run(7);
  await pageShows("Sync 5 is waiting");

  await run(8);
  await pressOnPage("Scan a tag");
  await shows(screen, "Ready to scan");
  await press(page, "Hold tag.json to the phone");
  await pageShows("Scanned https://example.com/orders/7");

  await Promise.all([phone.stop(), service.stop()]);
  writeFileSync(join(project.cwd, "shop.test.ts"), code(9, "ts"));
  expect(await run(9)).toMatch(/1 passed, 0 failed/);
});
