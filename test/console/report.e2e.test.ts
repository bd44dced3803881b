import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/scratch.js";
import { press, shows, useChromium, visit } from "./browser.js";
import { startConsole, writeRun } from "./support.js";

const open = useChromium();

/** Opens the full report of a run with one failure. `more` is added to the report's file. */
async function openReport(more = "") {
  const folder = scratchFolder({ "traces/pay.zip": "a trace", "notes.zip": "not evidence" });
  const attempt = { timeline: [], evidence: { recording: "recordings/pay.mp4" } };
  writeRun([["pays", "failed", "No event came.", [attempt]]], folder, { PUSHTAP_DATA_DIR: folder });
  appendFileSync(join(folder, "index.html"), more);
  const { consoleUrl } = await startConsole({ reportFolder: folder, worker: false });
  const page = await open(consoleUrl);
  await visit(page, "Lab");
  await press(page, "Open full report");
  await shows(page.locator("h1"), "Device lab");
  return { page, folder };
}

/** Runs in a page, and returns the bytes of a short video. */
async function recordVideo() {
  const canvas = document.body.appendChild(document.createElement("canvas"));
  const recorder = new MediaRecorder(canvas.captureStream());
  const painting = setInterval(() => canvas.getContext("2d").fillRect(Math.random() * 99, 0, 9, 9), 20);
  const parts = [];
  recorder.ondataavailable = ({ data }) => {
    if (data.size > 0 && parts.push(data) > 2 && recorder.state === "recording") recorder.stop();
  };
  recorder.start(50);
  await new Promise((stopped) => recorder.addEventListener("stop", stopped));
  clearInterval(painting);
  return [...new Uint8Array(await new Blob(parts).arrayBuffer())];
}

test("a failure's video plays, also after a click on its test and a reload", async () => {
  const { page, folder } = await openReport();
  mkdirSync(join(folder, "recordings"), { recursive: true });
  const video = await (await open("about:blank")).evaluate(recordVideo);
  writeFileSync(join(folder, "recordings/pay.mp4"), Buffer.from(video));
  await page.getByRole("link", { name: "failed" }).click();
  await page.reload();
  await expect.poll(() => page.locator("video").evaluate(({ videoWidth }) => videoWidth)).toBe(300);
});

test("a trace can be downloaded, and no other file of the folder", async () => {
  const { page } = await openReport('<a href="traces/pay.zip">The trace</a>');
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("The trace").click()]);
  expect(readFileSync(await download.path(), "utf8")).toBe("a trace");
  for (const path of ["notes.zip", "junit.xml", "traces/..%2Fnotes.zip", "traces/absent.zip"])
    expect((await page.request.get(new URL(path, page.url()).href)).status(), path).toBe(404);
});

test("the report may run no script, whatever its file holds", async () => {
  const { page } = await openReport();
  const policy = (await page.reload()).headers()["content-security-policy"];
  expect(policy).toMatch(/default-src 'none'.*sandbox/);
  expect(policy).not.toContain("script");
});

test("a report whose pass has ended says so in a page that leads back", async () => {
  const { page } = await openReport();
  await page.context().clearCookies();
  await page.reload();
  await shows(page.locator("body"), /^This address works for an hour.*Open the console$/);
});
