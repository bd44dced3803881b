import { execFile, spawn } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { readIfPresent } from "../../src/events/sourceTree.js";
import { packagePath } from "../../src/packagePath.js";
import { serve } from "../api/support.js";
import { cleanEnvironment } from "../support/cli.js";
import { laravelApp } from "../support/laravel.js";
import { API_KEY, startQueue } from "../support/push.js";

const BOOT = `require 'vendor/autoload.php';
  $app = require 'bootstrap/app.php';
  $app->make(Illuminate\\Contracts\\Console\\Kernel::class)->bootstrap();
  restore_exception_handler();`;

/** examples/laravel-backend on that Laravel. Composer installs the package from `repository`. */
export async function installBackend(laravel, { files = {}, repository, version = "*", settings = {} } = {}) {
  const folder = laravelApp(laravel, files, "laravel-backend");
  const env = { ...settings };
  const run = (program, args, input = "") =>
    new Promise((resolve) => {
      execFile(program, args, { cwd: folder, env: cleanEnvironment(env) }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr, json: () => JSON.parse(stdout) }),
      ).stdin.end(input);
    });
  const succeed = async (program, args, input?) => {
    const result = await run(program, args, input);
    expect(result.code, result.stdout + result.stderr).toBe(0);
    return result;
  };

  // A developer may have run the example in place.
  for (const stale of [
    "vendor",
    ".env",
    "database/database.sqlite",
    "bootstrap/cache/packages.php",
    "bootstrap/cache/services.php",
    "storage/logs/laravel.log",
  ])
    rmSync(join(folder, stale), { recursive: true, force: true });
  const manifest = JSON.parse(readFileSync(join(folder, "composer.json"), "utf8"));
  manifest.repositories = [repository ?? { type: "path", url: packagePath("laravel") }];
  Object.assign(manifest.require, { "pushtap/laravel": version, "laravel/framework": `^${laravel.major}.0` });
  writeFileSync(join(folder, "composer.json"), JSON.stringify(manifest));
  await succeed(laravel.composer, ["update", "--no-interaction", "--no-audit"]);

  return {
    folder,
    env,
    succeed,
    artisan: (...args) => run(laravel.php, ["artisan", ...args]),
    migrate: () => succeed(laravel.php, ["artisan", "migrate", "--seed", "--force"]),
    /** Runs statements in the booted app, and returns what they return. */
    async evaluate(code) {
      const uses = "use App\\Models\\User; use Pushtap\\Laravel\\{PushtapMessage, PushtapException};";
      const script = `<?php ${uses} ${BOOT} echo json_encode((function () { ${code} })());`;
      return (await succeed(laravel.php, [], script)).json();
    },
    log: () => readIfPresent(join(folder, "storage/logs/laravel.log")) ?? "",
    /** Serves the app for the current test, and returns its URL. */
    async listen() {
      const child = spawn(laravel.php, ["-S", "127.0.0.1:0", "public/index.php"], {
        cwd: folder,
        env: cleanEnvironment(env),
      });
      onTestFinished(() => void child.kill());
      let printed = "";
      child.stderr.on("data", (chunk) => (printed += chunk));
      const address = () => /\((http:.*)\) started/.exec(printed)?.[1];
      await expect.poll(address).toBeDefined();
      return address();
    },
  };
}

/** A real `serve` on an emulator, with the two settings that a backend needs. */
export async function startPushtap(settings = {}, flags = []) {
  const { env, fcm } = await startQueue(settings);
  const { api, url } = await serve(env, flags);
  return { api, fcm, env, settings: { PUSHTAP_URL: url, PUSHTAP_API_KEY: API_KEY } };
}

/** What each device shows or fires, as [token, Android's behaviour], sorted by token. */
export function delivered(fcm) {
  return fcm.inbox
    .list({ limit: 1000 })
    .map(({ recipient, phone }) => [recipient.token ?? recipient.topic, phone.android])
    .sort(([a], [b]) => a.localeCompare(b));
}
