import { once } from "node:events";
import { get } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { emulatorWithClient, PROJECT } from "./client.js";

async function open(url, headers = {}) {
  const request = get(url, { headers }).on("error", () => {});
  onTestFinished(() => request.destroy());
  const [response] = await once(request, "response");
  let text = "";
  response
    .on("error", () => {})
    .on("data", (chunk) => {
      text += chunk;
    });
  const ids = () => [...text.matchAll(/^id: \d+\ndata: (.*)\n\n/gm)].map(([, json]) => JSON.parse(json).id);
  return { response, ids };
}

test("an entry says what arrived and what a phone would do", async () => {
  const { send, call } = await emulatorWithClient();
  const message = { token: "a", notification: { title: "Hi" }, data: { url: "/orders/1" } };
  const { name } = (await send(message)).body;
  const effect = { action: "notification", title: "Hi", route: "/orders/1" };
  expect((await call("GET", "/inbox")).body.entries).toEqual([
    {
      id: 1,
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      project: PROJECT,
      messageId: name,
      recipient: { token: "a" },
      message,
      phone: { android: effect, ios: effect },
      simulated: true,
    },
  ]);
});

test("the inbox is paged, filtered and cleared", async () => {
  const { send, call, inbox } = await emulatorWithClient();
  for (const token of ["a", "b", "a", "a"]) await send({ token });
  const page = async (query) => {
    const { entries, next } = (await call("GET", `/inbox?${query}`)).body;
    return [entries.map(({ id }) => id), next];
  };
  expect(await page("token=a&limit=2")).toEqual([[1, 3], 3]);
  expect(await page("token=a&limit=2&after=3")).toEqual([[4], null]);
  expect(await page("project=other")).toEqual([[], null]);
  expect((await call("GET", "/inbox?limit=0")).status).toBe(400);
  expect((await call("DELETE", "/inbox?token=a")).status).toBe(400);
  await call("DELETE", "/inbox");
  await send({ token: "b" });
  expect(await page("")).toEqual([[5], null]);
  expect(inbox.totals()).toEqual({ arrivals: 1, recipients: 1, repeats: 0 });
});

test("old entries go, and their counts stay exact", async () => {
  const { send, call, inbox } = await emulatorWithClient({ inboxSize: 2 });
  for (const token of ["a", "a", "b", "c", "d"]) await send({ token });
  expect(inbox.list().map(({ id }) => id)).toEqual([4, 5]);
  expect((await call("GET", "/inbox/counts")).body).toMatchObject({ arrivals: 5, recipients: 4, repeats: 1 });
  expect((await call("GET", "/inbox/counts?token=a")).body.count).toBe(2);
  expect((await call("POST", "/inbox/audit", { tokens: ["a", "b", "z"] })).body).toMatchObject({
    missing: ["z"],
    repeated: [{ token: "a", count: 2 }],
  });
});

test("a stream brings new entries, and missed ones on request", async () => {
  const { send, url } = await emulatorWithClient();
  for (const token of ["a", "a"]) await send({ token });
  const live = await open(`${url}/inbox/stream?token=a`);
  const resumed = await open(`${url}/inbox/stream`, { "last-event-id": "1" });
  for (const token of ["b", "a"]) await send({ token });
  expect(live.response.headers["content-type"]).toBe("text/event-stream");
  await expect.poll(live.ids).toEqual([4]);
  await expect.poll(resumed.ids).toEqual([2, 3, 4]);
});

test("a subscriber hears its token until it stops", async () => {
  const { send, inbox } = await emulatorWithClient();
  const heard = [];
  const stop = inbox.subscribe(({ id }) => heard.push(id), { token: "a" });
  for (const token of ["b", "a"]) await send({ token });
  stop();
  await send({ token: "a" });
  expect(heard).toEqual([2]);
});

test.each([
  [{ origin: "https://example.com" }, 403],
  [{ origin: "http://127.0.0.1:1" }, 403],
  [{ origin: "null" }, 403],
  [{ "sec-fetch-site": "cross-site" }, 403],
  [{ host: "rebound.example.com:9460", "sec-fetch-site": "same-origin" }, 403],
  [{ "sec-fetch-site": "none" }, 200],
  [{ host: "localhost:9460", origin: "http://localhost:9460" }, 200],
])("a control request with %j gets %i", async (headers, status) => {
  const { url } = await emulatorWithClient();
  for (const path of ["/inbox", "/inbox/stream"]) {
    const { response } = await open(url + path, headers);
    expect([response.statusCode, response.headers["access-control-allow-origin"]]).toEqual([
      status,
      undefined,
    ]);
  }
});

test("another origin's page cannot script a fault", async () => {
  const { call, faults } = await emulatorWithClient();
  expect((await call("POST", "/faults", { kind: "hang" }, { origin: "https://example.com" })).status).toBe(
    403,
  );
  expect(faults.list()).toEqual([]);
});
