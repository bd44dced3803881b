import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { runCli, startCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";

test("the demo shows each job, ignores the user's settings and leaves nothing behind", async () => {
  const cwd = scratchFolder({ ".env": "REDIS_URL=redis://127.0.0.1:1\nFIREBASE_CREDENTIALS=missing.json" });
  const { code, stdout, stderr } = await runCli(["demo"], { cwd });
  expect([code, stderr]).toEqual([0, ""]);
  for (const shown of [
    "a private Redis and a worker",
    "4 recipients: 3 accepted, 1 dead",
    'shows "Order shipped", opens /orders/42',
    'fires App\\Events\\SyncNeeded {"sync_id":42}',
    'Did you mean "sync_id"?',
    '{"type":"uri","uri":"https://example.com/orders/42"}',
    "Fired App\\Events\\SyncNeeded",
    "Fired Nativephp\\Nfc\\Events\\NfcTagRead",
  ]) {
    expect(stdout).toContain(shown);
  }
  expect(readdirSync(cwd)).toEqual([".env"]);
});

test("demo --serve fills every page of the console", async () => {
  const { child, seen, printed, finished } = startCli(["demo", "--serve", "--json"]);
  await printed(/consoleUrl/);
  const { url, consoleUrl } = JSON.parse(seen.stdout);
  const headers = { authorization: `Bearer ${consoleUrl.split("#key=")[1]}` };
  const get = async (path) => (await fetch(url + path, { headers })).json();
  expect((await get("/v1/sends")).sends).toHaveLength(2);
  expect((await get("/v1/devices?user=1")).devices).toHaveLength(2);
  await expect
    .poll(async () => (await get("/v1/lab/report")).report, { interval: 500, timeout: 100_000 })
    .toMatchObject({
      simulated: true,
      tests: expect.arrayContaining([expect.objectContaining({ status: "passed" })]),
    });
  child.kill("SIGINT");
  expect((await finished).code).toBe(0);
});

test("without redis-server, demo --serve says so before it starts anything", async () => {
  const { code, stderr } = await runCli(["demo", "--serve"], { env: { PATH: scratchFolder() } });
  expect(stderr).toMatch(/^[^\n]*console needs redis-server/);
  expect(code).toBe(2);
});
