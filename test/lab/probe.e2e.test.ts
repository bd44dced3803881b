import { execFile } from "node:child_process";
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { startProbeReceiver } from "../../harness/events/probeReceiver.js";
import { packagePath } from "../../src/packagePath.js";
import { drawScreen } from "../../src/screens/drawScreen.js";
import { shownText } from "../../src/screens/reading.js";
import { cleanEnvironment } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";

const KEY = "a-key-for-these-tests-only";
const sign = (text, key = KEY) => createHmac("sha256", key).update(text).digest("hex");

async function startLab(key = KEY) {
  const lab = await startProbeReceiver({ host: "127.0.0.1", port: 0, key });
  onTestFinished(lab.close);
  return lab;
}

/** Each call is a PHP process of its own, as each push to a killed app is. */
function appOn(laravel, settings = { PUSHTAP_PROBE_KEY: KEY }) {
  const storage = scratchFolder({ called: "", "app/.gitignore": "" });
  const script = packagePath("test/lab/fixtures/probeApp.php");
  const php = async (...args) => {
    const env = cleanEnvironment(settings);
    return JSON.parse(
      (await promisify(execFile)(laravel.php, [script, laravel.vendor, storage, ...args], { env })).stdout,
    );
  };
  const called = () => readFileSync(join(storage, "called"), "utf8");
  return { php, called, pairingFile: join(storage, "app/pushtap-probe.json") };
}

describe.each(LARAVELS)("on Laravel $major", (laravel) => {
  const installApp = (settings) => appOn(laravel, settings);

  test("it reports what Laravel dispatches, without disturbing the app", async () => {
    const [lab, { php }] = [await startLab(), installApp()];
    const { id, route } = lab.offerPairing("pixel");
    expect(lab.isPaired(id)).toBe(false);
    expect(await php("get", route)).toMatchObject({ status: 200 });
    expect(lab.isPaired(id)).toBe(true);

    expect(await php("dispatch")).toEqual({ heard: [42], until: null, isListening: true });
    expect(
      lab
        .inbox("pixel")
        .events.splice(0)
        .map(({ name, payload }) => [name, payload]),
    ).toEqual([
      ["App\\Events\\SyncNeeded", { sync_id: 42, extra: { text: "Zoë 🎉" } }],
      ["App\\Events\\Odd", { handle: null, bytes: "\ufffd", noisy: "noisy" }],
      ["App\\Events\\Bare", {}],
    ]);
    expect(lab.inbox("pixel").events.splice(0)).toEqual([]);
  });

  test("it tells apart two phones with the same build, one of them paired by a deep link", async () => {
    const [lab, pixel, iphone] = [await startLab(), installApp(), installApp()];
    await pixel.php("get", lab.offerPairing("pixel").route);
    expect(await iphone.php("get", lab.offerPairing("iphone").route, "text/html")).toEqual({
      status: 302,
      location: "/",
    });
    await iphone.php("dispatch");
    expect([lab.inbox("pixel").events.splice(0).length, lab.inbox("iphone").events.splice(0).length]).toEqual(
      [0, 3],
    );
  });

  test.each([[{}], [{ PUSHTAP_PROBE_KEY: "short" }]])("it is inert with %j", async (settings) => {
    const [lab, { php }] = [await startLab(), installApp(settings)];
    expect(await php("get", lab.offerPairing("pixel").route)).toEqual({ status: 302, location: "/login" });
    expect(await php("dispatch")).toMatchObject({ heard: [42], isListening: false });
  });

  test("it refuses a pairing that is unsigned, altered, expired or signed with another key", async () => {
    const [lab, { php }] = [await startLab(), installApp()];
    const { route } = lab.offerPairing("pixel");
    const offer = Object.fromEntries(new URL(route, "http://127.0.0.1").searchParams);
    const expired = { ...offer, expires: 1, signature: sign(`pair\n${offer.lab}\n${offer.pairing}\n1`) };
    const routes = [
      "/_pushtap/pair",
      route.replace("signature=", "signature[]="),
      route.replace("reports", "elsewhere"),
      `/_pushtap/pair?${new URLSearchParams(expired)}`,
      (await startLab("another-key-of-sixteen")).offerPairing("pixel").route,
    ];
    for (const each of routes) expect(await php("get", each), each).toMatchObject({ status: 403 });
    await php("dispatch");
    expect(lab.inbox("pixel").events.splice(0)).toEqual([]);
  });

  test("an expired or newer pairing, or a lab that has gone, leaves the app working", async () => {
    const [lab, { php, pairingFile }] = [await startLab(), installApp()];
    await php("get", lab.offerPairing("pixel").route);
    const stored = JSON.parse(readFileSync(pairingFile, "utf8"));
    for (const change of [{ expires: 1 }, { version: 2 }]) {
      writeFileSync(pairingFile, JSON.stringify({ ...stored, ...change }));
      expect(await php("dispatch")).toMatchObject({ heard: [42] });
    }
    expect(lab.inbox("pixel").events.splice(0)).toEqual([]);
    writeFileSync(pairingFile, JSON.stringify(stored));
    await lab.close();
    expect(await php("dispatch")).toMatchObject({ heard: [42] });
  });

  test("it runs each of the lab's commands once, and passes their text whole", async () => {
    const [lab, { php, called }] = [await startLab(), installApp()];
    await php("get", lab.offerPairing("pixel").route);
    const inbox = lab.inbox("pixel");
    expect(inbox.status).toEqual({ takesCommands: true, reportsScreens: false });
    const params = JSON.stringify({ text: " two\n", empty: "" });
    inbox.queue({ method: "Echo.Back", params: "[1]" }, -1);
    const ids = [{ method: "Echo.Back", params }, { method: "Echo.Back" }, { method: "No.Such", params }].map(
      (command) => inbox.queue(command, 600_000),
    );
    expect(await php("get", "/_pushtap/commands")).toMatchObject({ status: 200 });
    expect(await php("get", "/_pushtap/commands", "text/html")).toEqual({ status: 302, location: "/" });
    expect(ids.map((id) => inbox.takeResult(id))).toMatchObject([
      { can: true, answer: params },
      { can: true, answer: null },
      { can: false, answer: null },
    ]);
    expect(called()).toBe(params);
  });

  test("it runs no command that is unsigned, signed with another key, or signed for another request", async () => {
    const { php, pairingFile, called } = installApp();
    const commands = JSON.stringify([{ id: "1", method: "Echo.Back", params: "[1]" }]);
    const answers = [
      () => commands,
      (id) => `${sign(`commands\n${id}\n${commands}`, "another-key-of-sixteen")}\n${commands}`,
      () => `${sign(`commands\nearlier\n${commands}`)}\n${commands}`,
      (id) => `${sign(`commands\n${id}\n${commands}`)}\n${commands}`,
    ];
    const server = createServer(async (request, response) => {
      const { id, wantsCommands } = await json(request);
      response.end(wantsCommands ? answers.shift()(id) : "");
    }).listen(0, "127.0.0.1");
    onTestFinished(() => server.close());
    await once(server, "listening");
    const lab = `http://127.0.0.1:${server.address().port}/`;
    writeFileSync(pairingFile, JSON.stringify({ version: 1, lab, id: "p", expires: 2 ** 32 }));
    for (const expected of ["", "", "", "[1]"]) {
      expect(await php("get", "/_pushtap/commands")).toMatchObject({ status: 200 });
      expect(called()).toBe(expected);
    }
  });

  test("it reads a native screen whose tree reuses earlier nodes, and reports its events", async () => {
    const [lab, { php }] = [await startLab(), installApp()];
    await php("get", lab.offerPairing("pixel").route);
    const text = (id, text) => ({ id, type: "text", props: { text, color: "#fff" } });
    const password = { id: 6, type: "outlined_text_input", props: { secure: true, value: "hunter2" } };
    const reuse = (id) => ({ id, type: "any", flags: 1 });
    const tree = (...children) => ["tree", { id: 1, type: "column", children }, "/"];
    const event = (event, payload) => ["event", { type: 20, event, payload }, null];
    const frames = [
      tree({ id: 2, type: "row", children: [text(3, "Kept"), text(4, "Old")] }, text(5, "One")),
      tree(reuse(2), text(5, "Two")),
      tree({ id: 2, type: "row", children: [reuse(3), text(4, "New")] }, reuse(5), password),
      event("native:App\\Events\\SyncNeeded", { sync_id: 1 }),
      event("App\\Events\\Missing", {}),
      event("App\\Events\\ThemeChanged", { dark: true }),
      event("__deeplink", { uri: "/" }),
      event("file:chosen", { uri: "a" }),
      ["event", { type: 0, callback_id: 1 }, "save"],
    ];
    await php("screens", JSON.stringify(frames));
    const { status, events } = lab.inbox("pixel");
    expect(status.screen.route).toBe("/?from=push");
    expect(shownText(drawScreen(status.screen.tree).view)).toEqual(["Kept", "New", "Two"]);
    expect(JSON.stringify(status.screen)).not.toContain("hunter2");
    expect(events.map(({ name, payload }) => [name, payload])).toEqual([
      ["App\\Events\\SyncNeeded", { sync_id: 1 }],
      ["file:chosen", { uri: "a" }],
    ]);
  });
});

test("the lab takes a report only if it is signed, paired and new", async () => {
  const lab = await startLab();
  const { id, route } = lab.offerPairing("pixel");
  const url = new URL(route, "http://127.0.0.1").searchParams.get("lab");
  const post = async (fields, key) => {
    const body = JSON.stringify({ version: 1, id: "r1", pairing: id, event: "App\\A", ...fields });
    const headers = { "x-pushtap-signature": sign(`report\n${body}`, key) };
    return (await fetch(url, { method: "POST", body, headers })).status;
  };
  expect((await fetch(url, { method: "POST" })).status).toBe(401);
  expect([await post({}, "wrong"), await post({ version: 2 }), await post({ pairing: "old" })]).toEqual([
    401, 400, 410,
  ]);
  expect([await post({}), await post({})]).toEqual([204, 409]);
  expect(lab.inbox("pixel").events.splice(0)).toHaveLength(1);
});

test("the probe of pushtap 0.1.0, which names no abilities, still pairs", async () => {
  const lab = await startLab();
  const { id, route } = lab.offerPairing("pixel");
  const body = `{"version":1,"id":"8c1f","pairing":"${id}"}`;
  const url = new URL(route, "http://127.0.0.1").searchParams.get("lab");
  await fetch(url, { method: "POST", body, headers: { "x-pushtap-signature": sign(`report\n${body}`) } });
  expect([lab.isPaired(id), lab.inbox("pixel").status]).toEqual([
    true,
    { takesCommands: false, reportsScreens: false },
  ]);
});
