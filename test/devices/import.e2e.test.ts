import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { importDevices } from "../../queues/devices/importTable.js";
import { openTokenTable } from "../../src/tables/tokens.js";
import { runCli } from "../support/cli.js";
import { startQueue } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { streamOf, token } from "../tables/files.js";

const [A, B, C] = [1, 2, 3].map(token);

async function openRegistry() {
  const queue = await startQueue();
  const registry = queue.store.devices("default");
  const notes = [];
  const note = (row, text) => notes.push(`${row}: ${text}`);
  const listener = { onBadRow: note, onNote: note, onProgress() {} };
  const load = async (...lines) =>
    importDevices(registry, await openTokenTable(streamOf(lines.join("\n")), { devices: true }), listener);
  const ownerOf = async (one) => (await registry.get(one))?.user;
  return { ...queue, registry, notes, load, ownerOf };
}

test("OneSignal's export yields its phones with their users, and accounts for every other row", async () => {
  const { load, registry, notes } = await openRegistry();
  const summary = await load(
    "id,identifier,language,device_os,device_type,last_active,invalid_identifier,external_user_id",
    `a,${"ab12".repeat(16)},en,17.1,0,2026-01-05 09:00:00,f,1`,
    `b,${A},de,14,1,2026-01-05 09:00:00,f,2`,
    `c,${B},de,14,1,2026-01-05 09:00:00,t,3`,
    `d,https://push.example.com/send/${C},en,120,5,2026-01-05 09:00:00,f,4`,
    "e,+15555550100,en,,14,2026-01-05 09:00:00,f,5",
    "f,,en,14,1,2026-01-05 09:00:00,f,6",
  );
  expect(summary).toMatchObject({
    total: 5,
    added: 1,
    failed: 1,
    leftOut: { "marked in invalid_identifier": 1, "neither Android nor iOS": 2 },
    withoutToken: 1,
  });
  expect((await registry.list({ limit: 10 })).devices).toMatchObject([
    { token: A, user: "2", platform: "android", locale: "de", lastSeenAt: "2026-01-05T09:00:00.000Z" },
  ]);
  expect(notes).toEqual([expect.stringMatching(/^2: .*raw APNs token.*build of the app with Firebase/)]);
});

test("cells that are no tokens are reported by row", async () => {
  const { load, notes } = await openRegistry();
  const junk = ["undefined", "BLACKLISTED", "[object Object]", "+4915112345678", "https://example.com/a"];
  await load("token,user_id", ...junk.map((cell) => `${cell},1`));
  expect(notes).toEqual(junk.map((cell, index) => `${index + 2}: "${cell}" is not an FCM token`));
});

test("of two rows for one token the newer wins, in either order", async () => {
  const { load, ownerOf } = await openRegistry();
  await load(
    "token,user_id,updated_at",
    `${A},new,2026-02-01`,
    `${A},old,2026-01-01`,
    `${B},old,2026-01-01`,
    `${B},new,2026-02-01`,
  );
  expect([await ownerOf(A), await ownerOf(B)]).toEqual(["new", "new"]);
});

test("a row that takes a device from another user says so", async () => {
  const { load, notes } = await openRegistry();
  await load("token,user_id", `${A},ann`, `${A},bob`);
  expect(notes).toEqual(["3: the device was another user's, and is now that of bob"]);
});

test("an old file does not undo a sign-out", async () => {
  const { load, registry, ownerOf } = await openRegistry();
  const file = ["token,user_id,updated_at", `${A},ann,2026-01-01`];
  await load(...file);
  await registry.unbind(A, "ann");
  expect(Object.values((await load(...file)).leftOut)).toEqual([1]);
  expect(await ownerOf(A)).toBeNull();
});

test("an old row claims a device that only the phone has registered since", async () => {
  const { load, registry, ownerOf } = await openRegistry();
  await registry.registerUnclaimed({ token: A }, 1);
  await load("token,user_id,updated_at", `${A},ann,2026-01-01`);
  expect(await ownerOf(A)).toBe("ann");
});

test("an export carries its users' topics to another Redis", async () => {
  const [from, to] = [await openRegistry(), await openRegistry()];
  await from.registry.put({ token: A, user: "ann" });
  for (const topic of ["a%41", "news"]) await from.registry.topics.record("subscribe", topic, ["ann"]);
  const cwd = scratchFolder();
  await runCli(["devices:export", "out.csv"], { env: from.env, cwd });
  await to.load(readFileSync(join(cwd, "out.csv"), "utf8"));
  expect(await to.registry.topics.of("ann")).toEqual(["a%41", "news"]);
});

test("devices:import asks which model is the user, takes the answer and counts deleted rows", async () => {
  const { env, ownerOf } = await openRegistry();
  const input = `token,tokenable_type,tokenable_id,deleted_at\n${A},App\\Models\\Driver,7,\n${B},App\\Models\\Customer,7,2026-01-01`;
  expect(await runCli(["devices:import", "-"], { env, input })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Driver, App\\Models\\Customer.*--user-type/),
  });
  const { stdout } = await runCli(["devices:import", "-", "--user-type", "App\\Models\\Customer"], {
    env,
    input,
  });
  expect(stdout).toContain("Left out: 1 marked in deleted_at.");
  expect(await ownerOf(A)).toBe("App\\Models\\Driver:7");
});
