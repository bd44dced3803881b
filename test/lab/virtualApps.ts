import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { openVirtualPhone } from "../../harness/simulated/virtualPhone.js";
import { startEmulator } from "../../simulators/fcm/emulator.js";
import { createSender } from "../../src/fcm/delivery/sender.js";
import { laravelApp } from "../support/laravel.js";

/** The example app with `files` in place of its own. A PHP file gets its opening tag here. */
export function appWith(laravel, files = {}) {
  const tagged = Object.entries(files).map(([name, text]) => [
    name,
    /(?<!blade)\.php$/.test(name) ? `<?php ${text}` : text,
  ]);
  return laravelApp(laravel, Object.fromEntries(tagged), "laravel-app");
}

export function addPackages(app, ...packages) {
  const path = join(app, "vendor/composer/installed.json");
  const installed = JSON.parse(readFileSync(path, "utf8"));
  writeFileSync(path, JSON.stringify({ ...installed, packages: [...installed.packages, ...packages] }));
}

/** Each file and folder below `folder`, with a hash of each file. Links are not followed. */
export function contentsOf(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isFile()) return `${path} ${createHash("sha1").update(readFileSync(path)).digest("hex")}`;
    return entry.isDirectory() ? [path, ...contentsOf(path)] : path;
  });
}

/** A virtual phone with the app in front and enrolled, driven without Appium. */
export async function openPhone({ php }, appFolder, platform = "android", given?) {
  const emulator = given ?? (await startEmulator());
  if (!given) onTestFinished(emulator.close);
  const environment = { PATH: process.env.PATH, PUSHTAP_PHP: php };
  const phone = await openVirtualPhone({ appFolder, platform, emulator, environment });
  onTestFinished(phone.close);
  const sender = createSender({ credentials: emulator.serviceAccount, endpoint: emulator.url });
  onTestFinished(() => sender.close());
  const entries = [];
  phone.journal.subscribe((entry) => entries.push(entry));
  const settle = () => phone.device.inTurn(() => phone.app.settle());

  await phone.device.launch();
  phone.push.permission = "granted";
  phone.push.enroll();
  await settle();
  entries.length = 0;
  return {
    ...phone,
    /** The journal's entries of one type since the last call. */
    take: (type) => entries.splice(0).filter((entry) => entry.type === type),
    settle,
    async send(event, payload) {
      const request = { to: { token: phone.push.token }, data: { event, payload } };
      expect(await sender.send(request, { onWarning() {} })).toMatchObject({ outcome: "accepted" });
      await settle();
    },
    get: (route, init) => fetch(phone.app.php.origin + route, init),
  };
}
