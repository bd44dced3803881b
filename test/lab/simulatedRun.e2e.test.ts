import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { demonstrateLab } from "../../cli/system/demo/labStep.js";
import { startEmulator } from "../../simulators/fcm/emulator.js";
import { callCli } from "../support/callCli.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

const SLOW = { timeout: 600_000 };
const PATIENT_RUN = ["lab:run", "--sim", "--json", "--timeout", "60"];

test("the imitated app also runs with real Chromium as the WebView", SLOW, async () => {
  const run = await runCli([
    ...PATIENT_RUN,
    "--webview",
    "chromium",
    "--phone",
    "simulated-android",
    "shell",
  ]);
  expect(run.json(), run.stderr).toMatchObject({ passed: 4, failed: 0, labFaults: 0 });
});

test("a named suite runs against the static check of the app in the working folder", SLOW, async () => {
  const cwd = scratchFolder({
    "composer.json": JSON.stringify({ autoload: { "psr-4": { "App\\": "app/" } } }),
    "bootstrap/app.php": "",
    "app/Events/Paid.php": String.raw`<?php namespace App\Events;
      class Paid { function __construct(public int $invoice_id, public string $note = "") {} }`,
    "device-tests/paid.test.ts": String.raw`import { expect, test } from "pushtap/harness";
      const sends = (name, state, payload) => test("paid: " + name, async ({ phone, push }) => {
        const token = await phone.enroll();
        await phone[state]();
        await push.send({ to: { token }, event: "App\\Events\\Paid", payload });
        await expect(phone).toFire("App\\Events\\Paid", {}, { timeout: name.startsWith("bad") ? 500 : 60_000 });
      });
      sends("good", "foreground", { invoice_id: "7" });
      sends("good and empty in the background", "background", { invoice_id: 7, note: "" });
      sends("bad and empty in front", "foreground", { invoice_id: 7, note: "" });
      sends("bad type", "kill", { invoice_id: "abc" });`,
  });
  const run = await runCli([...PATIENT_RUN, "--phone", "simulated-ios", "paid:"], {
    cwd,
    env: { PATH: cwd },
  });
  expect(run.json(), run.stderr).toMatchObject({ passed: 2, failed: 2, virtual: false });
  expect(run.stderr).toMatch(
    /✗ paid: bad and empty.*ConvertEmptyStringsToNull.*✗ paid: bad type.*invoice_id.*int/s,
  );
});

test("a fault makes the run exit 1, with evidence in the report", SLOW, async () => {
  const cwd = scratchFolder();
  const flags = ["--fault", "missing-class", "--phone", "simulated-ios"];
  const run = await runCli([...PATIENT_RUN, ...flags, "fires once in the foreground"], { cwd });
  expect([run.code, run.json()]).toMatchObject([1, { passed: 0, failed: 1, skipped: 0 }]);
  expect(run.stderr).toContain("Likely cause: the app has no such class");
  const html = readFileSync(join(cwd, "lab-report/index.html"), "utf8");
  for (const part of [
    "<img ",
    "Page source",
    "Native screen",
    "API Event Dispatch Success",
    "NfcTagRead (Nfc)",
  ]) {
    expect(html).toContain(part);
  }
});

test.each([
  [["lab:run"], "NO_LAB_FILE", /lab:init/],
  [["lab:run", "--sim", "--fault", "missing-clas"], "UNKNOWN_FAULT", /Did you mean "missing-class"/],
  [["lab:run", "--fault", "missing-class"], "USAGE", /Add --sim/],
  [["lab:run", "--virtual", "--webview", "chromium"], "USAGE", /--webview is for simulated phones/],
  [["lab:run", "--app", "."], "USAGE", /Add --sim or --virtual/],
  [["lab:run", "--sim", "--virtual"], "USAGE", /cannot be used with/],
  [["lab:run", "--sim", "--lab", "lab.yaml"], "USAGE", /cannot be used with/],
  [["lab:run", "--sim", "--retries", "many"], "INVALID_FLAGS", /--retries/],
])("%j is refused", async (args, code, message) => {
  const run = await callCli([...args, "--json"]);
  expect([run.code, run.json()]).toEqual([2, { error: { code, message: expect.stringMatching(message) } }]);
});

test("lab:faults lists the faults", async () => {
  const { faults } = (await runCli(["lab:faults", "--json"])).json();
  expect(faults.length).toBeGreaterThanOrEqual(12);
  expect(faults).toContainEqual({ name: "missing-class", description: expect.any(String) });
});

test("the demo ends a push and a tag as events, and leaves its caller's emulator running", async ({
  onTestFinished,
}) => {
  const emulator = await startEmulator();
  onTestFinished(emulator.close);
  const latencyMs = expect.any(Number);
  expect(await demonstrateLab({ emulator })).toMatchObject([
    { event: "App\\Events\\SyncNeeded", payload: { sync_id: 42 }, seenBy: ["probe"], latencyMs },
    { event: "Nativephp\\Nfc\\Events\\NfcTagRead", payload: { type: "url" }, latencyMs },
  ]);
  expect(emulator.inbox.list()).toHaveLength(1);
  expect((await fetch(`${emulator.url}/token`, { method: "POST" })).status).toBe(400);
});
