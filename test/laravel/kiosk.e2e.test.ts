import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { loadEnvironment } from "../../src/settings/environment.js";
import { shell } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";
import { delivered, installBackend, startPushtap } from "./support.js";

const GUIDE = readFileSync(packagePath("docs/nfc-kiosk.md"), "utf8");
const blockOf = (language) => new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, "ms").exec(GUIDE)[1];
const NPX = `npx() { shift; node "${packagePath("dist/cli/main.js")}" "$@"; }`;

test("the kiosk guide leads from a tap at the desk to a push on the visitor's phone", async () => {
  const cwd = scratchFolder();
  await shell(`${NPX}\n${blockOf("sh")}`, { cwd });
  const [, uid, , , user] = readFileSync(join(cwd, "badges.csv"), "utf8").split("\n")[1].split(",");

  const secret = { PUSHTAP_WEBHOOK_SECRET: "s3cret" };
  const files = { "listener.php": `<?php use App\\Models\\User;\n${blockOf("php")}` };
  const backend = await installBackend(LARAVELS.at(-1), { files, settings: secret });
  writeFileSync(join(backend.folder, "routes/api.php"), "\nrequire base_path('listener.php');", {
    flag: "a",
  });
  await backend.migrate();
  await backend.evaluate(
    `DB::statement('alter table users add badge'); User::whereKey(${user})->update(['badge' => '${uid}']);`,
  );

  const { PUSHTAP_SUN_KEY } = loadEnvironment(cwd, {});
  const PUSHTAP_WEBHOOK_URL = `${await backend.listen()}/api/pushtap/webhook`;
  const flags = ["--station", "--kiosk", "--sim", join(cwd, "badges/row-2.json")];
  const { api, fcm, settings } = await startPushtap(
    { ...secret, PUSHTAP_SUN_KEY, PUSHTAP_WEBHOOK_URL },
    flags,
  );
  await api("PUT", "/v1/devices/visitor-phone", { user });
  writeFileSync(
    join(backend.folder, ".env"),
    Object.entries(settings)
      .map((pair) => `${pair.join("=")}\n`)
      .join(""),
  );
  await api("PUT", "/v1/station/simulated-tag", { again: true });

  await expect
    .poll(() => delivered(fcm)[0])
    .toMatchObject(["visitor-phone", { action: "notification", title: "Welcome" }]);
});
