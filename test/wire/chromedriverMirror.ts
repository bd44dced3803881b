import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { strToU8, zipSync } from "fflate";
import { onTestFinished } from "vitest";
import { findChromedriver } from "../../simulators/phone/browser/chromedriver.js";

const PLATFORMS = ["linux64", "linux-arm64", "mac-arm64", "mac-x64"];

/** Chrome for Testing's downloads on loopback, with this machine's chromedriver. Resolves with Appium's settings for it. */
export async function startChromedriverMirror() {
  const driver = findChromedriver();
  const [version] = /[\d.]{7,}/.exec(execFileSync(driver, ["--version"]));
  const server = createServer(({ url: path }, response) => {
    const chromedriver = PLATFORMS.map((platform) => ({
      platform,
      url: `${url}/${version}/${platform}/chromedriver-${platform}.zip`,
    }));
    if (path.endsWith("/known-good-versions-with-downloads.json"))
      response.end(JSON.stringify({ versions: [{ version, downloads: { chromedriver } }] }));
    else if (path.endsWith(".zip"))
      response.end(zipSync({ chromedriver: strToU8(`#!/bin/sh\nexec "${driver}" "$@"\n`) }));
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  // The driver prefers npm's spelling of these settings.
  return { npm_config_chromelabs_url: url, npm_config_chromedriver_cdnurl: url };
}
