import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { LARAVELS } from "../support/laravel.js";
import { API_KEY, startApi, startFcm } from "../support/push.js";
import { installBackend } from "./support.js";

const PAGE = readFileSync(packagePath("docs/recipes.md"), "utf8");

/** It is 13:00 in Berlin, where user 2 has opted out, and 23:00 in Auckland. */
const SET_UP = `
  config(['database.connections.sqlite.database' => ':memory:']);
  DB::statement('create table users (id integer primary key, timezone, wants_offers, updated_at)');
  DB::statement("insert into users values (1, 'Europe/Berlin', 1, null), (2, 'Europe/Berlin', 0, null), (3, 'Pacific/Auckland', 1, null)");
  Carbon\\Carbon::setTestNow((date('Y') + 1).'-07-01T11:00:00Z');
  $user = User::find(1);`;

test("each recipe queues the sends that it describes", async () => {
  const { env } = await startFcm({ projects: ["demo-driver"] });
  const driver = { FIREBASE_CREDENTIALS_DRIVER: env.FIREBASE_CREDENTIALS };
  const { url, api } = await startApi(driver, { worker: false });
  const files = Object.fromEntries(
    [...PAGE.matchAll(/^```php\n(.*?)^```$/gms)].map(([, code], index) => [
      `recipes/${index}.php`,
      `<?php namespace Docs; use App\\Models\\User, DB, Pushtap, Pushtap\\Laravel\\PushtapMessage;\n${code}`,
    ]),
  );
  const settings = { PUSHTAP_URL: url, PUSHTAP_API_KEY: API_KEY };
  const backend = await installBackend(LARAVELS.at(-1), { files, settings });
  await backend.evaluate(
    `${SET_UP} foreach (['recipes/0.php', ...glob('recipes/*.php')] as $file) require $file;`,
  );

  const { sends } = (await api("GET", "/v1/sends")).body;
  const described = sends.map(({ title, to, project, createdAt, dueAt }) =>
    [title, to, project, dueAt === createdAt ? "now" : dueAt.slice(5, 16)].join(", "),
  );
  expect(described.sort()).toEqual([
    "A new pickup, user 1, driver, now",
    "Half price, user 1, default, now",
    "Half price, user 3, default, 07-01T20:00",
    "Offers are off, user 1, default, now",
    "Spring sale, user 1, default, 07-02T07:00",
    "Spring sale, user 3, default, 07-01T21:00",
    "Your order is on its way, user 1, default, now",
  ]);
});
