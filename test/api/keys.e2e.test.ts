import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { expect, onTestFinished, test } from "vitest";
import { API_KEY, startApi } from "../support/push.js";
import { refusal } from "./support.js";

const KEYS = { PUSHTAP_PREVIOUS_API_KEYS: "older, oldest,", PUSHTAP_READ_KEY: "only-reads" };
const bearing = (key) => ({ authorization: `Bearer ${key}` });

/** Every route that the next app declares, those hidden from its description included. */
function declaredRoutes() {
  const routes = [];
  const watch = ({ fastify }) =>
    fastify.addHook(
      "onRoute",
      ({ method, url }) => void routes.push(...[method].flat().map((one) => [one, url])),
    );
  subscribe("fastify.initialization", watch);
  onTestFinished(() => void unsubscribe("fastify.initialization", watch));
  return routes;
}

/** Calls every route, and returns those whose answer is not `status`. */
async function routesThatDoNotAnswer(status, headers = {}) {
  const routes = declaredRoutes();
  const { url } = await startApi(KEYS, { worker: false });
  const others = new Set();
  for (const [method, path] of routes) {
    const answer = await fetch(url + path.replace(/:\w+|\*/g, "x"), { method, headers });
    if (answer.status !== status) others.add(`${method.replace("HEAD", "GET")} ${path}`);
  }
  return [...others].sort();
}

test("every route but the open ones needs a key", async () => {
  expect(await routesThatDoNotAnswer(401)).toEqual([
    "GET /",
    "GET /console/*",
    "GET /healthz",
    "GET /openapi.json",
    "GET /readyz",
    "OPTIONS /api/push-token",
    "POST /api/push-token",
  ]);
});

test("the read key gets 403 from every route that changes something", async () => {
  const allowed = await routesThatDoNotAnswer(403, bearing("only-reads"));
  expect(allowed).toContain("GET /v1/sends");
  expect(allowed.filter((route) => !route.startsWith("GET"))).toEqual([
    "OPTIONS /api/push-token",
    "POST /api/push-token",
    "POST /v1/passes",
    "POST /v1/previews",
    "POST /v1/station/fit",
  ]);
});

test("previous keys work beside the current one", async () => {
  const { api } = await startApi(KEYS, { worker: false });
  for (const key of [API_KEY, "older", "oldest"])
    expect((await api("PUT", "/v1/devices/a", { user: 1 }, bearing(key))).status, key).toBe(200);
  expect(await api("GET", "/v1/nothing")).toMatchObject(refusal(404, "NOT_FOUND"));
});

test("a wrong key is told apart from a missing one", async () => {
  const { api } = await startApi(KEYS, { worker: false });
  const ask = (authorization) => api("GET", "/metrics", undefined, { authorization });
  for (const key of [`${API_KEY}x`, API_KEY.slice(0, -1), KEYS.PUSHTAP_PREVIOUS_API_KEYS])
    expect(await ask(`Bearer ${key}`)).toMatchObject(refusal(401, "UNAUTHORIZED", /is wrong/));
  for (const header of ["", "Bearer", API_KEY])
    expect(await ask(header)).toMatchObject(refusal(401, "UNAUTHORIZED", /is missing/));
});

test.each([API_KEY, "older"])(
  "a read key that is also the full key %s is refused at the start",
  async (key) => {
    await expect(startApi({ ...KEYS, PUSHTAP_READ_KEY: key }, { worker: false })).rejects.toThrow(
      "PUSHTAP_READ_KEY is also an API key",
    );
  },
);
