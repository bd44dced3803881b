import { once } from "node:events";
import { request } from "node:http";
import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { API_KEY, startApi } from "../support/push.js";
import { bind, finished, postToken, reached, refusal, sendAndWait } from "./support.js";

const FORM = { "content-type": "application/x-www-form-urlencoded" };

test("the OpenAPI description is valid, and has the shapes and access of the routes", async () => {
  const { url } = await startApi({}, { worker: false });
  const description = await (await fetch(`${url}/openapi.json`)).json();
  expect(await new Validator().validate(description)).toEqual({ valid: true });
  const { paths } = description;
  const fieldsOf = ({ requestBody }) => requestBody.content["application/json"].schema.properties;
  expect(Object.keys(fieldsOf(paths["/v1/sends"].post).to.properties)).toEqual(
    expect.arrayContaining(["tokens", "user", "all", "fids", "each"]),
  );
  expect(Object.keys(fieldsOf(paths["/v1/sends"].post))).toEqual(
    expect.arrayContaining([
      "subtitle",
      "translations",
      "platform",
      "android",
      "apns",
      "webpush",
      "fcmOptions",
    ]),
  );
  expect(Object.keys(fieldsOf(paths["/v1/devices/{token}"].put))).toEqual([
    "user",
    "platform",
    "locale",
    "kind",
  ]);
  expect([paths["/api/push-token"].post.security, paths["/v1/sends"].post.security]).toEqual([[], undefined]);
});

test("each limit on a request admits real use and refuses what lies past it", async () => {
  const { url, api } = await startApi({}, { worker: false });
  const names = (count) => Array.from({ length: count }, (_, index) => `t${index}`);
  const send = (to, more = {}, headers = {}) =>
    api("POST", "/v1/sends", { to, title: "Hi", ...more }, headers);
  const nested = (depth) => ({ data: { k: JSON.parse("[".repeat(depth - 2) + "]".repeat(depth - 2)) } });
  const form = (count) =>
    `title=Hi&${names(count - 1)
      .map((name, index) => `to[tokens][${index}]=${name}`)
      .join("&")}`;
  const to = { token: "a" };

  expect((await send({ tokens: names(100_000) })).body.total).toBe(100_000);
  expect(await send({ users: names(100_001) })).toMatchObject(
    refusal(400, "INVALID_REQUEST", /at most 100000/),
  );
  expect(await send({ tokens: Array(300_000).fill(0) })).toMatchObject(
    refusal(413, "BODY_TOO_LARGE", /Split/),
  );
  expect((await send(to, nested(64))).status).toBe(202);
  expect(await send(to, nested(65))).toMatchObject(refusal(400, "BODY_TOO_DEEP", /64/));
  expect(await api("POST", "/v1/sends", `data${"[k]".repeat(65)}=1`, FORM)).toMatchObject(
    refusal(400, "BODY_TOO_DEEP"),
  );
  expect((await api("POST", "/v1/sends", form(10_000), FORM)).body.total).toBe(9_999);
  expect(await api("POST", "/v1/sends", form(10_001), FORM)).toMatchObject(
    refusal(413, "BODY_TOO_LARGE", /10000/),
  );
  expect(await send(to, {}, { "idempotency-key": "k".repeat(256) })).toMatchObject(
    refusal(400, "INVALID_REQUEST", /255/),
  );
  expect(await bind(api, "a", { user: "u".repeat(256) })).toMatchObject(
    refusal(400, "INVALID_REQUEST", /255/),
  );
  expect(await api("POST", "/v1/topics/news/subscribe", { tokens: names(10_001) })).toMatchObject(
    refusal(400, "INVALID_REQUEST", /10000/),
  );
  expect((await postToken(url, { token: "t".repeat(512) })).status).toBe(200);
  expect((await postToken(url, { token: "t".repeat(513) })).status).toBe(400);
  expect((await postToken(url, { token: "a", note: "x".repeat(8_192) })).status).toBe(413);

  // The refusal comes on the headers alone.
  const headers = { authorization: `Bearer ${API_KEY}`, "content-length": 32 * 1024 * 1024 + 1 };
  const upload = request(`${url}/v1/sends`, { method: "POST", headers }).on("error", () => {});
  upload.flushHeaders();
  expect((await once(upload, "response"))[0].statusCode).toBe(413);
  upload.destroy();
});

test("the open route is limited in what it stores, and binding makes room", async () => {
  const { url, api } = await startApi({ PUSHTAP_MAX_UNCLAIMED_DEVICES: "2" }, { worker: false });
  const statusOf = async (token) => (await postToken(url, { token })).status;
  expect([await statusOf("a"), await statusOf("b"), await statusOf("a")]).toEqual([200, 200, 200]);
  expect(await api("POST", "/api/push-token", { token: "c" })).toMatchObject(refusal(429, "REGISTRY_FULL"));
  await bind(api, "a", { user: 1 });
  await api("DELETE", "/v1/devices/b");
  expect([await statusOf("c"), await statusOf("d"), await statusOf("e")]).toEqual([200, 200, 429]);
});

test.each([
  [undefined, 429],
  ["loopback", 200],
])("the open route's rate counts by address (trusted proxy: %s)", async (proxy, otherPhone) => {
  const settings = { PUSHTAP_REGISTRATIONS_PER_MINUTE: "1", PUSHTAP_TRUST_PROXY: proxy };
  const { url, api } = await startApi(settings, { worker: false });
  const postFrom = (address) => postToken(url, { token: "a" }, "", { "x-forwarded-for": address });
  expect((await postFrom("192.0.2.1")).status).toBe(200);
  const refused = await postFrom("192.0.2.1");
  expect([refused.status, (await refused.json()).error.code]).toEqual([429, "RATE_LIMITED"]);
  expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(0);
  expect((await postFrom("192.0.2.2")).status).toBe(otherPhone);
  expect((await bind(api, "a", { user: 1 })).status).toBe(200);
});

test("while Redis is down the API answers 503 and stores nothing, and then it recovers", async () => {
  const { api, redis, fcm } = await startApi();
  const send = (token) => api("POST", "/v1/sends", { to: { token }, title: "Hi" });
  await bind(api, "kept", { user: 1 });
  await redis.kill();

  // These calls must end while Redis stays down: one that waited for it would never return.
  const calls = [
    send("refused"),
    bind(api, "refused", {}),
    api("POST", "/api/push-token", { token: "refused" }),
    ...["/v1/devices", "/v1/sends/x", "/readyz"].map((path) => api("GET", path)),
  ];
  for (const answer of await Promise.all(calls)) {
    expect(answer).toMatchObject(refusal(503, "REDIS_UNAVAILABLE"));
    expect(answer.headers.get("retry-after")).toBe("1");
  }
  expect((await api("GET", "/healthz")).status).toBe(200);
  expect((await api("GET", "/metrics")).body).toContain("pushtap_redis_up 0");

  await redis.start();
  await expect.poll(async () => (await api("GET", "/readyz")).status).toBe(200);
  await sendAndWait(api, { to: { all: true }, title: "Back" });
  expect(reached(fcm)).toEqual(["kept"]);
});

test("a Redis that is full or hangs gives 503 too, and repeating the key sends once", async () => {
  const { api, redis, fcm } = await startApi();
  const send = () =>
    api("POST", "/v1/sends", { to: { token: "a" }, title: "Hi" }, { "idempotency-key": "k" });
  await redis.client.config("SET", "maxmemory", "1");
  expect(await send()).toMatchObject(refusal(503, "REDIS_UNAVAILABLE"));
  expect(await bind(api, "a", {})).toMatchObject(refusal(503, "REDIS_UNAVAILABLE"));
  await redis.client.config("SET", "maxmemory", "0");
  redis.signal("SIGSTOP");
  expect(await send()).toMatchObject(refusal(503, "REDIS_UNAVAILABLE", /Idempotency-Key/));
  redis.signal("SIGCONT");
  await finished(api, (await send()).body.id);
  expect(reached(fcm)).toEqual(["a"]);
});
