import { expect, test } from "vitest";
import { listen } from "../api/support.js";
import { runCli, startCli } from "../support/cli.js";
import { startFcm, tokens } from "../support/push.js";
import { startRedis } from "../support/redis.js";
import { scratchFolder } from "../support/scratch.js";
import { PROXY_LOGIN, startNetwork } from "./support.js";

const SEND = ["fcm:send", "device", "--title", "Hi", "--json"];

async function fcmBehindProxy(options) {
  const { fcm, env } = await startFcm();
  const network = await startNetwork(options);
  const token_uri = `${await network.publish("oauth", fcm.url)}/token`;
  const own = {
    FCM_ENDPOINT: await network.publish("fcm", fcm.url),
    FIREBASE_CREDENTIALS: JSON.stringify({ ...fcm.serviceAccount, token_uri }),
    PUSHTAP_MAX_ATTEMPTS: "1",
  };
  return { ...network, fcm, env: { ...env, ...network.env, ...own } };
}

test("sends go over HTTP/2 through the proxy, and so do OAuth and topics; .env may name it", async () => {
  const { fcm, env, seen } = await fcmBehindProxy();
  const cwd = scratchFolder({
    ".env": `HTTPS_PROXY=${env.HTTPS_PROXY}`,
    "tokens.txt": tokens(500).join("\n"),
  });
  const options = { cwd, env: { ...env, HTTPS_PROXY: undefined } };
  const sent = await runCli(["fcm:send", "--tokens", "tokens.txt", "--title", "Hi", "--json"], options);
  expect([sent.json().accepted, fcm.inbox.totals().arrivals]).toEqual([500, 500]);
  expect((await runCli(["fcm:subscribe", "news", "device"], options)).code).toBe(0);
  expect(new Set(seen.connections)).toEqual(new Set(["oauth.corp.test", "fcm.corp.test h2"]));
  expect(seen.tunnels.length).toBeGreaterThanOrEqual(seen.connections.length);
  expect(seen.tunnels.slice(-2)).toEqual(["oauth.corp.test", "fcm.corp.test"]);
});

test("NO_PROXY takes one host past a proxy that speaks TLS itself, and doctor uses the proxy too", async () => {
  const { env, seen } = await fcmBehindProxy({ secureProxy: true });
  expect((await runCli(SEND, { env: { ...env, NO_PROXY: "other.test, oauth.corp.test" } })).code).toBe(0);
  expect(seen.tunnels.splice(0)).toEqual(["fcm.corp.test"]);
  const { checks } = (await runCli(["doctor", "--json"], { env: { ...env, PATH: scratchFolder() } })).json();
  expect(checks.filter(({ name }) => /^(credentials|clock)$/.test(name)).map(({ status }) => status)).toEqual(
    ["ok", "ok"],
  );
  expect(seen.tunnels).toEqual(["oauth.corp.test", "oauth.corp.test"]);
});

test("a worker posts webhooks through the proxy", async () => {
  const { env, seen, publish } = await fcmBehindProxy();
  const posted = [];
  const hook = await listen((request, response) => response.end(String(posted.push(request.url))));
  const PUSHTAP_WEBHOOK_URL = `${await publish("shop", hook)}/hook`;
  const settings = {
    ...env,
    REDIS_URL: (await startRedis()).url,
    PUSHTAP_WEBHOOK_URL,
    PUSHTAP_WEBHOOK_SECRET: "s",
  };
  const worker = startCli(["worker"], { env: settings });
  await worker.printed(/worker is ready/);
  await runCli([...SEND, "--queue"], { env: settings });
  await expect.poll(() => posted).toEqual(["/hook"]);
  expect(seen.tunnels).toEqual(["oauth.corp.test", "fcm.corp.test", "shop.corp.test"]);
  expect(worker.seen.stderr).not.toMatch(/p(%40|@)ss/);
});

test("a proxy's failure is named, and its password is not", async () => {
  const { env, fcm } = await fcmBehindProxy();
  const wrongLogin = env.HTTPS_PROXY.replace(PROXY_LOGIN, "build:hunter2");
  const silent = await listen(() => {});
  for (const [settings, cause] of [
    [
      { HTTPS_PROXY: wrongLogin },
      /access token.*proxy proxy.corp.test:\d+ refused oauth.* 407; check the login/,
    ],
    [{ HTTPS_PROXY: wrongLogin, NO_PROXY: "oauth.corp.test" }, /HTTP\/2.*refused fcm.* 407/],
    [
      { FCM_ENDPOINT: env.FCM_ENDPOINT.replace("fcm.corp", "blocked") },
      /refused blocked.test:\d+ with HTTP 403/,
    ],
    [{ FCM_ENDPOINT: env.FCM_ENDPOINT.replace("fcm.", "a.b.") }, /altnames/],
    [{ HTTPS_PROXY: silent.replace("//", "//build:hunter2@") }, /proxy 127.0.0.1:\d+ of HTTPS_PROXY failed/],
    [
      { HTTPS_PROXY: "socks5://build:hunter2@proxy.corp.test" },
      /INVALID_SETTING.*HTTPS_PROXY: expected http/,
    ],
  ]) {
    const { code, stdout, stderr } = await runCli(SEND, { env: { ...env, ...settings } });
    expect([code > 0, stdout + stderr]).toEqual([true, expect.stringMatching(cause)]);
    expect(stdout + stderr).not.toMatch(/hunter2|p(%40|@)ss/);
  }
  expect(fcm.inbox.list()).toEqual([]);
});
