import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { FLAGS } from "../../simulators/phone/browser/launch.js";
import { findProgram } from "../../src/process/findProgram.js";

/**
 * One Chromium for the file. Returns a way to open a page in a new profile. The test fails if that page throws,
 * opens an alert, breaks its content security policy or asks any other host for anything.
 */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    const executablePath = findProgram(["chromium", "chromium-browser", "google-chrome"]);
    if (!executablePath) throw new Error("These tests need chromium on PATH.");
    browser = await chromium.launch({ executablePath, args: [...FLAGS, "--disable-gpu"] });
  });
  afterAll(() => browser?.close());

  return async (url) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 } });
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    const incidents = [];
    page.on("pageerror", (error) => incidents.push(error.message));
    page.on("dialog", (dialog) => incidents.push(`alert ${dialog.message()}`) && dialog.dismiss());
    page.on("console", (line) => /Content Security|Trusted/.test(line.text()) && incidents.push(line.text()));
    page.on(
      "request",
      (request) => /^https?:\/\/(?!127\.0\.0\.1:)/.test(request.url()) && incidents.push(request.url()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(incidents).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

export const card = (page, name) => page.getByRole("region", { name, exact: true });
export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
export const visit = (page, name) => page.getByRole("navigation").getByRole("link", { name }).click();

/** Waits until an element shows the text. */
export function shows(locator, text) {
  const read = async () => (await locator.allInnerTexts()).join(" ").replace(/\s+/g, " ");
  return expect.poll(read).toMatch(text);
}

/** Checks the page with axe, light at desktop width and dark at a phone's, and that nothing sticks out. */
export async function expectUsable(page) {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  for (const [width, colorScheme] of [
    [360, "dark"],
    [1280, "light"],
  ]) {
    await page.setViewportSize({ width, height: 900 });
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual(
      [],
    );
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(width);
  }
  expect(await page.locator("main img[src=x]").count()).toBe(0);
}
