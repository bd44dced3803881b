import { expect, onTestFinished, test } from "vitest";
import { openQueue } from "../../index.js";
import { bind, refusal, sendAndWait } from "../api/support.js";
import { runCli } from "../support/cli.js";
import { startApi } from "../support/push.js";
import { setUpUsers } from "./support.js";

const ADMIN = "App\\Models\\Admin:a/b";
const PATH = `/v1/users/${encodeURIComponent(ADMIN)}`;

test("the API counts an open, shows it in the user's record, and forgets the user", async () => {
  const { api } = await startApi();
  await bind(api, "phone", { user: ADMIN });
  const { id } = await sendAndWait(api, { to: { user: ADMIN }, title: "Hi", url: "/", track: true });
  expect((await api("POST", `/v1/sends/${id}/opened`, { token: "phone" })).body).toMatchObject({ opened: 1 });
  expect((await api("GET", PATH)).body).toMatchObject({
    devices: [{ token: "phone", project: "default" }],
    sends: [{ id, outcome: "accepted", openedAt: expect.any(String) }],
  });
  expect((await api("DELETE", PATH)).body).toEqual({ devices: 1, topics: 0, sends: 1 });
  expect((await api("GET", PATH)).body).toMatchObject({ devices: [], sends: [] });
});

test("a request that is unclear about its user changes nothing", async () => {
  const { api } = await startApi({}, { worker: false });
  const { id } = (await api("POST", "/v1/sends", { to: { users: [1, 2] }, title: "Hi" })).body;
  for (const query of ["user=", "users=2", "user=1&user=2"])
    expect(await api("DELETE", `/v1/sends/${id}?${query}`), query).toMatchObject(
      refusal(400, "INVALID_REQUEST"),
    );
  for (const body of [{}, { user: 1, token: "a" }])
    expect(await api("POST", `/v1/sends/${id}/opened`, body)).toMatchObject(
      refusal(400, "INVALID_REQUEST", /exactly one/),
    );
  expect(await api("DELETE", "/v1/users/1?project=a")).toMatchObject(
    refusal(400, "INVALID_REQUEST", /project/),
  );
  expect((await api("DELETE", `/v1/sends/${id}?user=2`)).body.state).toBe("sending");
});

test("the commands work without a Firebase key, in every project", async () => {
  const { redis, store, submit } = await setUpUsers();
  await store.devices("driver").put({ token: "van", user: "bob" });
  const { id } = await submit({ to: { users: ["bob", "carol"] } });
  const run = async (...args) =>
    (await runCli(args, { env: { PUSHTAP_REDIS_URL: redis.url, REDIS_URL: redis.url } })).stdout;
  expect(await run("queue:opened", id, "--user", "carol")).toContain("Opened: 1.");
  expect(await run("queue:cancel", id, "--user", "bob")).toContain("is sending");
  expect(await run("users:show", "bob")).toMatch(/driver.*Sends:.*skipped, CANCELLED +Hello/s);
  expect(await run("users:forget", "bob")).toContain("Devices removed: 2.");
});

test("the library reads and forgets a user by a number", async () => {
  const { redis } = await setUpUsers();
  const queue = await openQueue({ redisUrl: redis.url });
  onTestFinished(() => queue.close());
  await queue.devices.bind("phone", { user: 42 });
  expect((await queue.users.get(42)).devices).toMatchObject([{ token: "phone" }]);
  expect(await queue.users.forget(42)).toMatchObject({ devices: 1 });
  await expect(queue.users.forget(undefined)).rejects.toMatchObject({ code: "INVALID_REQUEST" });
});
