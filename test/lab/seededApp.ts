import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { describeException } from "../../harness/phones/appExceptions.js";
import { openConnection } from "../../harness/phones/connection.js";
import { PhoneTest } from "../../harness/phones/phoneTest.js";
import { labServices } from "../../harness/run/labServices.js";
import "../../harness/run/matchers.js";
import { openVirtualLab } from "../../harness/simulated/virtualLab.js";
import { VirtualApp } from "../../simulators/phone/virtual/virtualApp.js";
import { packagePath } from "../../src/packagePath.js";
import { temporaryFolder } from "../../src/process/leftovers.js";
import { LARAVELS } from "../support/laravel.js";

export const php = String.raw;
export const laravel = LARAVELS.at(-1);

export const migration = (
  ...statements
) => php`return new class extends Illuminate\Database\Migrations\Migration {
  function up() { ${statements.map((sql) => `app('db')->statement("${sql}");`).join(" ")} } };`;

export const JOBS = {
  "config/queue.php": `return ['default' => env('QUEUE_CONNECTION'), 'failed' => ['driver' => 'null'], 'connections' => [
    'database' => ['driver' => 'database', 'table' => 'jobs', 'queue' => 'default'], 'redis' => ['driver' => 'redis'],
    'sync' => ['driver' => 'sync']]];`,
  "database/migrations/2024_01_01_000000_jobs.php": migration(
    "create table jobs (id integer primary key, queue, payload, attempts integer, reserved_at integer, available_at integer, created_at integer)",
  ),
};

/** Writes the example app with `files` in place of its own. A PHP file gets its opening tag here. */
export function writeApp(folder, files) {
  const filter = (path) => basename(path) !== "vendor";
  cpSync(packagePath("examples/laravel-app"), folder, { recursive: true, filter });
  cpSync(laravel.vendor, join(folder, "vendor"), { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (text instanceof Function) writeFileSync(path, text(readFileSync(path, "utf8")));
    else writeFileSync(path, /(?<!blade)\.php$/.test(name) ? `<?php ${text}` : text);
  }
}

/** One virtual phone for a whole file. `prepare` writes the app, and may return settings for the lab file. */
export function sharedApp(prepare) {
  const scratch = temporaryFolder("pushtap-");
  const shared = { folder: join(scratch.path, "app") };
  let [lab, connection] = [];
  beforeAll(async () => {
    const labFile = join(scratch.path, "lab.yaml");
    writeFileSync(labFile, JSON.stringify({ version: 1, ...(await prepare(shared.folder)) }));
    const install = vi.spyOn(VirtualApp, "install");
    const options = { appFolder: shared.folder, labFile, phones: [{ name: "a", platform: "android" }] };
    lab = await openVirtualLab(options, { PATH: process.env.PATH, PUSHTAP_PHP: laravel.php });
    shared.model = await install.mock.results.at(-1).value;
    install.mockRestore();
    Object.assign(lab.file.timeouts, { event: 60, quiet: 0.05 });
    connection = await openConnection(await lab.planFor(lab.file.phones[0]), labServices(lab, "a"));
    Object.assign(shared, { lab, connection });
  });
  afterAll(() => Promise.resolve(lab?.close()).finally(scratch.remove));

  /** Runs `steps` as one device test. Resolves with "passed" or the failure, and then with each warning. */
  shared.verdictOf = async (steps) => {
    const { timeoutMs } = shared.model.php;
    const attempt = new PhoneTest(connection);
    const run = () => attempt.begin().then(() => steps(attempt.phone, attempt));
    const error = await run()
      .then(() => attempt.verify())
      .catch((thrown) => attempt.evidence().then(() => thrown));
    shared.model.php.timeoutMs = timeoutMs;
    const { exceptions, warnings } = await attempt.end();
    const failures = new Set([...exceptions.map(describeException), error?.message ?? "passed"]);
    return [...failures, ...warnings.map((text) => `Warning: ${text}`)].join("\n");
  };

  /** For a test of a hang: PHP's time is cut to a few times what it needs to boot on this machine just now. */
  shared.hurry = async (phone) => {
    const start = Date.now();
    await phone.artisan(["env"]);
    shared.model.php.timeoutMs = 1_000 + 4 * (Date.now() - start);
  };

  /** Each row is a title, the steps of a device test, and its verdict, which is a clean pass by default. */
  shared.judge = (rows) =>
    test.for(rows)("%s", async ([, steps, verdict = /^passed$/]) => {
      expect(await shared.verdictOf(steps)).toMatch(verdict);
    });
  return shared;
}

/** The steps of a test that opens a route and expects a text at once. */
export const opens =
  (route, text = "Done") =>
  async (phone) => {
    await phone.visit(route);
    expect(await phone.text()).toContain(text);
  };
