import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { remoteStation } from "../../harness/host/remoteStation.js";
import { openLab } from "../../harness/lab/openLab.js";
import { labServices } from "../../harness/run/labServices.js";
import { runCli, startCli } from "../support/cli.js";
import { API_KEY, apiClient, startQueue, tokens } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { startConsole, writeRun } from "./support.js";

const LINK = { type: "uri", uri: "https://example.com/1" };
const refusal = ({ status, body }) => [status, body.error?.code];
const upload = (csv) => ({ name: "rooms.csv", base64: Buffer.from(csv).toString("base64") });

test("without a station, its routes say how to get one, and records can still be checked", async () => {
  const { api } = await startConsole({ nfc: undefined, worker: false });
  expect((await api("GET", "/v1/station")).body.error.message).toContain("--station");
  expect((await api("POST", "/v1/station/fit", { records: [LINK] })).body.bytes).toBe(18);
});

test("a lab on another host reads, writes and erases through the API", async () => {
  const { url, present, station, close } = await startConsole({ worker: false });
  const remote = remoteStation(`${url}/`, API_KEY);
  const fault = (text) => ({ code: "STATION_FAILED", message: expect.stringContaining(text) });
  await expect(remote.read({ timeoutMs: 20 })).rejects.toMatchObject(fault("TIMEOUT"));
  await expect(remoteStation(url, "wrong").read({})).rejects.toMatchObject(fault("UNAUTHORIZED"));
  present("ntag213");
  await remote.write([LINK], {});
  expect(await remote.read({ reader: "acr1252" })).toEqual({
    tagId: (await station.read()).tagId,
    records: [LINK],
  });
  await expect(remote.write([{ type: "text", text: "x".repeat(200) }], {})).rejects.toMatchObject(
    fault("MESSAGE_TOO_LARGE"),
  );
  await remote.erase({});
  expect((await remote.read({})).records).toEqual([]);
  await close();
  await expect(remote.read({})).rejects.toMatchObject(fault("did not answer"));
});

test("a lab file's reader.url takes its tags to that station", async () => {
  const { url, present, station } = await startConsole({ worker: false });
  const phones = [{ name: "pixel", platform: "android", udid: "A1" }];
  const labFile = { version: 1, app: { id: "com.example" }, phones, reader: { url, keyFrom: "DESK_KEY" } };
  const folder = scratchFolder({ "lab.yaml": JSON.stringify(labFile) });
  const open = (settings) => openLab(join(folder, "lab.yaml"), { PUSHTAP_LAB_DIR: folder, ...settings });
  expect(() => open({})).toThrow(/API key in DESK_KEY/);

  const lab = open({ DESK_KEY: API_KEY });
  present();
  const moves = [];
  const rig = { id: "arm", present: async () => moves.push("on"), remove: async () => moves.push("off") };
  const services = labServices(lab, "pixel", rig);
  await services.writeTag("main", [LINK]);
  expect((await station.read()).records).toEqual([LINK]);
  expect((await services.readTag("main")).records).toEqual([LINK]);
  expect(moves).toEqual(["on", "off", "on", "off"]);
  await lab.close();
});

test("a write that was given up touches no later tag, and no waiting client holds up the end", async () => {
  const { url, api, station, reader, present, close } = await startConsole({ worker: false });
  const waits = vi.spyOn(station.readers, "waitFor");
  const hangUp = new AbortController();
  const abandoned = remoteStation(url, API_KEY).write([LINK], { signal: hangUp.signal });
  await expect.poll(() => waits.mock.calls.length).toBe(1);
  hangUp.abort();
  await expect(abandoned).rejects.toThrow();
  await expect(waits.mock.results[0].value).rejects.toMatchObject({ code: "CANCELLED" });
  present();
  expect((await api("POST", "/v1/station/read")).body.records).toEqual([]);

  await api("POST", "/v1/station/write", { records: [LINK] });
  expect(refusal(await api("POST", "/v1/station/erase", { tagId: "04AA" }))).toEqual([409, "WRITE_FAILED"]);
  expect((await station.read()).records).toEqual([LINK]);

  reader.remove();
  waits.mockClear();
  const unused = connect(Number(new URL(url).port), "127.0.0.1");
  await once(unused, "connect");
  const waiting = api("POST", "/v1/station/read", { timeout: 240 });
  await expect.poll(() => waits.mock.calls.length).toBe(1);
  const closing = close();
  expect(refusal(await waiting)).toEqual([409, "CANCELLED"]);
  await expect.poll(() => unused.closed, { timeout: 30_000 }).toBe(true);
  await closing;
});

test("a batch has the reader to itself, stops, resumes, and refuses bad or changed rows", async () => {
  const { api, reader, present } = await startConsole({ worker: false });
  const path = "/v1/station/batch";
  const rows = upload("url\nhttps://example.com/1\nhttps://example.com/2\n");
  expect(refusal(await api("POST", path, upload("url\nnot a link\n")))).toEqual([400, "INVALID_ROWS"]);
  expect(refusal(await api("POST", path, { ...rows, name: "../rooms.csv" }))).toEqual([
    400,
    "INVALID_REQUEST",
  ]);
  expect((await api("GET", path)).body).toEqual({ batch: null });

  const both = await Promise.all([api("POST", path, rows), api("POST", path, rows)]);
  expect(both.map(({ status }) => status).sort()).toEqual([202, 409]);
  expect(refusal(await api("POST", "/v1/station/write", { records: [LINK] }))).toEqual([409, "STATION_BUSY"]);
  present();
  await expect.poll(async () => (await api("GET", path)).body.batch.written).toBe(1);
  expect((await api("DELETE", path)).body.batch).toMatchObject({ state: "stopped", pending: 1 });

  reader.remove();
  const changed = await api("POST", path, upload("url\nhttps://example.com/other\n"));
  expect(changed.body.error).toMatchObject({
    code: "BATCH_CHANGED",
    message: expect.stringContaining("another name"),
  });
  expect((await api("POST", path, rows)).body.batch).toMatchObject({
    state: "running",
    written: 1,
    next: { row: 3 },
  });
});

test("the inbox gives the newest entries first, also once it has overflowed or was cleared", async () => {
  const { fcm, env } = await startQueue({}, { inboxSize: 200 });
  const { api } = await startConsole({ settings: { FCM_ENDPOINT: env.FCM_ENDPOINT }, worker: false });
  const ids = async (query) => (await api("GET", `/v1/inbox?${query}`)).body.entries.map(({ id }) => id);
  const arrive = (token) =>
    fcm.inbox.add({ project: "p", messageId: "m", recipient: { token }, message: { token } });
  expect(await ids("limit=3")).toEqual([]);
  for (const token of [...tokens(298), "mine", "mine", "last"]) arrive(token);
  expect(await ids("limit=3")).toEqual([301, 300, 299]);
  expect(await ids("limit=1000")).toHaveLength(200);
  expect(await ids("token=mine")).toEqual([300, 299]);
  await api("DELETE", "/v1/inbox");
  arrive("again");
  expect(await ids("limit=3")).toEqual([302]);
  await fcm.close();
  expect(refusal(await api("GET", "/v1/inbox"))).toEqual([502, "EMULATOR_UNREACHABLE"]);
});

test("serve's flags switch on the station and the lab", async () => {
  const { env } = await startQueue({ PUSHTAP_API_KEY: API_KEY });
  const lab = {
    version: 1,
    app: { id: "com.example.app" },
    phones: [{ name: "pixel", platform: "android", udid: "A1" }],
  };
  const cwd = scratchFolder({ "lab.yaml": JSON.stringify(lab), "report/junit.xml": "" });
  const report = join(cwd, "report");
  writeRun([["wakes", "flaky", "Late."]], report, { PUSHTAP_DATA_DIR: scratchFolder() });
  const flags = "--port 0 --no-worker --json --sim tag.json --chip ntag213 --lab lab.yaml --report report";
  const serve = startCli(["serve", ...flags.split(" ")], { cwd, env: { ...env, PUSHTAP_LAB_DIR: cwd } });
  await serve.printed(/"url".*\n/);
  const api = apiClient(JSON.parse(serve.seen.stdout).url);

  expect((await runCli(["nfc:write", "--url", LINK.uri, "--sim", "tag.json"], { cwd })).code).toBe(0);
  await expect
    .poll(async () => (await api("GET", "/v1/station")).body.readers[0].tag)
    .toMatchObject({ chip: "NTAG213", records: [LINK] });
  expect((await api("GET", "/v1/lab/phones")).body.phones).toMatchObject([{ name: "pixel", lease: null }]);
  expect((await api("GET", "/v1/lab/report")).body.report).toMatchObject({
    simulated: true,
    durationMs: 1_500,
    tests: [{ phone: "pixel", name: "wakes", status: "flaky", reason: "Late." }],
  });
  writeFileSync(join(report, "junit.xml"), "<testsuites>");
  expect(refusal(await api("GET", "/v1/lab/report"))).toEqual([502, "DAMAGED_FILE"]);
  serve.child.kill("SIGTERM");
  expect((await serve.finished).code).toBe(0);
});
