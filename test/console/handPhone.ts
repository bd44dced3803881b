import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { openHandPhone } from "../../server/phone/handPhone.js";
import { TagTray } from "../../server/phone/tagTray.js";
import { Timeline } from "../../server/phone/timeline.js";
import { startPhoneService } from "../../server/phoneService.js";
import { startEmulator } from "../../simulators/fcm/emulator.js";
import { packagePath } from "../../src/packagePath.js";
import { LARAVELS } from "../support/laravel.js";
import { card, useChromium } from "./browser.js";

export const [laravel] = LARAVELS;

/** One phone for a file's tests, as `lab:phone` starts it. `prepare` may add to the example app. */
export function useHandPhone(prepare) {
  const openPage = useChromium();
  const started = [];
  const running = {
    write(files) {
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(running.appFolder, name)), { recursive: true });
        writeFileSync(join(running.appFolder, name), content);
      }
    },

    /** Calls a route of the phone's API, with a POST if there is a body. */
    async api(path, body = undefined) {
      const { url, consoleUrl } = running.service;
      const headers = { authorization: `Bearer ${consoleUrl.split("#key=")[1]}` };
      const request = { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) };
      return (await fetch(`${url}/v1/phone${path}`, request)).json();
    },

    /** Starts the app anew at `route`, with an empty timeline. */
    async restart(route) {
      await running.api("/actions", { type: "kill" });
      running.timeline.entries.length = 0;
      await running.api("/actions", { type: "open", route });
    },

    /** Opens the console, and starts the app at `route` in it. */
    async openConsole(route) {
      await running.api("/actions", { type: "kill" });
      const page = await openPage(running.service.consoleUrl);
      await page.waitForResponse(/\/v1\/phone$/);
      await running.restart(route);
      const [screen, timeline] = [card(page, "Screen"), card(page, "Timeline")];
      return { page, screen, timeline, app: page.frameLocator("iframe") };
    },
  };

  beforeAll(async () => {
    const appFolder = mkdtempSync(join(tmpdir(), "pushtap-"));
    started.push({ close: () => rmSync(appFolder, { recursive: true }) });
    const filter = (path) => basename(path) !== "vendor";
    cpSync(packagePath("examples/laravel-app"), appFolder, { recursive: true, filter });
    cpSync(laravel.vendor, join(appFolder, "vendor"), { recursive: true });
    running.appFolder = appFolder;
    prepare(running);
    const start = async (part) => started[started.push(await part) - 1];
    const emulator = await start(startEmulator());
    const environment = { ...process.env, PUSHTAP_PHP: laravel.php };
    const phone = await start(
      openHandPhone({ appFolder, platform: "android", emulator, environment, appPort: 0 }),
    );
    const [tray, timeline] = [new TagTray([]), new Timeline()];
    phone.journal.subscribe((entry) => timeline.add(entry));
    phone.push.permission = "granted";
    phone.push.enroll();
    const service = await start(startPhoneService({ phone, tray, timeline, emulator, appFolder, port: 0 }));
    Object.assign(running, { phone, timeline, service });
  });
  afterAll(async () => {
    for (const part of started.reverse()) await part.close();
  });
  return running;
}
