import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { callCli } from "../support/callCli.js";
import { startCli } from "../support/cli.js";
import { API_KEY, apiClient, startQueue, tokens } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { bind, finished, postToken, refusal, sendAndWait, serve } from "./support.js";

const EVENT = { event: "App\\Events\\SyncNeeded", payload: { sync_id: 42 } };

test("a posted token is bound, gets a scheduled event, and leaves the registry once it is dead", async () => {
  const emulator = startCli(["fcm:emulator", "--port", "0", "--json"]);
  await emulator.printed(/"simulated":true}\n/);
  const { FCM_ENDPOINT, FIREBASE_CREDENTIALS } = JSON.parse(emulator.seen.stdout);
  const env = { FCM_ENDPOINT, FIREBASE_CREDENTIALS, PUSHTAP_DATA_DIR: join(scratchFolder(), "data") };
  const { url, apiKeyFile, child, finished: ended } = await serve({ ...env, PUSHTAP_API_KEY: "" });
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(statSync(apiKeyFile).mode & 0o777).toBe(0o600);
  const authorization = `Bearer ${readFileSync(apiKeyFile, "utf8").trim()}`;
  const api = (method, path, body?) => apiClient(url)(method, path, body, { authorization });
  const listed = async () => (await callCli(["devices:list", "--json"], { env })).json().devices;
  const [token] = tokens(1);

  expect((await postToken(url, { token })).status).toBe(200);
  await bind(api, token, { user: 42 });
  expect(await listed()).toMatchObject([{ token, user: "42" }]);

  const { body: queued } = await api("POST", "/v1/sends", { to: { user: 42 }, ...EVENT, delay: 1 });
  expect(queued).toMatchObject({ state: "scheduled", pending: 1 });
  expect(await finished(api, queued.id)).toMatchObject({ total: 1, accepted: 1 });
  const { entries } = await (await fetch(`${FCM_ENDPOINT}/inbox`)).json();
  expect(entries).toMatchObject([
    { recipient: { token }, phone: { android: { action: "event", ...EVENT } } },
  ]);
  const [{ createdAt }] = (await api("GET", "/v1/sends")).body.sends;
  expect(Date.parse(entries[0].time) - Date.parse(createdAt)).toBeGreaterThanOrEqual(1000);

  await fetch(`${FCM_ENDPOINT}/faults`, {
    method: "POST",
    body: JSON.stringify({ kind: "dead-token", token }),
  });
  expect(await sendAndWait(api, { to: { user: 42 }, ...EVENT })).toMatchObject({ dead: 1 });
  expect(await listed()).toEqual([]);
  child.kill("SIGTERM");
  expect((await ended).code).toBe(0);
});

test("serve --events refuses what the app could not fire, and logs JSON without tokens or keys", async () => {
  const { env, fcm } = await startQueue({ PUSHTAP_LOG_LEVEL: "debug" });
  const events = join(scratchFolder(), "events.json");
  const app = packagePath("examples/laravel-app");
  writeFileSync(events, (await callCli(["events:list", "--app", app, "--json"])).stdout);
  const { api, url, child, finished: ended } = await serve(env, ["--events", events]);
  const [token] = tokens(1);
  const post = (fields) => api("POST", "/v1/sends", { to: { token }, ...EVENT, ...fields });

  expect(await post({ event: "App\\Events\\SyncNeded" })).toMatchObject(
    refusal(400, "INVALID_EVENT", /SyncNeeded/),
  );
  expect(await post({ payload: {} })).toMatchObject(refusal(400, "INVALID_EVENT", /sync_id/));
  await postToken(url, { token });
  await bind(api, token, { user: 7 });
  await api("GET", `/v1/device/${token}`);
  await api("GET", `/v1/devices/${token}%`);
  await api("GET", `/v1/devices/${token}?key=${API_KEY}`, undefined, { authorization: `Basic ${API_KEY}` });
  fcm.faults.add({ kind: "dead-token", token });
  expect(await sendAndWait(api, { to: { token }, ...EVENT })).toMatchObject({ dead: 1 });

  child.kill("SIGTERM");
  const { stdout, stderr } = await ended;
  const lines = stderr
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(
    expect.objectContaining({ method: "PUT", route: "/v1/devices/:token", status: 200 }),
  );
  for (const secret of [token.slice(-40), API_KEY, fcm.serviceAccount.private_key.split("\n")[1]])
    expect(stdout + stderr).not.toContain(secret);
});
