import { createHmac } from "node:crypto";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { webhookTarget } from "../../queues/worker/webhooks.js";
import { setUp } from "../queue/support.js";
import { startApi } from "../support/push.js";
import { listen, sendAndWait } from "./support.js";

test("webhooks are signed, and tried again under the same id after an error, a redirect and a reset", async () => {
  const calls = [];
  const url = await listen(async (request, response) => {
    const call = { path: request.url, headers: request.headers, body: await text(request) };
    const attempt = calls.filter(({ body }) => body === call.body).length;
    calls.push(call);
    if (attempt === 2) request.socket.destroy();
    else response.writeHead([500, 302][attempt] ?? 204, { location: "/login" }).end();
  });
  const { api, fcm, store } = await startApi({
    PUSHTAP_WEBHOOK_URL: `${url}/hook`,
    PUSHTAP_WEBHOOK_SECRET: "s3cret",
  });
  fcm.faults.add({ kind: "dead-token", token: "gone" });
  const { id } = await sendAndWait(api, { to: { tokens: ["fine", "gone"] }, title: "Hi" });
  const summary = { id, state: "done", total: 2, accepted: 1, dead: 1, failed: 0, skipped: 0, pending: 0 };
  await expect.poll(() => calls.length).toBe(8);
  await expect
    .poll(() => store.jobs.queues.webhooks.getJobCountByTypes("active", "delayed", "waiting", "failed"))
    .toBe(0);

  for (const { path, headers, body } of calls) {
    const signed = `${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${body}`;
    expect(headers["webhook-signature"]).toBe(
      `v1,${createHmac("sha256", "s3cret").update(signed).digest("base64")}`,
    );
    expect([path, JSON.parse(body).id]).toEqual(["/hook", headers["webhook-id"]]);
  }
  expect(
    Object.fromEntries(calls.map(({ body }) => JSON.parse(body)).map(({ type, data }) => [type, data])),
  ).toEqual({
    "send.finished": { ...summary, project: "default" },
    "tokens.dead": {
      send: id,
      project: "default",
      tokens: [{ token: "gone", code: "UNREGISTERED" }],
    },
  });
});

test("the event of a finished send counts the users without a device", async () => {
  const { addWorker, submit } = await setUp();
  const ended = once((await addWorker()).events, "send:finished");
  await submit({ to: { users: [1, 2] } });
  expect(await ended).toMatchObject([{ total: 0, usersWithoutDevice: 2 }]);
});

test.each([
  ["http://127.0.0.1/hook", undefined, /PUSHTAP_WEBHOOK_SECRET: webhooks are signed/],
  ["http://127.0.0.1/hook", "whsec_", /PUSHTAP_WEBHOOK_SECRET: .*base64/],
  ["http://me:pass@127.0.0.1/hook", "s3cret", /leave the login out/],
  ["/hook", "s3cret", /PUSHTAP_WEBHOOK_URL/],
])("the settings %s and %s are refused", (url, secret, message) => {
  expect(() => webhookTarget({ PUSHTAP_WEBHOOK_URL: url, PUSHTAP_WEBHOOK_SECRET: secret })).toThrow(message);
});
