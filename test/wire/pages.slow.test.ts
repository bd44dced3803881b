import { afterAll, beforeAll, describe } from "vitest";
import { judgePages, PAGES } from "../lab/pages.js";
import { sharedRealDriver } from "./wireLab.js";

describe.each(["android", "ios"])("through the real %s driver", (platform) => {
  const { openPhone } = sharedRealDriver(platform);
  const cleanups = [];
  let opened;
  beforeAll(async () => {
    const whenDone = (cleanup) => cleanups.unshift(cleanup);
    opened = await openPhone({ webview: "chromium", hasProbe: false, timeouts: { quiet: 0.05 }, whenDone });
    await opened.model.device.parts.engine.context.route("**/pages/*", (route) => {
      const body = PAGES[new URL(route.request().url()).pathname.slice(1)];
      return route.fulfill(body ? { contentType: "text/html", body } : { status: 404 });
    });
  });
  afterAll(async () => {
    for (const cleanup of cleanups) await cleanup();
  });

  judgePages(() => opened, { hasDialogs: platform === "android" });
});
