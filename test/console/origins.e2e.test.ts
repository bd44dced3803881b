import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { press, shows, useChromium } from "./browser.js";
import { startConsole } from "./support.js";

const open = useChromium();

/** A page on another loopback port: the same site to a cookie, but another origin. */
async function startNeighbour() {
  const cookies = [];
  const server = createServer(({ headers }, response) => {
    cookies.push(...(headers.cookie ? [headers.cookie] : []));
    response.writeHead(200, { "content-type": "text/html" }).end("<!doctype html><title>Neighbour</title>");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, cookies };
}

test("Bull Board opens from the console, and a page on another port can use neither", async () => {
  const { url, consoleUrl, api } = await startConsole({ worker: false });
  const { body: send } = await api("POST", "/v1/sends", { to: { topic: "news" }, title: "Waits" });
  const page = await open(consoleUrl);
  await press(page, "Raw queues");
  await shows(page.locator("body"), "pushtap-bulk");
  const board = page.url();
  await page.goto(`${board}queue/pushtap?status=waiting`);
  await shows(page.locator("body"), send.id);

  const neighbour = await startNeighbour();
  const other = await page.context().newPage();
  await other.goto(neighbour.url);
  expect(neighbour.cookies).toEqual([]);
  const readable = await other.evaluate(
    (targets) =>
      Promise.all(
        targets.map((target) =>
          fetch(target, { credentials: "include" }).then(
            () => true,
            () => false,
          ),
        ),
      ),
    [`${neighbour.url}/`, `${url}/`, `${url}/v1/status`, `${board}api/queues`],
  );
  expect(readable).toEqual([true, false, false, false]);

  await other.evaluate(async (url) => {
    const body = JSON.stringify({ to: { topic: "news" }, title: "Not mine" });
    await fetch(`${url}/v1/sends`, { method: "POST", mode: "no-cors", credentials: "include", body });
    const frame = Object.assign(document.createElement("iframe"), { src: url });
    await new Promise((loaded) => document.body.appendChild(frame).addEventListener("load", loaded));
  }, url);
  expect((await api("GET", "/v1/sends")).body.sends).toHaveLength(1);
  expect(other.frames()[1].url()).not.toContain(url);

  const answer = other.waitForResponse(board);
  await other.evaluate((target) => location.assign(target), board);
  expect((await answer).status()).toBe(401);
});

test("a pass needs the key, both its halves and its hour, and changes nothing", async () => {
  const { url, api } = await startConsole({ worker: false });
  const issue = async () => {
    const { body, headers } = await api("POST", "/v1/passes");
    return { ...body, cookie: headers.get("set-cookie").split(";")[0] };
  };
  const [pass, another] = [await issue(), await issue()];
  const status = async (path, cookie = "", method = "GET") =>
    (await fetch(url + path, { method, headers: { cookie } })).status;

  expect(await status("/v1/passes", pass.cookie, "POST")).toBe(401);
  expect(await status("/v1/status", pass.cookie)).toBe(401);
  for (const path of [pass.queues, `${pass.queues}api/queues`, pass.labReport]) {
    expect([await status(path), await status(path, another.cookie)]).toEqual([401, 401]);
  }
  expect(await status(`${pass.queues}api/queues`, `other=1; ${pass.cookie}`)).toBe(200);
  expect(await status(`${pass.queues}api/queues/pushtap/pause`, pass.cookie, "PUT")).toBe(401);
  expect(await status(pass.labReport, pass.cookie)).toBe(404);
  expect(await status(`${pass.queues}static/..%2Findex.ejs`, pass.cookie)).toBe(404);
  expect(await status("/console/..%2Fapp.js")).toBe(404);

  const clock = vi.spyOn(Date, "now").mockReturnValue(Date.parse(pass.expiresAt));
  onTestFinished(() => clock.mockRestore());
  expect(await status(pass.queues, pass.cookie)).toBe(401);
});
