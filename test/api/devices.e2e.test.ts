import { expect, test } from "vitest";
import { callCli } from "../support/callCli.js";
import { runCli } from "../support/cli.js";
import { startApi, tokens } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { bind, postToken, reached, refusal, sendAndWait } from "./support.js";

const [ann, annToo, bob, nobody] = tokens(4);
const listed = async (api, query = "") => (await api("GET", `/v1/devices${query}`)).body.devices;

async function withUsers() {
  const service = await startApi();
  for (const [token, user] of [[ann, 1], [annToo, 1], [bob, 2], [nobody]])
    await bind(service.api, token, { user });
  return service;
}

test("the open route takes any content type, answers a WebView, and never touches a user", async () => {
  const { url, api } = await startApi({}, { worker: false });
  const form = new FormData();
  form.set("token", "multipart");
  const bodies = [
    JSON.stringify({ token: "plain" }),
    new URLSearchParams({ token: "form", platform: "" }),
    form,
    Buffer.from('{"token":"unlabelled"}'),
  ];
  for (const body of bodies) {
    const response = await fetch(`${url}/api/push-token`, { method: "POST", body });
    expect(await response.json()).toEqual({ registered: true });
    expect(response.headers.get("access-control-allow-origin")).toBe("*");
  }
  expect((await listed(api)).map(({ token }) => token).sort()).toEqual([
    "form",
    "multipart",
    "plain",
    "unlabelled",
  ]);
  expect((await fetch(`${url}/api/push-token`, { method: "OPTIONS" })).status).toBe(204);

  await bind(api, ann, { user: 1 });
  for (const token of [ann, bob]) {
    for (const user of [2, null])
      expect(await (await postToken(url, { token, user, platform: "iOS" })).json()).toEqual({
        registered: true,
      });
  }
  expect(await listed(api, "?user=1")).toMatchObject([{ token: ann, platform: "ios" }]);
  expect(await listed(api, "?user=2")).toEqual([]);

  const mistakes = [
    [{}, /token/],
    [{ token: "ab".repeat(32) }, /APNs/],
    [{ token: "a b" }, /not an FCM token/],
    [{ token: ann, platform: "palm" }, /android/],
  ];
  for (const [body, message] of mistakes)
    expect(await api("POST", "/api/push-token", body)).toMatchObject(
      refusal(400, "INVALID_REQUEST", message),
    );
});

test("a device moves between users, is unbound by null, and is removed", async () => {
  const { api } = await startApi({}, { worker: false });
  expect((await bind(api, ann, { user: 1, platform: "android" })).body).toMatchObject({
    token: ann,
    user: "1",
  });
  expect((await bind(api, ann, [])).body).toMatchObject({ user: "1", platform: "android" });
  await bind(api, ann, { user: "zoë@example.com" });
  expect(await listed(api, "?user=1")).toEqual([]);
  expect(await listed(api, `?user=${encodeURIComponent("zoë@example.com")}`)).toHaveLength(1);
  expect((await bind(api, ann, { user: null })).body.user).toBeNull();
  expect((await bind(api, ann, '{"user":9223372036854775807}')).body.user).toBe("9223372036854775807");
  expect((await bind(api, ann, { user: "" })).body.user).toBeNull();

  expect(await bind(api, ann, { user_id: 1 })).toMatchObject(refusal(400, "INVALID_REQUEST", /user_id/));
  expect(await bind(api, ann, {}, "?projekt=shop")).toMatchObject(refusal(400, "INVALID_REQUEST", /projekt/));
  for (const query of ["user_id=1", "user=", "cursor=2", "limit=1001"])
    expect(await api("GET", `/v1/devices?${query}`)).toMatchObject(refusal(400, "INVALID_REQUEST"));

  expect((await api("DELETE", `/v1/devices/${ann}`)).body).toEqual({ removed: true });
  expect((await api("DELETE", `/v1/devices/${ann}`)).body).toEqual({ removed: false });
  expect(await api("GET", `/v1/devices/${ann}`)).toMatchObject(refusal(404, "DEVICE_NOT_FOUND"));
});

test("pages hold each device once while others are removed, and a send to all reaches each", async () => {
  const { api, store, fcm } = await startApi();
  const all = tokens(1_200);
  await store.devices("default").putMany(all.map((token) => ({ token })));
  expect(await sendAndWait(api, { to: { all: true }, title: "All" })).toMatchObject({ accepted: 1_200 });
  expect(fcm.inbox.audit(all)).toEqual({ missing: [], repeated: [] });

  const seen = [];
  for (let cursor = ""; cursor !== null; ) {
    const { body } = await api("GET", `/v1/devices?limit=400&cursor=${cursor}`);
    expect(body.devices).toHaveLength(400);
    seen.push(...body.devices.map(({ token }) => token));
    await api("DELETE", `/v1/devices/${seen.at(-1)}`);
    cursor = body.next;
  }
  expect(seen.sort()).toEqual(all.sort());
});

test("sends reach a user, several users, or nobody", async () => {
  const { api, fcm } = await withUsers();
  await sendAndWait(api, { to: { user: 1 }, title: "One" });
  expect(reached(fcm)).toEqual([ann, annToo]);
  fcm.inbox.clear();
  expect(await sendAndWait(api, { to: { users: [1, "1", 2, 3] }, title: "Some" })).toMatchObject({
    total: 3,
  });
  expect(reached(fcm)).toEqual([ann, annToo, bob]);
  expect(await sendAndWait(api, { to: { user: 3 }, title: "None" })).toMatchObject({ total: 0 });
});

test("a dry run removes no dead token", async () => {
  const { api, fcm } = await withUsers();
  fcm.faults.add({ kind: "dead-token", tokens: [ann, annToo] });
  expect(await sendAndWait(api, { to: { user: 1 }, title: "Try", dryRun: true })).toMatchObject({ dead: 2 });
  expect(await listed(api, "?user=1")).toHaveLength(2);
});

test("fcm:send reaches a user and all, directly and through the queue, and removes the dead", async () => {
  const { api, env, fcm } = await withUsers();
  const send = async (...flags) =>
    (await callCli(["fcm:send", "--title", "Hi", "--json", ...flags], { env })).json();
  expect(await send("--user", "1", "--queue", "--wait")).toMatchObject({ state: "done", accepted: 2 });
  expect(await send("--user", "2")).toMatchObject({ total: 1, accepted: 1 });
  expect(reached(fcm)).toEqual([ann, annToo, bob]);
  fcm.faults.add({ kind: "dead-token", token: bob });
  expect(await send("--all")).toMatchObject({ total: 4, accepted: 3, dead: 1 });
  expect(await listed(api, "?user=2")).toEqual([]);
});

test("a table export is imported, listed in pages and pruned", async () => {
  const { api, env } = await startApi({}, { worker: false });
  const today = new Date().toISOString().slice(0, 19).replace("T", " ");
  const rows = [
    "id;user_id;fcm_token;platform;updated_at",
    `1;9007199254740993;${ann};Android;2020/01/05 09:00:00`,
    `2;7.0;${annToo};iPhone;${today}`,
    `3;NULL;${nobody};Symbian;05/01/2020`,
    "4;8;NULL;;",
    `5;9;${"ab".repeat(32)};ios;${today}`,
    `6;9,0072E+15;${bob};ios;${today}`,
  ];
  const cwd = scratchFolder({ "devices.csv": `\ufeff${rows.join("\r\n")}` });
  const run = (...args) => runCli([...args, "--json"], { env, cwd });

  const first = await run("devices:import", "devices.csv");
  expect(first.json()).toEqual({ total: 5, added: 3, updated: 0, failed: 2, withUser: 2 });
  expect(first.code).toBe(1);
  for (const note of [/Row 4: .*Symbian/, /Row 4: "05\/01\/2020"/, /Row 6: .*APNs/, /Row 7: .*rounded/])
    expect(first.stderr).toMatch(note);
  expect(await listed(api, "?user=9007199254740993")).toMatchObject([
    { token: ann, platform: "android", lastSeenAt: "2020-01-05T09:00:00.000Z" },
  ]);
  expect(await listed(api, "?user=7")).toMatchObject([{ token: annToo, platform: "ios" }]);
  expect((await run("devices:import", "devices.csv")).json()).toMatchObject({ added: 0, updated: 3 });

  const page = (await api("GET", "/v1/devices?limit=2")).body;
  const rest = (await run("devices:list", `--cursor=${page.next}`)).json();
  expect([...page.devices, ...rest.devices]).toEqual(await listed(api));

  for (const age of ["30", "6m"]) expect((await run("devices:prune", "--older-than", age)).code).toBe(2);
  expect((await run("devices:prune", "--dry-run")).json()).toEqual({ stale: 1, removed: 0 });
  expect((await run("devices:prune", "--older-than", "60d")).json()).toEqual({ stale: 1, removed: 1 });
  expect((await listed(api)).map(({ token }) => token).sort()).toEqual([annToo, nobody]);
});
