import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { findBrowsers, usualBrowserPlaces } from "../../simulators/phone/browser/findBrowser.js";
import { launchBrowser } from "../../simulators/phone/browser/launch.js";
import { scratchPrograms } from "../support/scratch.js";

const programs = () =>
  scratchPrograms({ chromium: "echo 'requires the chromium snap' >&2; exit 1", msedge: "", own: "" });

test("every browser on PATH is a candidate", () => {
  const PATH = programs();
  expect(findBrowsers({ PATH })).toEqual([join(PATH, "chromium"), join(PATH, "msedge")]);
});

test("PUSHTAP_BROWSER wins over CHROME_BIN, and CHROME_BIN over PATH", () => {
  const PATH = programs();
  expect(findBrowsers({ PATH, CHROME_BIN: join(PATH, "msedge") })).toEqual([join(PATH, "msedge")]);
  expect(findBrowsers({ PATH, CHROME_BIN: "msedge", PUSHTAP_BROWSER: "own" })).toEqual([join(PATH, "own")]);
});

test("a setting that names no program is refused", () => {
  expect(() => findBrowsers({ PATH: programs(), CHROME_BIN: "/none" })).toThrow("CHROME_BIN names /none");
});

test.each([
  ["darwin", { HOME: "/Users/a" }, "/Users/a/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"],
  ["darwin", {}, "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge"],
  ["win32", { "ProgramFiles(x86)": "C:\\P86" }, "C:\\P86\\Microsoft\\Edge\\Application\\msedge.exe"],
  ["win32", { LOCALAPPDATA: "C:\\L" }, "C:\\L\\Google\\Chrome\\Application\\chrome.exe"],
])("on %s with %j, the lab looks at %s", (platform, environment, path) => {
  expect(usualBrowserPlaces(environment, platform)).toContain(path);
});

test("the next browser is tried when one does not start", async () => {
  const [working] = findBrowsers(process.env);
  const browser = await launchBrowser({ browsers: [join(programs(), "chromium"), working], platform: "ios" });
  onTestFinished(browser.close);
  expect(browser.program).toBe(working);
});

test("a browser that does not start is named with its own words", async () => {
  const launching = launchBrowser({ browsers: [join(programs(), "chromium")], platform: "ios" });
  await expect(launching).rejects.toThrow(
    /chromium did not start: requires the chromium snap\n.*PUSHTAP_BROWSER/,
  );
});
