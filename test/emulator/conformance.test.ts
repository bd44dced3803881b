import { randomUUID } from "node:crypto";
import http2 from "node:http2";
import { Agent } from "node:https";
import { connect } from "node:net";
import { deleteApp, initializeApp } from "firebase-admin/app";
import { getMessaging } from "firebase-admin/messaging";
import { JWT } from "google-auth-library";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { emulatorWithClient, PROJECT, tokens } from "./client.js";

/** firebase-admin hard-codes its host and the https scheme, so both transports are redirected. */
function redirectTo(url) {
  const realConnect = http2.connect;
  const spy = vi.spyOn(http2, "connect").mockImplementation((_google, options) => {
    const session = realConnect(url, options);
    const request = session.request.bind(session);
    session.request = (headers) => request({ ...headers, ":scheme": "http" });
    return session;
  });
  onTestFinished(() => spy.mockRestore());
  return Object.assign(new Agent(), {
    createConnection: () => connect(Number(new URL(url).port), "127.0.0.1"),
  });
}

/** Google's own library signs the JWT, with Google's URL as the audience. */
function googleCredential({ client_email: email, private_key: key, token_uri: url }) {
  const client = new JWT({ email, key, scopes: ["https://www.googleapis.com/auth/cloud-platform"] });
  const request = client.transporter.request.bind(client.transporter);
  client.transporter.request = (options) => request({ ...options, url, noProxy: ["127.0.0.1"] });
  return {
    getAccessToken: async () => ({ access_token: (await client.authorize()).access_token, expires_in: 3599 }),
  };
}

async function adminAndEmulator(projectId = PROJECT) {
  const emulator = await emulatorWithClient();
  const credential = googleCredential(emulator.serviceAccount);
  const app = initializeApp({ projectId, credential, httpAgent: redirectTo(emulator.url) }, randomUUID());
  onTestFinished(() => deleteApp(app));
  return { ...emulator, messaging: getMessaging(app) };
}

const EVERY_FIELD = {
  token: "device-token-1",
  data: { url: "/orders/1" },
  notification: { title: "Title", body: "Body", imageUrl: "https://example.com/a.png" },
  fcmOptions: { analyticsLabel: "label" },
  android: {
    collapseKey: "key",
    priority: "high",
    ttl: 1500,
    restrictedPackageName: "com.example",
    directBootOk: true,
    notification: {
      color: "#112233",
      clickAction: "OPEN",
      titleLocKey: "title",
      titleLocArgs: ["a"],
      channelId: "orders",
      eventTimestamp: new Date(0),
      priority: "max",
      vibrateTimingsMillis: [100, 2000],
      lightSettings: { color: "#11223380", lightOnDurationMillis: 100, lightOffDurationMillis: 50 },
      visibility: "private",
      notificationCount: 3,
      proxy: "if_priority_lowered",
    },
  },
  apns: {
    headers: { "apns-priority": "10", "apns-push-type": "alert" },
    payload: { aps: { badge: 3, mutableContent: true }, custom: { deep: [1] } },
    fcmOptions: { imageUrl: "https://example.com/a.png" },
  },
  webpush: {
    headers: { TTL: "60" },
    notification: { vibrate: [1] },
    fcmOptions: { link: "https://example.com" },
  },
};

async function overHttp2(messaging, message, dryRun) {
  const [{ error, messageId }] = (await messaging.sendEach([message], dryRun)).responses;
  if (error) throw error;
  return messageId;
}

describe.each([
  ["HTTP/1.1", (messaging, message, dryRun) => messaging.send(message, dryRun), 0],
  ["HTTP/2", overHttp2, 1],
])("firebase-admin over %s", (_protocol, send, peakStreams) => {
  test("sends to a token, a topic and a condition", async () => {
    const { messaging, inbox, counters } = await adminAndEmulator();
    const ids = [
      await send(messaging, EVERY_FIELD),
      await send(messaging, { topic: "/topics/news" }),
      await send(messaging, { condition: "'a' in topics && !('b' in topics)" }),
    ];
    expect(ids[0]).toMatch(/^projects\/demo-pushtap\/messages\/0:\d{16}%[0-9a-f]{8}$/);
    expect(ids[1]).toMatch(/^projects\/demo-pushtap\/messages\/\d+$/);
    expect(inbox.list().map(({ messageId }) => messageId)).toEqual(ids);
    expect(inbox.list()[0].message).toMatchObject({ fcm_options: { analytics_label: "label" } });
    expect(counters.peakStreams).toBe(peakStreams);
  });

  test("a dry run is validated and not kept", async () => {
    const { messaging, inbox } = await adminAndEmulator();
    expect(await send(messaging, { token: "a" }, true)).toMatch(/fake_message_id$/);
    await expect(send(messaging, { token: "a b" }, true)).rejects.toMatchObject({
      code: "messaging/invalid-argument",
    });
    expect(inbox.list()).toEqual([]);
  });

  test.each([
    [{ token: "not a token" }, /not a valid FCM registration token/],
    [{ token: "a", data: { big: "x".repeat(8000) } }, /too large/],
    [{ token: "a", data: { from: "me" } }, /Invalid data payload key: from/],
    [{ token: "a", notification: { sound: "ding" } }, /Unknown name "sound"/],
    [{ token: "a", android: { ttl: 2_419_201_000 } }, /4 weeks/],
    [{ condition: "'a' in topics &&" }, /invalid argument/],
  ])("reports invalid-argument for case %#", async (message, wording) => {
    const { messaging } = await adminAndEmulator();
    const refusal = { code: "messaging/invalid-argument", message: expect.stringMatching(wording) };
    await expect(send(messaging, message)).rejects.toMatchObject(refusal);
  });

  test.each([
    [{ kind: "dead-token" }, "registration-token-not-registered"],
    [{ kind: "invalid-token" }, "invalid-argument"],
    [{ kind: "sender-mismatch" }, "mismatched-credential"],
    [{ kind: "permission-denied" }, "mismatched-credential"],
    [{ kind: "third-party-auth" }, "third-party-auth-error"],
    [{ kind: "quota" }, "message-rate-exceeded"],
    [{ kind: "internal" }, "internal-error"],
    // firebase-admin retries a 503 unless it is told to wait for over a minute.
    [{ kind: "unavailable", retryAfter: 120 }, "server-unavailable"],
    [{ kind: "bad-gateway" }, "unknown-error"],
  ])("reports %j as %s", async (fault, code) => {
    const { messaging, faults, inbox } = await adminAndEmulator();
    faults.add(fault);
    await expect(send(messaging, { token: "a" })).rejects.toMatchObject({ code: `messaging/${code}` });
    expect(inbox.list()).toEqual([]);
  });

  test("its own retry repeats a message that was accepted and answered 503", async () => {
    const { messaging, faults, inbox } = await adminAndEmulator();
    faults.add({ kind: "unavailable", accepted: true, times: 1 });
    await send(messaging, { token: "a" });
    expect(inbox.count("a")).toBe(2);
  });

  test("is refused another project", async () => {
    const { messaging } = await adminAndEmulator("someone-else");
    await expect(send(messaging, { token: "a" })).rejects.toMatchObject({
      code: "messaging/mismatched-credential",
    });
  });
});

test("firebase-admin's multicast of 500 gets a result for each token", async () => {
  const { messaging, faults, inbox } = await adminAndEmulator();
  faults.add({ kind: "dead-token", token: "device-token-7" });
  const { responses, successCount } = await messaging.sendEachForMulticast({ tokens: tokens(500) });
  expect([successCount, responses[7].success]).toEqual([499, false]);
  expect(inbox.audit(tokens(500))).toEqual({ missing: ["device-token-7"], repeated: [] });
});

test("firebase-admin recognises a skewed clock", async () => {
  const { messaging, faults } = await adminAndEmulator();
  faults.add({ kind: "clock-skew" });
  await expect(messaging.send({ token: "a" })).rejects.toThrow(/invalid_grant.*iat and exp.*server time/);
});
