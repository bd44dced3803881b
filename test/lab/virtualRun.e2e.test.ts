import { chmodSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { checkVirtualPhone } from "../../cli/system/doctor/virtualPhone.js";
import { openVirtualLab } from "../../harness/simulated/virtualLab.js";
import { runCli } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";
import { addPackages, appWith, contentsOf } from "./virtualApps.js";
import { expectExampleAppToPass } from "./virtualRun.js";

vi.setConfig({ testTimeout: 900_000 });
const laravel = LARAVELS.at(-1);
const RUN = ["lab:run", "--virtual", "--json", "--timeout", "60"];
const suite = (tests) => `import { expect, test } from "pushtap/harness";\n${tests}`;

test("the built-in suites pass on a virtual Android phone with the example app, and leave nothing", () =>
  expectExampleAppToPass("android"));

test("the lab file gives the app and its suites, and WebdriverIO's element commands reach the page", async () => {
  const app = appWith(laravel);
  const cwd = scratchFolder({
    "lab/own.yaml": `version: 1
app: { path: ${JSON.stringify(app)}, id: com.example.own, scheme: own }
phones: [{ name: pixel, platform: android, udid: real, rig: arm }]
rigs: [{ id: arm, type: prompt }]
suites: { builtIn: [], files: [checks/*.ts] }`,
    "lab/checks/page.ts": suite(`
      test("a click starts a scan, and a tag changes the page", async ({ phone, tags }) => {
        expect(phone.app).toMatchObject({ id: "com.example.own", name: "Example Shop" });
        await tags.write({ type: "text", text: "Aisle 7" });
        await phone.withDriver("webview", (driver) => driver.$("button=Scan a tag").click());
        await tags.present();
        await expect(phone).toShow("Scanned Aisle 7");
        await phone.openLink("own://orders/7");
        await phone.withDriver("webview", async (driver) => {
          expect([await driver.$("h1").getText(), await driver.$("h1").isDisplayed()]).toEqual(["Order 7", true]);
          await expect(driver.findElement("css selector", "#none")).resolves.toMatchObject({ error: "no such element" });
          await driver.execute("document.body.append(document.createElement('input'))");
          await driver.$("input").setValue("Zoë");
          expect(await driver.$("input").getProperty("value")).toBe("Zoë");
        });
        await phone.kill();
        expect(await phone.withDriver("native", (driver) => driver.takeScreenshot())).toMatch(/^iVBOR/);
      });`),
  });
  const flags = ["--lab", "lab/own.yaml", "--phone", "virtual-android"];
  const run = await runCli([...RUN, ...flags], { cwd, env: { PUSHTAP_PHP: laravel.php } });
  expect(run.json(), run.stderr).toMatchObject({ passed: 1, failed: 0, skipped: 0 });
});

test("in the app's folder only the report is new, and suites for plugins that it lacks are left out", async () => {
  const cwd = appWith(laravel);
  addPackages(cwd, { name: "nativephp/mobile", version: "3.0.2" });
  const before = contentsOf(cwd);
  const run = await runCli([...RUN, "--phone", "virtual-ios"], { cwd, env: { PUSHTAP_PHP: laravel.php } });
  expect(run.json(), run.stderr).toMatchObject({ passed: 2, failed: 0 });
  expect(run.stderr).toMatch(/push suites are left out.*nfc suites are left out/s);
  expect(contentsOf(cwd).filter((path) => !path.includes("lab-report"))).toEqual(before);
});

test("without a lab file, the built-in data pushes fire the installed push plugin's event", async () => {
  const event = "Lumi\\NativePush\\Events\\PushNotificationReceived";
  const cwd = appWith(laravel, {
    "vendor/lumi/nativephp-push/nativephp.json": '{"namespace":"Push"}',
  });
  addPackages(cwd, { name: "lumi/nativephp-push", type: "nativephp-plugin" });
  const phones = [{ name: "a", platform: "ios" }];
  const lab = await openVirtualLab({ appFolder: cwd, phones }, { ...process.env, PUSHTAP_PHP: laravel.php });
  onTestFinished(() => lab.close());
  expect(lab.file.app.dataEvent).toBe(event);
});

test("what cannot run is refused with its fix, and doctor says the same", async () => {
  const app = appWith(laravel);
  const withoutVendor = appWith(laravel);
  rmSync(join(withoutVendor, "vendor"), { recursive: true });
  const programs = scratchFolder({
    "old-php": "#!/bin/sh\necho; echo PHP 7.4.3 70403 sqlite",
    "bare-php": "#!/bin/sh\necho; echo PHP 8.3.1 80301",
  });
  for (const name of readdirSync(programs)) chmodSync(join(programs, name), 0o755);
  symlinkSync(laravel.php, join(programs, "new-php"));
  const broken = appWith(laravel, { "routes/web.php": "\nbroken(" });
  const noRoutes = appWith(laravel, { "routes/without-nativephp.php": "" });
  const tooNew = appWith(laravel);
  writeFileSync(join(tooNew, "vendor/autoload.php"), "<?php echo 'Composer needs PHP 9'; exit(1);");

  for (const [folder, settings, code, message] of [
    [join(app, "missing"), {}, "NO_APP", /does not exist.*--app/],
    [programs, {}, "NO_APP", /has no bootstrap.app.php/],
    [withoutVendor, {}, "NO_VENDOR", /composer install/],
    [app, { PATH: programs, PUSHTAP_PHP: "" }, "NO_PHP", /PHP is not on PATH.*apt-get install php-cli/],
    [app, { PUSHTAP_PHP: "./none" }, "NO_PHP", /PUSHTAP_PHP names .*none, which does not run/],
    [app, { PUSHTAP_PHP: join(programs, "old-php") }, "NO_PHP", /7.4.3, older than 8.1/],
    [app, { PUSHTAP_PHP: join(programs, "bare-php") }, "NO_PHP", /lacks the pdo_sqlite/],
    [app, { PATH: programs, PUSHTAP_PHP: "new-php" }, "NO_CHROMIUM", /No browser was found.*PUSHTAP_BROWSER/],
    [broken, {}, "APP_NOT_BOOTING", /ParseError.*\(routes.web.php:2\).*PUSHTAP_PHP/s],
    [tooNew, {}, "APP_NOT_BOOTING", /Composer needs PHP 9/],
    [noRoutes, {}, "NO_NATIVEPHP", /composer require nativephp.mobile/],
  ]) {
    const env = { PUSHTAP_PHP: laravel.php, ...settings };
    const machine = {
      app: folder,
      environment: { PATH: process.env.PATH, ...env, PUSHTAP_PHP: env.PUSHTAP_PHP || undefined },
    };
    expect(await checkVirtualPhone(machine)).toContainEqual(
      expect.objectContaining({ status: "failed", message: expect.stringMatching(message) }),
    );
    const TMPDIR = scratchFolder();
    // The command adds only its exit code, which an early and a late refusal show.
    if (folder !== withoutVendor && folder !== broken) {
      vi.stubEnv("TMPDIR", TMPDIR);
      const phones = [{ name: "a", platform: "ios" }];
      const opening = openVirtualLab({ appFolder: folder, phones }, machine.environment).finally(
        vi.unstubAllEnvs,
      );
      await expect(opening).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
      expect(readdirSync(TMPDIR)).toEqual([]);
      continue;
    }
    const run = await runCli([...RUN, "--app", folder, "--phone", "virtual-ios"], {
      env: { ...env, TMPDIR },
    });
    expect([run.code, run.json(), readdirSync(TMPDIR)]).toEqual([
      2,
      { error: { code, message: expect.stringMatching(message) } },
      [],
    ]);
  }
});

test("doctor boots the app in the working folder, and finds a packed key and a missing extension", async () => {
  const cwd = appWith(laravel, {
    "composer.json": JSON.stringify({
      require: { "nativephp/mobile": "*", "ext-mbstring": "*", "ext-imap2": "*" },
    }),
    ".env": "FIREBASE_CREDENTIALS=sender.json",
    "sender.json": JSON.stringify({ client_email: "a@example.com", private_key: "secret" }),
  });
  const env = {
    PUSHTAP_PHP: laravel.php,
    FIREBASE_CREDENTIALS: "",
    PCSCLITE_CSOCK_NAME: join(cwd, "no-pcscd"),
  };
  const { checks } = (await runCli(["doctor", "--json"], { cwd, env })).json();
  expect(Object.fromEntries(checks.map(({ name, status }) => [name, status]))).toMatchObject({
    php: "ok",
    chromium: "ok",
    app: "ok",
    "app:secrets": "failed",
  });
  expect(checks.filter(({ name }) => name === "app:extensions")).toMatchObject([
    { message: "NativePHP's PHP on a real phone lacks imap2, which the app requires." },
    { message: expect.stringMatching(/^The virtual phone's PHP, .+, lacks imap2, which the app requires.$/) },
  ]);
});
