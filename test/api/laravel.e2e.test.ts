import { spawn } from "node:child_process";
import { createHmac } from "node:crypto";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { cleanEnvironment } from "../support/cli.js";
import { API_KEY, startApi } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { bind, LARAVEL, listen, php, reached, sendAndWait } from "./support.js";

const NOTIFY = "(new User(['id' => 42]))->notify(new App\\Notifications\\OrderReady(7));";

async function startReceiver(secret) {
  const env = cleanEnvironment({ PUSHTAP_WEBHOOK_SECRET: secret });
  const child = spawn("php", ["-S", "127.0.0.1:0", LARAVEL], { env, cwd: scratchFolder() });
  onTestFinished(() => void child.kill());
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (seen[name] += chunk));
  const address = () => /\((http:.*)\) started/.exec(seen.stderr)?.[1];
  await expect.poll(address).toBeDefined();
  const events = () =>
    seen.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return { url: `${address()}/pushtap/webhook`, events };
}

test("the channel notifies a user once, although the first answer is lost", async () => {
  const { api, url, fcm } = await startApi();
  await bind(api, "phone", { user: 42 });
  const answers = [];
  const lossyProxy = await listen(async (request, response) => {
    const { authorization, "idempotency-key": key } = request.headers;
    const { body } = await api("POST", request.url, await text(request), {
      authorization,
      "idempotency-key": key,
    });
    response.writeHead(answers.push(body) === 1 ? 504 : 202).end(JSON.stringify(body));
  });
  await php(NOTIFY, { PUSHTAP_URL: lossyProxy, PUSHTAP_API_KEY: API_KEY });
  expect(answers).toMatchObject([{ total: 1 }, { id: answers[0].id, replayed: true }]);
  await expect
    .poll(() => fcm.inbox.list())
    .toMatchObject([
      {
        recipient: { token: "phone" },
        phone: { android: { title: "Your order is ready", route: "/orders/7" } },
      },
    ]);

  const onDemand =
    "Illuminate\\Support\\Facades\\Notification::route('pushtap', ['token' => 'guest'])->notify(new App\\Notifications\\OrderReady(8));";
  await php(onDemand, { PUSHTAP_URL: url, PUSHTAP_API_KEY: API_KEY });
  await expect.poll(() => reached(fcm)).toEqual(["guest", "phone"]);
  await expect(php(NOTIFY, { PUSHTAP_URL: url, PUSHTAP_API_KEY: "wrong" })).rejects.toThrow(/UNAUTHORIZED/);
});

test("the receiver turns signed webhooks into Laravel events, and refuses altered or old ones", async () => {
  const key = Buffer.from("a key of some length");
  const secret = `whsec_${key.toString("base64")}`;
  const { url, events } = await startReceiver(secret);
  const { api, fcm } = await startApi({ PUSHTAP_WEBHOOK_URL: url, PUSHTAP_WEBHOOK_SECRET: secret });
  fcm.faults.add({ kind: "dead-token", token: "gone" });
  const { id } = await sendAndWait(api, { to: { token: "gone" }, title: "Hi" });
  await expect
    .poll(() => Object.fromEntries(events()))
    .toMatchObject({
      "pushtap.tokens.dead": { tokens: [{ token: "gone" }] },
      "pushtap.send.finished": { id, dead: 1 },
    });

  const statusOf = async ({ age = 0, body = "{}" }) => {
    const timestamp = String(Math.floor(Date.now() / 1000) - age);
    const signature = createHmac("sha256", key).update(`one.${timestamp}.{}`).digest("base64");
    const headers = {
      "webhook-id": "one",
      "webhook-timestamp": timestamp,
      "webhook-signature": `v1,${signature}`,
    };
    return (await fetch(url, { method: "POST", headers, body })).status;
  };
  expect([await statusOf({}), await statusOf({ age: 600 }), await statusOf({ body: "[]" })]).toEqual([
    204, 401, 401,
  ]);
});
