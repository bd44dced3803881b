import { randomUUID } from "node:crypto";
import { cert, deleteApp, initializeApp } from "firebase-admin/app";
import { expect, onTestFinished, test } from "vitest";
import { createSender } from "../../index.js";
import { startFcm } from "../support/push.js";

const REQUEST = { to: { token: "phone" }, title: "Hello" };

function appWith(options) {
  const app = initializeApp(options, randomUUID());
  onTestFinished(() => deleteApp(app));
  return app;
}

/** firebase-admin ignores a key's token_uri, so its client is pointed at the emulator before it asks for a token. */
function certOfEmulator(key) {
  const credential = cert({ ...key });
  credential.getGoogleAuth();
  const { transporter } = credential.authClient;
  const request = transporter.request.bind(transporter);
  transporter.request = (options) => request({ ...options, url: key.token_uri, noProxy: ["127.0.0.1"] });
  return credential;
}

function senderOf(app, fcm) {
  const sender = createSender({ credentials: app, endpoint: fcm.url, retryMinMs: 10 });
  onTestFinished(() => sender.close());
  return sender;
}

test("a firebase-admin app supplies the access token and its key's project", async () => {
  const { fcm } = await startFcm();
  const sender = senderOf(appWith({ credential: certOfEmulator(fcm.serviceAccount) }), fcm);
  await sender.send(REQUEST);
  expect(fcm.inbox.list()).toMatchObject([{ project: "demo-pushtap", recipient: { token: "phone" } }]);
});

test("the app's own projectId comes before its key's", async () => {
  const { fcm } = await startFcm();
  const app = appWith({ credential: certOfEmulator(fcm.serviceAccount), projectId: "other" });
  expect((await senderOf(app, fcm).send(REQUEST)).message).toContain("projects/other");
});

test("a credential that fails is named as the cause", async () => {
  const { fcm } = await startFcm();
  const credential = { getAccessToken: () => Promise.reject(new Error("the vault is sealed")) };
  expect(await senderOf(appWith({ credential, projectId: "shop" }), fcm).send(REQUEST)).toMatchObject({
    code: "OAUTH_REFUSED",
    message: expect.stringMatching(/firebase-admin app.*the vault is sealed/),
  });
});

test("an app without a project is refused at once", () => {
  const app = appWith({ credential: { getAccessToken: () => Promise.reject(new Error("unused")) } });
  expect(() => createSender({ credentials: app })).toThrow("has no projectId");
});
