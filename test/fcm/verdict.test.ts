import fc from "fast-check";
import { expect, test } from "vitest";
import { retryDelayMs } from "../../src/fcm/delivery/retryPolicy.js";
import { judgeResponse } from "../../src/fcm/transport/verdict.js";

const fcmCode = (errorCode) => ({ errorCode });
const violation = (field) => ({ fieldViolations: [{ field }] });
const INVALID = fcmCode("INVALID_ARGUMENT");
const judge = (status, message, details, kind = "token", retryAfter = undefined) =>
  judgeResponse({ status, body: JSON.stringify({ error: { message, details } }), retryAfter }, kind);

test.each([
  [404, "Requested entity was not found.", [fcmCode("UNREGISTERED")], "dead", "UNREGISTERED"],
  [404, "Requested entity was not found.", undefined, "failed", "NOT_FOUND"],
  [
    400,
    "The registration token is not a valid FCM registration token",
    [INVALID],
    "dead",
    "INVALID_ARGUMENT",
  ],
  [400, "Reworded", [violation("message.token"), INVALID], "dead", "INVALID_ARGUMENT"],
  [400, "Invalid argument.", [INVALID, { reason: "BadDeviceToken" }], "dead", "INVALID_ARGUMENT"],
  [400, "APNs device token is disabled.", [INVALID], "dead", "INVALID_ARGUMENT"],
  [400, "Message is too large.", [{}, INVALID], "failed", "INVALID_ARGUMENT"],
  [400, "Bad TTL", [violation("message.android.TTL"), INVALID], "failed", "INVALID_ARGUMENT"],
  [403, "SenderId mismatch", [fcmCode("SENDER_ID_MISMATCH")], "failed", "SENDER_ID_MISMATCH"],
  [403, "Permission denied", [], "blocked", "PERMISSION_DENIED"],
  [401, "Invalid credentials", [], "blocked", "UNAUTHENTICATED"],
  [401, "Invalid credentials", [fcmCode("THIRD_PARTY_AUTH_ERROR")], "failed", "THIRD_PARTY_AUTH_ERROR"],
  [429, "Quota exceeded.", [], "retry", "QUOTA_EXCEEDED"],
  [408, "Request timeout", [], "retry", "UNAVAILABLE"],
  [500, "Internal", null, "retry", "INTERNAL"],
  [503, "Unavailable", [], "retry", "UNAVAILABLE"],
])("HTTP %i %j %j is %s", (status, message, details, outcome, code) => {
  expect(judge(status, message, details)).toMatchObject({
    outcome,
    code,
    message: expect.stringContaining(message),
  });
});

test("a topic is never dead, and its quota is not the project's", () => {
  expect(judge(404, "", [fcmCode("UNREGISTERED")], "topic").outcome).toBe("failed");
  expect(judge(429, "", [], "topic").quota).toBe("target");
  expect(judge(429, "Quota exceeded.", []).quota).toBe("project");
});

test.each([
  [{ subject: "device", description: "" }, "target"],
  [{ subject: "project:1", description: "DeviceMessageRateExceeded" }, "target"],
  [{ subject: "project:device-farm", description: "Requests per minute" }, "project"],
])("a 429 whose QuotaFailure says %j concerns the %s", (violation, quota) => {
  expect(judge(429, "Resource has been exhausted.", [{ violations: [violation] }]).quota).toBe(quota);
});

test.each([
  [[INVALID, { reason: "DeviceTokenNotForTopic" }], /DeviceTokenNotForTopic.*bundle id/],
  [[{ reason: "BadPriority" }], /BadPriority.*apns.headers/],
  [[{ reason: "SomethingNew" }], /Correct this: SomethingNew\./],
  [
    [{ fieldViolations: [{ field: "message.android.ttl", description: "Too long." }] }],
    /Correct this: message.android.ttl: Too long\./,
  ],
  [[], /Compare it with FCM's answer/],
])("a 400 with %j says what to correct", (details, message) => {
  expect(judge(400, "Request contains an invalid argument.", details)).toMatchObject({
    outcome: "failed",
    message: expect.stringMatching(message),
  });
});

test("a 200 from something other than FCM is no acceptance", () => {
  expect(judgeResponse({ status: 200, body: "<html>Sign in to the Wi-Fi</html>" }, "token").code).toBe(
    "UNEXPECTED_RESPONSE",
  );
  expect(judgeResponse({ status: 200, body: '{"extra":1,"name":"a\\/b"}' }, "token").messageId).toBe("a/b");
});

test("Retry-After is seconds or a date", () => {
  expect(judge(503, "", [], "token", "120").retryAfterMs).toBe(120_000);
  const inAnHour = new Date(Date.now() + 3_600_000).toUTCString();
  expect(judge(503, "", [], "token", inAnHour).retryAfterMs / 3_600_000).toBeCloseTo(1, 1);
});

const POLICY = { retryMinMs: 10_000, maxAttempts: 8 };

test("waits double from 10 s, and end", () => {
  const waits = [1, 2, 3, 7, 8].map((attempts) =>
    retryDelayMs(POLICY, { outcome: "retry" }, attempts, () => 0),
  );
  expect(waits).toEqual([10_000, 20_000, 40_000, 320_000, undefined]);
  expect(retryDelayMs(POLICY, { outcome: "retry" }, 1, () => 1)).toBe(15_000);
  expect(retryDelayMs(POLICY, { outcome: "retry", quota: "project" }, 1, () => 0)).toBe(60_000);
  expect(retryDelayMs(POLICY, { outcome: "blocked" }, 1)).toBeUndefined();
});

test("Retry-After is honoured for at most an hour", () => {
  const waitFor = (retryAfterMs) => retryDelayMs(POLICY, { outcome: "retry", retryAfterMs }, 1, () => 0);
  expect([waitFor(3_599_000), waitFor(86_400_000)]).toEqual([3_599_000, 3_600_000]);
});

test("no wait undercuts Retry-After or the minimum", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 7 }),
      fc.nat(3_600_000),
      fc.double({ min: 0, max: 1, noNaN: true }),
      (attempts, retryAfterMs, draw) => {
        const wait = retryDelayMs(POLICY, { outcome: "retry", retryAfterMs }, attempts, () => draw);
        expect(wait).toBeGreaterThanOrEqual(Math.max(retryAfterMs, POLICY.retryMinMs));
      },
    ),
    { seed: 5 },
  );
});

test("a Compute Engine VM whose scopes lack FCM is told to widen them, not to add a role", () => {
  const details = [{ reason: "ACCESS_TOKEN_SCOPE_INSUFFICIENT" }];
  expect(judge(403, "Request had insufficient authentication scopes.", details)).toMatchObject({
    outcome: "blocked",
    code: "PERMISSION_DENIED",
    message: expect.stringContaining("access scope cloud-platform"),
  });
});
