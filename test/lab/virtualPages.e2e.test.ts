import { once } from "node:events";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { openConnection } from "../../harness/phones/connection.js";
import { PhoneTest } from "../../harness/phones/phoneTest.js";
import { labServices } from "../../harness/run/labServices.js";
import { openVirtualLab } from "../../harness/simulated/virtualLab.js";
import { packagePath } from "../../src/packagePath.js";
import { temporaryFolder } from "../../src/process/leftovers.js";
import { LARAVELS } from "../support/laravel.js";
import { judgePages, PAGES } from "./pages.js";

const SYNC = "App\\Events\\SyncNeeded";
const OWN_PAGES = {
  "home.html": "Home",
  "handler.html": `<script src="/handler.js"></script>`,
  "handler.js": `document.addEventListener("native-event", ({ detail }) => {\n  detail.payload.order.id;\n});`,
  "early.html": "<h1>Orders</h1>\n<script>Alpine.start()</script>",
  "assets.html": `Orders<script src="/build/app.js"></script><script>console.error("In <Cart>:", new TypeError("No total"))</script>`,
  "wide.html": `<div style="height:1500px"></div><div style="margin-left:700px"><button onclick="this.textContent = 'Saved'">Save</button></div>`,
  "blank.html": `<a href="/home.html" target="_blank">Help</a><a href="tel:123">Call</a>
    <button onclick="location = 'mailto:a@example.com'">Write</button><button onclick="print()">Print</button>
    <label>Attach <input type="file"></label><button onclick="this.append('ed')">Stay</button>`,
  "confirm.html": `<button onclick="confirm('Sure?')">Delete</button><button>Other</button>`,
};

const app = temporaryFolder("pushtap-");
let [lab, opened] = [];
beforeAll(async () => {
  cpSync(packagePath("examples/laravel-app"), app.path, { recursive: true });
  mkdirSync(join(app.path, "public/pages"), { recursive: true });
  for (const [name, text] of Object.entries({ ...PAGES, ...OWN_PAGES }))
    writeFileSync(join(app.path, "public", name), text);
  const options = { appFolder: app.path, phones: [{ name: "a", platform: "android" }] };
  lab = await openVirtualLab(options, { PATH: process.env.PATH, PUSHTAP_PHP: LARAVELS[0].php });
  Object.assign(lab.file.timeouts, { event: 60, quiet: 0.05 });
  lab.file.app.home = "/home.html";
  const connection = await openConnection(await lab.planFor(lab.file.phones[0]), labServices(lab, "a"));
  const next = async () => {
    const attempt = new PhoneTest(connection);
    await attempt.begin();
    return attempt;
  };
  opened = { connection, next };
});
afterAll(() => lab?.close().finally(app.remove));

async function at(route) {
  const attempt = await opened.next();
  onTestFinished(() => attempt.end());
  await attempt.phone.visit(route);
  return attempt;
}

judgePages(() => opened, { hasDialogs: true });

test("a native-event handler that throws fails the test with its file and line", async () => {
  const attempt = await at("/handler.html");
  await attempt.phone.emit(SYNC, { sync_id: 1 });
  await expect(attempt.phone).toFire(SYNC);
  await expect(attempt.verify()).rejects.toMatchObject({
    code: "SCRIPT_ERROR",
    message: expect.stringMatching(
      /TypeError: Cannot read properties of undefined.*\n {2}at \/handler.js:2$/,
    ),
  });
});

test("a script that throws while its page loads fails the test", async () => {
  await expect((await at("/early.html")).verify()).rejects.toThrow(
    /Alpine is not defined\n {2}at \/early.html:2/,
  );
});

test("a file that the page lacks and an error that it logs are warned of", async () => {
  const attempt = await at("/assets.html");
  await attempt.verify();
  expect((await attempt.end()).warnings.sort()).toEqual([
    "The page logged an error: In <Cart>: TypeError: No total",
    "The page's script /build/app.js got status 404.",
  ]);
});

test("a page that is laid out for a wide screen is tapped in the right place", async () => {
  const { phone } = await at("/wide.html");
  await phone.tap("Save");
  await expect(phone).toShow("Saved");
});

test("taps that would open another app or a window leave the page usable", async () => {
  const { phone } = await at("/blank.html");
  await phone.tap("Help");
  for (const text of ["Call", "Write", "Print", "Attach", "Stay"]) await phone.tap(text);
  await expect(phone).toBeAt("/blank.html");
  await expect(phone).toShow("Stayed");
});

test("a dialog that nobody answers blocks the page, but not the next test", async () => {
  const attempt = await at("/confirm.html");
  await attempt.phone.tap("Delete");
  await expect(attempt.phone).toShow("Sure?");
  Object.assign(opened.connection.plan.timeouts, { event: 0.05 });
  const tap = attempt.phone
    .tap("Other")
    .finally(() => Object.assign(opened.connection.plan.timeouts, { event: 60 }));
  await expect(tap).rejects.toThrow(/not among the buttons "Cancel", "OK" of the dialog in front, "Sure\?"/);
  await attempt.end();
  await expect((await at("/home.html")).phone).toShow("Home");
});

test("a page on another site is not taken for the app's, and routes lead back into the app", async () => {
  const server = createServer((_, response) => response.end("<script>missing()</script>Other site"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const elsewhere = `http://127.0.0.1:${server.address().port}/home.html`;
  const attempt = await at(elsewhere);
  expect(await attempt.phone.route()).toBe(elsewhere);
  await attempt.phone.visit("/home.html");
  expect(await attempt.phone.text()).toBe("Home");
  await attempt.phone.visit(elsewhere);
  await attempt.verify();
  await attempt.end();
  expect(await (await opened.next()).phone.text()).toBe("Home");
});
