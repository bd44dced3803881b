import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
import { cleanEnvironment, startCli } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { API_KEY, apiClient } from "../support/push.js";

/** Runs PHP with Laravel's classes loaded, and returns what it prints. */
export async function php(code) {
  const [{ php, vendor }] = LARAVELS;
  const args = ["-d", "display_errors=stderr", "-r", `require $argv[1]; ${code}`, `${vendor}/autoload.php`];
  return (await promisify(execFile)(php, args, { env: cleanEnvironment() })).stdout;
}

/** Waits until a send is done, and returns its summary. */
export async function finished(api, id) {
  const read = async () => (await api("GET", `/v1/sends/${id}`)).body;
  await expect.poll(read).toMatchObject({ state: "done" });
  return read();
}

export async function sendAndWait(api, request, headers = {}) {
  const { status, body } = await api("POST", "/v1/sends", request, headers);
  expect(status, JSON.stringify(body)).toBe(202);
  return finished(api, body.id);
}

export function bind(api, token, binding, query = "") {
  return api("PUT", `/v1/devices/${encodeURIComponent(token)}${query}`, binding);
}

/** The call of the push plugin's documentation: no key and no content type. */
export function postToken(url, body, query = "", headers = {}) {
  return fetch(`${url}/api/push-token${query}`, { method: "POST", body: JSON.stringify(body), headers });
}

/** The tokens that the emulator has had a message for, sorted. */
export function reached(fcm) {
  return fcm.inbox
    .list({ limit: 1000 })
    .flatMap(({ recipient }) => recipient.token ?? [])
    .sort();
}

export function refusal(status, code, message = "") {
  return { status, body: { error: { code, message: expect.stringMatching(message) } } };
}

/** Runs `pushtap serve` for the current test. */
export async function serve(env, flags = []) {
  const cli = startCli(["serve", "--port", "0", "--json", ...flags], {
    env: { PUSHTAP_API_KEY: API_KEY, ...env },
  });
  await cli.printed(/"url":.*\n/);
  const started = JSON.parse(cli.seen.stdout);
  return { ...cli, ...started, api: apiClient(started.url) };
}

/** An HTTP server on loopback for the current test. Returns its URL. */
export async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return `http://127.0.0.1:${server.address().port}`;
}
