import { execFile } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createSecureServer } from "node:http2";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeCertificate } from "../../bench/push/certificate.js";
import { packagePath } from "../../src/packagePath.js";
import { callCli } from "../support/callCli.js";
import { cleanEnvironment, runCli, startCli } from "../support/cli.js";
import { startFcm, tokens } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";

const SYNC = "App\\Events\\SyncNeeded";
const APP = packagePath("examples/laravel-app");
const readReport = (cwd) => parse(readFileSync(join(cwd, "report.csv")), { columns: true });

test.each([
  [`--title="Hello" --body="World"`, { notification: { title: "Hello", body: "World" } }],
  [`--title="Order" --body="Order #7 ready" --url="/orders/7"`, { data: { url: "/orders/7" } }],
  [`--title="Messages" --badge=3`, { apns: { payload: { aps: { badge: 3 } } } }],
  [
    `--title="Update" --d type=order --d order_id=055 --d q=a=b`,
    { data: { type: "order", order_id: "055", q: "a=b" } },
  ],
  [
    `--data-only --d event=App\\\\Events\\\\SyncNeeded --d payload='{"sync_id":42}'`,
    { data: { event: SYNC, payload: '{"sync_id":42}' } },
  ],
  [
    `--data-only --d event="App\\\\Events\\\\SyncNeeded" --d payload='{"a": 1.0}'`,
    { data: { event: SYNC, payload: '{"a": 1.0}' } },
  ],
])("artisan's flags work as typed in a shell: %s", async (flags, message) => {
  const { fcm, env } = await startFcm();
  const script = `"$0" "$1" fcm:send device ${flags}`;
  const shell = execFile("sh", ["-c", script, process.execPath, packagePath("dist/cli/main.js")], {
    env: cleanEnvironment(env),
    cwd: scratchFolder(),
  });
  expect(await once(shell, "exit")).toEqual([0, null]);
  expect(fcm.inbox.list().map((entry) => entry.message)).toMatchObject([{ token: "device", ...message }]);
});

test("a dead token exits 1 with the cause and the next step, using the settings of .env", async () => {
  const { fcm, env } = await startFcm();
  fcm.faults.add({ kind: "dead-token" });
  const cwd = scratchFolder({
    ".env": `FCM_ENDPOINT=${fcm.url}\nFIREBASE_CREDENTIALS="storage/key.json"`,
    "storage/key.json": env.FIREBASE_CREDENTIALS,
  });
  const result = await runCli(["fcm:send", "device", "--title", "x", "--json"], { cwd });
  expect(result.code).toBe(1);
  expect(result.json()).toEqual({
    outcome: "dead",
    code: "UNREGISTERED",
    message: expect.stringContaining("Delete it"),
  });
});

test("--print needs no credentials, and warns on stderr", async () => {
  const cwd = scratchFolder({ "payload.json": '\ufeff{"id": 1}\r\n' });
  const result = await runCli(
    ["fcm:send", "--topic", "/topics/news", "--event", "AppEventsX", "--payload", "@payload.json", "--print"],
    { cwd },
  );
  expect(result.json().message).toMatchObject({ topic: "news", data: { payload: '{"id": 1}' } });
  expect(result.stderr).toMatch(/Warning: .*backslashes/);
});

test.each([
  [["device", "--title", "x"], /Set FIREBASE_CREDENTIALS/],
  [["--title", "x"], /Name the recipient/],
  [["", "--title", "x"], /Nothing was given as the token/],
  [["device", "--topic", "a", "--title", "x"], /Both the token and --topic/],
  [["device", "--d", "novalue"], /key=value/],
  [["device", "--title", "x", "--badge", "many"], /--badge: expected a whole number/],
  [["device", "--title", "x", "--delay", "1h"], /--delay works only with --queue/],
  [["device", "--data", "foo=bar"], /--d key=value/],
  [["device", "--title", "x", "--android", "{ttl:1}"], /--android is not valid JSON/],
  [["device", "--title", "x", "--apns", '{"headers":7}'], /--apns headers: /],
  [["--tokens", "missing.csv", "--title", "x"], /missing.csv/],
])("%j exits 2", async (args, message) => {
  const result = await callCli(["fcm:send", ...args, "--json"]);
  expect([result.code, result.json().error.message]).toEqual([2, expect.stringMatching(message)]);
});

test("a private authority is trusted only through NODE_EXTRA_CA_CERTS", async () => {
  const { env } = await startFcm();
  const { keyFile, certFile } = makeCertificate(scratchFolder());
  const server = createSecureServer(
    { key: readFileSync(keyFile), cert: readFileSync(certFile) },
    (_, response) => response.end('{"name":"m"}'),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const send = async (more) => {
    const settings = { ...env, FCM_ENDPOINT: `https://127.0.0.1:${server.address().port}`, ...more };
    return (await runCli(["fcm:send", "device", "--title", "x", "--json"], { env: settings })).json();
  };
  expect(await send({})).toMatchObject({ outcome: "failed", code: "UNTRUSTED_CERTIFICATE" });
  expect(await send({ NODE_EXTRA_CA_CERTS: certFile })).toEqual({ outcome: "accepted", messageId: "m" });
});

describe("the app's events", () => {
  const mistyped = ["fcm:send", "device", "--event", SYNC, "--payload", '{"syncId":42}', "--print"];

  test("--app refuses a mistyped key", async () => {
    const { code, stderr } = await callCli([...mistyped, "--app", APP]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('Did you mean "sync_id"?')]);
  });

  test("PUSHTAP_APP refuses it too", async () => {
    const { code, stderr } = await callCli(mistyped, { env: { PUSHTAP_APP: APP } });
    expect([code, stderr]).toEqual([2, expect.stringContaining('Did you mean "sync_id"?')]);
  });

  test("inside the app it is a warning, unless --no-app", async () => {
    const { code, stderr } = await runCli(mistyped, { cwd: APP });
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^Warning: .*"sync_id"/)]);
    expect((await runCli([...mistyped, "--no-app"], { cwd: APP })).stderr).toBe("");
  });
});

describe("--tokens", () => {
  const bulk = ["fcm:send", "--title", "x", "--json", "--report", "report.csv", "--tokens"];

  test("accounts for every row of an export", async () => {
    const { fcm, env } = await startFcm();
    const [good, gone] = tokens(2);
    fcm.faults.add({ kind: "dead-token", token: gone });
    const lines = ["Customers", "", "id;push_token", `1;${good}`, "2;", `3;${gone}`, "4;=cmd()", `5;${good}`];
    const cwd = scratchFolder({ "users.csv": Buffer.from(`\ufeff${lines.join("\r\n")}`, "utf16le") });
    const result = await runCli([...bulk, "users.csv"], { env, cwd });
    expect([result.code, result.json()]).toEqual([
      1,
      { total: 4, accepted: 1, dead: 1, failed: 1, skipped: 1, pending: 0 },
    ]);
    expect(result.stderr).toContain("Row 7: failed, INVALID_TOKEN");
    expect(readReport(cwd).sort((a, b) => a.row - b.row)).toEqual([
      { row: "4", token: good, outcome: "accepted", code: "", message_id: fcm.inbox.list()[0].messageId },
      { row: "6", token: gone, outcome: "dead", code: "UNREGISTERED", message_id: "" },
      { row: "7", token: "'=cmd()", outcome: "failed", code: "INVALID_TOKEN", message_id: "" },
      { row: "8", token: good, outcome: "skipped", code: "REPEATED", message_id: "" },
    ]);
  });

  test("--template fills each row, and refuses an unknown column before it sends", async () => {
    const { fcm, env } = await startFcm();
    const [first, second] = tokens(2);
    const rows = [`${first},"Zoë, ""Z""",1,de_AT`, `${first},Zoë,2,`, `${second},Al,many,en`];
    const cwd = scratchFolder({
      "orders.csv": ["token,name,count,locale", ...rows].join("\n"),
      "android.json": '{"notification":{"tag":"t"}}',
    });
    const flags = [
      "--badge={count}",
      "--android=@android.json",
      '--translations={"de":{"body":"Hallo {name}"}}',
    ];
    const send = (...more) => runCli([...bulk, "orders.csv", ...more], { env, cwd });
    const mistyped = await send("--template", "--body=Hi {nme}");
    expect([mistyped.code, mistyped.json().error.code, fcm.counters.requests]).toEqual([
      2,
      "COLUMN_NOT_FOUND",
      0,
    ]);

    const result = await send("--template", "--body=Hi {name}", ...flags);
    expect(result.json()).toMatchObject({ total: 3, accepted: 2, failed: 1 });
    expect(result.stderr).toContain("Row 4: failed, INVALID_ENTRY. badge");
    await send("--body=Hi {name}");
    const arrived = fcm.inbox.list({ token: first }).map(({ message }) => message);
    expect(arrived.map(({ notification }) => notification.body)).toEqual([
      'Hallo Zoë, "Z"',
      "Hi Zoë",
      "Hi {name}",
    ]);
    expect(arrived[1].android.notification).toEqual({ tag: "t", notification_count: 2 });
  });

  test("dead tokens alone do not fail a send from stdin", async () => {
    const { fcm, env } = await startFcm();
    fcm.faults.add({ kind: "dead-token" });
    const result = await runCli([...bulk, "-"], { env, input: tokens(3).join("\n") });
    expect([result.code, result.json().dead]).toEqual([0, 3]);
  });

  test("the report never overwrites the tokens", async () => {
    const { env } = await startFcm();
    const cwd = scratchFolder({ "report.csv": tokens(1)[0] });
    expect((await runCli([...bulk, "./report.csv"], { env, cwd })).code).toBe(2);
    expect(readFileSync(join(cwd, "report.csv"), "utf8")).toBe(tokens(1)[0]);
  });

  test("Ctrl-C finishes what is in flight and tells the truth", async () => {
    const { fcm, env } = await startFcm();
    fcm.faults.add({ kind: "delay", ms: 300 });
    const cwd = scratchFolder({ "tokens.txt": [...tokens(20_000), "not a token"].join("\n") });
    const { child, finished } = startCli([...bulk, "tokens.txt"], {
      env: { ...env, PUSHTAP_RATE_LIMIT: "500" },
      cwd,
    });
    await expect.poll(() => fcm.inbox.totals().arrivals).toBeGreaterThan(50);
    child.kill("SIGINT");
    const result = await finished;
    const accepted = fcm.inbox.totals().arrivals;
    expect([result.code, result.json()]).toEqual([
      130,
      { total: 20_001, accepted, dead: 0, failed: 1, skipped: 0, pending: 20_000 - accepted },
    ]);
    expect(readReport(cwd).filter(({ outcome }) => outcome === "pending")).toHaveLength(20_000 - accepted);
  });

  test("Ctrl-C does not wait for a pipe that stays open", async () => {
    const { fcm, env } = await startFcm();
    const { child, finished } = startCli([...bulk, "-"], { env, input: null });
    child.stdin.write(`${tokens(300).join("\n")}\n`);
    await expect.poll(() => fcm.inbox.totals().arrivals).toBe(300);
    child.kill("SIGINT");
    expect((await finished).json()).toMatchObject({ total: 300, accepted: 300 });
  });
});
