import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { LARAVELS } from "../support/laravel.js";
import { delivered, installBackend, startPushtap } from "./support.js";

const PAGES = ["laravel", "laravel-testing", "laravel-moving", "users"];
/** The classes that an example may use without importing them. */
const KNOWN = [
  "App\\Events\\SyncNeeded",
  "App\\Models\\User",
  "App\\Notifications\\OrderReady",
  "Illuminate\\Support\\Facades\\Event",
  "Illuminate\\Support\\Facades\\Http",
  "PHPUnit\\Framework\\Assert",
  "Pushtap\\Laravel\\Facades\\Pushtap",
  "Pushtap\\Laravel\\PushtapException",
  "Pushtap\\Laravel\\PushtapMessage",
];

test("the PHP examples of the Laravel pages run against serve", async () => {
  const { fcm, settings } = await startPushtap();
  const backend = await installBackend(LARAVELS.at(-1), { settings });
  const blocks = PAGES.flatMap((page) => [
    ...readFileSync(packagePath(`docs/${page}.md`), "utf8").matchAll(/^```php\n(.*?)^```$/gms),
  ]);
  for (const [, code] of blocks) {
    const isOwn = (name) =>
      code.includes(`use ${name};`) || code.includes(`class ${name.split("\\").at(-1)} `);
    const uses = KNOWN.filter((name) => !isOwn(name)).map((name) => `use ${name};`);
    writeFileSync(join(backend.folder, "example.php"), `<?php namespace Docs; ${uses.join("")}\n${code}`);
    await backend.evaluate(`$user = new User(['id' => 42]); $users = collect([$user]); $token = 'phone';
      Pushtap::bind($user, 'bound'); require 'example.php';`);
  }
  await expect
    .poll(() => delivered(fcm))
    .toContainEqual(["bound", expect.objectContaining({ route: "/orders/7" })]);
});
