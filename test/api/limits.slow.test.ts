import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listSends } from "../../queues/sends/list.js";
import { submitSend } from "../../queues/sends/submit.js";
import { prepareMany } from "../../src/fcm/message/prepare.js";
import { otherClient } from "../queue/support.js";
import { runCli, startCli } from "../support/cli.js";
import { startQueue, tokens } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { workbook } from "../tables/files.js";
import { refusal, serve } from "./support.js";

const SMALL_HEAP = { NODE_OPTIONS: "--max-old-space-size=256" };
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const MULTIPART = { "content-type": "multipart/form-data; boundary=b0undary" };
const MB = 1_000_000;

const listOf = (count, item) => Array.from({ length: count }, (_, index) => item(index));
const part = (name, value) =>
  `--b0undary\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;

async function serveInSmallHeap() {
  const { env } = await startQueue();
  const { api } = await serve({ ...env, ...SMALL_HEAP }, ["--no-worker"]);
  const send = (body, headers) => api("POST", "/v1/sends", body, headers);
  return { api, send };
}

test("the largest bodies are accepted under a 256 MB heap, also several at once", async () => {
  const { api, send } = await serveInSmallHeap();
  const list = JSON.stringify(tokens(100_000).map((one) => one.padEnd(320, "y")));
  const large = `{"to":{"tokens":${list}},"title":"Zoë ✓","data":{"id":9223372036854775807}}`;
  const answers = await Promise.all(listOf(3, () => send(large)));
  expect(answers).toMatchObject(listOf(3, () => ({ status: 202, body: { total: 100_000 } })));
  expect((await api("POST", "/v1/previews", large)).body.request.message.data.id).toBe("9223372036854775807");

  const users = `{"to":{"users":[${listOf(100_000, (n) => 2n ** 62n + BigInt(n))}]},"title":"Hi"}`;
  expect((await send(users)).status).toBe(202);
  const fields = [["title", "Hi"], ...tokens(9_999).map((one, n) => [`to[tokens][${n}]`, one])];
  expect((await send(String(new URLSearchParams(fields)), FORM)).body.total).toBe(9_999);
  expect(
    (await send(`${fields.map((field) => part(...field)).join("")}--b0undary--\r\n`, MULTIPART)).body.total,
  ).toBe(9_999);
});

test("100,000 different messages fit in one call under a 256 MB heap", async () => {
  const { send } = await serveInSmallHeap();
  const each = tokens(100_000).map((token, n) => ({
    token: n === 7 ? "not a token" : token,
    title: `Olá ${n} ✓`,
    body: `Order ${n} has shipped.`,
    url: `/orders/${n}`,
    badge: n % 9,
    data: { order: n, shop: "rome" },
  }));
  expect(await send({ to: { each } })).toMatchObject({ status: 202, body: { total: 100_000, failed: 1 } });
});

test("what is past a limit is refused under a 256 MB heap, in every encoding", async () => {
  const { api, send } = await serveInSmallHeap();
  const tooLarge = (message) => refusal(413, "BODY_TOO_LARGE", message);
  const cases = [
    [`title=${"+".repeat(30 * MB)}`, FORM, tooLarge(/4 MiB/)],
    [`${part("title", "é".repeat(15 * MB))}--b0undary--\r\n`, MULTIPART, tooLarge(/4 MiB/)],
    [`${part("a", "").repeat(50_000)}--b0undary--\r\n`, MULTIPART, tooLarge(/10000 fields/)],
    [listOf(10_000, (n) => `k${n}${"[k]".repeat(60)}=1`).join("&"), FORM, tooLarge(/brackets/)],
    [`to[token]=a&title=${"%".repeat(4 * MB)}`, FORM, refusal(400, "MESSAGE_TOO_LARGE")],
    [
      `${part("to[token]", "a")}${part("title", "✓".repeat(MB))}--b0undary--\r\n`,
      MULTIPART,
      refusal(400, "MESSAGE_TOO_LARGE"),
    ],
    [`${"to[tokens][]=a&".repeat(9_999)}title=`, FORM, refusal(400, "EMPTY_MESSAGE")],
    [`{"to":{"token":"a"},"title":"✓${"x".repeat(30 * MB)}"}`, {}, refusal(400, "MESSAGE_TOO_LARGE")],
    [`{"to":{"each":[{"title":"${"x".repeat(30 * MB)}"}]}}`, {}, refusal(400, "MESSAGE_TOO_LARGE", /entry/)],
    [`{"to":{"each":[${"{},".repeat(10 * MB)}{}]}}`, {}, tooLarge(/values/)],
    [`{"to":{"user":${"9".repeat(30 * MB)}}}`, {}, tooLarge(/digits/)],
    [`{"to":{"tokens":[${"0,".repeat(240_000)}0]}}`, {}, refusal(400, "INVALID_REQUEST")],
    [`{"to":{"tokens":[${"0,".repeat(99_000)}0]}}`, {}, refusal(400, "INVALID_REQUEST")],
    [`{"to":{"${"a_b".repeat(10 * MB)}":1}}`, {}, refusal(400, "INVALID_REQUEST")],
    [
      `{"to":{${listOf(240_000, (n) => `"✓${"a_b".repeat(30)}${n}":1`)}}}`,
      {},
      refusal(400, "INVALID_REQUEST"),
    ],
    ["[".repeat(30 * MB), {}, refusal(400, "BODY_TOO_DEEP")],
  ];
  for (const [body, headers, expected] of cases)
    expect(await send(body, headers), body.slice(0, 40)).toMatchObject(expected);
  expect((await api("GET", "/healthz")).status).toBe(200);
});

test("a workbook that unpacks to far more than the heap is refused, and crashes nothing", async () => {
  const cwd = scratchFolder();
  const { env, store } = await startQueue();
  const run = async (sheet, options) => {
    writeFileSync(join(cwd, "in.xlsx"), workbook([{ rows: sheet }], options));
    return (
      await runCli(["devices:import", "in.xlsx", "--json"], { env: { ...env, ...SMALL_HEAP }, cwd })
    ).json();
  };
  const hugeCell = `<row><c t="inlineStr"><is><t>${"x".repeat(200 * MB)}</t></is></c></row>`;
  const rows = tokens(2_000).map((token) => `<row><c t="inlineStr"><is><t>${token}</t></is></c></row>`);
  for (const before of ["", rows.join("")])
    expect((await run(before + hugeCell)).error).toMatchObject({ code: "TABLE_TOO_LARGE" });
  expect(await store.devices("default").count({ kind: "all" })).toBe(0);

  // Each of these short rows stands for 16,384 cells, or for 50,000 characters.
  const wide = '<row><c><v>1</v></c><c r="XFD1"><v>1</v></c></row>'.repeat(3_000);
  expect((await run(wide)).error).toMatchObject({ code: "COLUMN_NOT_FOUND" });
  const long = '<row><c><v>1</v></c><c t="s"><v>48</v></c></row>'.repeat(3_000);
  const strings = listOf(49, () => `<t>${"✓".repeat(50_000)}</t>`);
  expect((await run(long, { strings })).error).toMatchObject({ code: "COLUMN_NOT_FOUND" });
});

test("a worker with a 256 MB heap takes many of the largest jobs at once", async () => {
  const { env, redis, store } = await startQueue();
  const { queue } = otherClient(redis);
  const list = tokens(100_000);
  const add = (to) => queue.add("send", { to, title: "Hi", delay: "1h" });
  await add({ token: "small" });
  await add({ each: list.map((token, n) => ({ token, title: "Olá ✓", body: `Order ${n}`, badge: 1 })) });
  for (let count = 0; count < 6; count++) await add({ tokens: [...list.slice(1), "✓"] });
  const tooLarge = await add({ tokens: list.map((token) => token.padEnd(340, "y")) });
  const { child } = startCli(["worker"], { env: { ...env, ...SMALL_HEAP } });
  const ended = async () => (await queue.getCompletedCount()) + (await queue.getFailedCount());
  await expect.poll(async () => child.signalCode ?? (await ended()) === 9).toBeTruthy();
  const { sends } = await listSends(store, { limit: 10 });
  expect(sends.map(({ summary }) => summary.total).sort()).toEqual([1, ...listOf(7, () => 100_000)]);
  expect((await queue.getJob(tooLarge.id)).failedReason).toContain("32 MiB");
});

test("sends to 100,000 users each are listed, and start together, under a 256 MB heap", async () => {
  const { env, store, fcm } = await startQueue();
  const users = listOf(100_000, (n) => `✓${n}`.padEnd(100, "x"));
  await store.devices("default").put({ token: "phone", user: users.at(-1) });
  for (let count = 0; count < 6; count++)
    await submitSend(store, prepareMany({ to: { users }, title: "Hi" }));
  const { api } = await serve({ ...env, ...SMALL_HEAP });
  const done = async () => (await api("GET", "/v1/sends")).body.sends?.map(({ accepted }) => accepted);
  await expect.poll(done, { interval: 500 }).toEqual(listOf(6, () => 1));
  expect(fcm.inbox.count("phone")).toBe(6);
});
