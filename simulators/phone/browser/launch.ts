import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { BrowserContext } from "playwright-core";
import { InputError, messageOf } from "../../../src/errors.js";
import { assemble, type Close } from "../../../src/process/assemble.js";
import { sweepLater, temporaryFolder } from "../../../src/process/leftovers.js";
import { BROWSER_ADVICE } from "./findBrowser.js";

/** In CSS pixels. */
export const SCREEN = { width: 390, height: 844 };

export const USER_AGENTS = {
  android:
    "Mozilla/5.0 (Linux; Android 15; wv) AppleWebKit/537.36 (KHTML, like Gecko) Version/4.0 Chrome/140.0.0.0 Mobile Safari/537.36",
  ios: "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Mobile/15E148",
};
/** Chromium takes one such list, so this one replaces Playwright's. */
const DISABLED_FEATURES = [
  // Even without a window, Chromium would spend a second on drawing its address bar.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI", "InitialWebUI"],
  // A process kept in reserve, and a new frame host for each document, cost a quarter of every page load.
  ...["SpareRendererForSitePerProcess", "RenderDocument"],
  // These would change a page's requests, or swallow a touch on a page that has just loaded.
  ...[
    "HttpsUpgrades",
    "HttpsFirstBalancedModeAutoEnable",
    "PaintHolding",
    "AvoidUnnecessaryBeforeUnloadCheckSync",
  ],
  // These would call the browser's maker, or ask the user something.
  ...["OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch", "AimEnabled", "LensOverlay"],
  ...["MediaRouter", "Translate", "msForceBrowserSignIn", "DestroyProfileOnBrowserClose"],
];
export const FLAGS = [
  "--remote-debugging-port=0",
  "--disable-quic",
  `--disable-features=${DISABLED_FEATURES}`,
];
/** Chromium puts a socket two names deep in TMPDIR, and a socket's path may have 107 bytes at most. */
const MAX_TMPDIR_BYTES = 55;

export interface BrowserOptions {
  /** The programs to try, in order. */
  browsers: readonly string[];
  platform: keyof typeof USER_AGENTS;
  /** Shows the browser's window. */
  isHeaded?: boolean;
}

export interface LaunchedBrowser {
  program: string;
  context: BrowserContext;
  /** Where the browser serves the DevTools protocol on 127.0.0.1. */
  devToolsPort: number;
  close: Close;
}

/**
 * Ends the browser with this profile when this process ends, or when the returned function is called. Playwright
 * tells no process id, and a browser that outlived the removal of its profile would write it again.
 */
function sweepBrowserOf(profile: string): () => void {
  let end = (): void => {};
  const onChild = (message: unknown): void => {
    const child = (message as { process: ChildProcess }).process;
    child.once("spawn", () => {
      if (child.pid && child.spawnargs.includes(`--user-data-dir=${profile}`)) end = sweepLater(child.pid);
    });
  };
  subscribe("child_process", onChild);
  return () => {
    unsubscribe("child_process", onChild);
    end();
  };
}

function launchOne(executablePath: string, { platform, isHeaded }: BrowserOptions): Promise<LaunchedBrowser> {
  return assemble(async (onClose, close) => {
    // An `import` would first scan all of Playwright's bundle for its exports.
    const { chromium }: typeof import("playwright-core") = createRequire(import.meta.url)("playwright-core");
    const folder = temporaryFolder("pushtap-web-");
    onClose(folder.remove);
    const isShort = process.platform !== "linux" || Buffer.byteLength(folder.path) <= MAX_TMPDIR_BYTES;
    const sockets = isShort ? folder : temporaryFolder("pushtap-web-", "/tmp");
    onClose(sockets.remove);
    const profile = join(folder.path, "profile");
    const endProcess = sweepBrowserOf(profile);
    onClose(endProcess);
    const context = await chromium.launchPersistentContext(profile, {
      executablePath,
      headless: !isHeaded,
      artifactsDir: join(folder.path, "artifacts"),
      tracesDir: join(folder.path, "traces"),
      env: { ...process.env, TMPDIR: sockets.path, XDG_CONFIG_HOME: folder.path },
      args: isHeaded ? FLAGS : [...FLAGS, "--disable-gpu"],
      // Chromium refuses to start its sandbox as root.
      chromiumSandbox: process.getuid?.() !== 0,
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
      viewport: SCREEN,
      deviceScaleFactor: 2,
      isMobile: true,
      hasTouch: true,
      userAgent: USER_AGENTS[platform],
      acceptDownloads: false,
    });
    onClose(() => context.close().catch(() => {}));
    // The profile is thrown away, so the browser need not shut down in order.
    onClose(endProcess);
    const devToolsPort = Number.parseInt(readFileSync(join(profile, "DevToolsActivePort"), "utf8"), 10);
    return { program: executablePath, context, devToolsPort, close };
  });
}

/** Starts the first of the browsers that does start, with a phone's screen and a profile of its own. */
export async function launchBrowser(options: BrowserOptions): Promise<LaunchedBrowser> {
  const failures: string[] = [];
  for (const browser of options.browsers) {
    try {
      return await launchOne(browser, options);
    } catch (error) {
      const lines = stripVTControlCharacters(messageOf(error)).split("\n");
      const printed = lines.flatMap((line) => /\[err\] (.+)/.exec(line)?.[1] ?? []);
      failures.push(`${browser} did not start: ${[...new Set(printed)].slice(-3).join(" ") || lines[0]}`);
    }
  }
  const advice = options.isHeaded ? "A browser with a window needs a display." : BROWSER_ADVICE;
  throw new InputError("NO_CHROMIUM", [...failures, advice].join("\n"));
}
