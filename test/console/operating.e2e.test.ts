import { join } from "node:path";
import { expect, test } from "vitest";
import { sendAndWait } from "../api/support.js";
import { tokens } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { card, expectUsable, press, shows, useChromium, visit } from "./browser.js";
import { startConsole } from "./support.js";

const open = useChromium();

test("a device is found by its token, copied, sent a test and removed", async () => {
  const { consoleUrl, api, fcm } = await startConsole();
  const [other] = tokens(1);
  const fid = "cDe4-fGh_iJkLmNoPqRsTu";
  await api("PUT", `/v1/devices/${other}`, { user: 1 });
  await api("PUT", `/v1/devices/${fid}`, { user: 2, kind: "fid", locale: "pt_BR" });
  const page = await open(consoleUrl);
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  const main = page.locator("main");
  await visit(page, "Devices");
  await page.getByLabel("User id or token").fill(` ${fid} `);
  await press(page, "Search");
  await shows(page.getByRole("listitem"), /^User 2 .*installation ID.*pt-BR(?!.*User)/);

  // A console on plain HTTP has no clipboard API.
  for (const isSecure of [true, false]) {
    await page.evaluate(`navigator.clipboard.writeText("").then(() =>
      Object.defineProperty(window, "isSecureContext", { value: ${isSecure}, configurable: true }) && 0)`);
    await press(page, `Copy token: ${fid}`);
    await expect.poll(() => page.evaluate("navigator.clipboard.readText()")).toBe(fid);
  }
  await press(page, `Test push: ${fid}`);
  await expect.poll(() => fcm.inbox.list().map(({ recipient }) => recipient)).toEqual([{ fid }]);
  await press(page, `Remove: ${fid}`);
  await press(page.getByRole("dialog"), "Remove");
  await shows(main, "No device has this user or token");
  expect((await api("GET", "/v1/devices")).body.devices).toMatchObject([{ token: other }]);
});

test("a page that opens later shows the history, narrows the list, and shows a send's message", async () => {
  const { consoleUrl, api, fcm } = await startConsole();
  const list = tokens(5);
  fcm.faults.add({ kind: "dead-token", token: list[0] });
  await sendAndWait(api, { to: { tokens: list }, title: "Sale", url: "/sale" });
  for (let user = 0; user < 11; user++)
    await api("POST", "/v1/sends", { to: { user }, title: `Later ${user}.`, delay: `${user + 1}h` });
  const page = await open(consoleUrl);
  const sends = card(page, "Recent sends");
  await shows(card(page, "Rate"), "5 messages in the last hour");
  expect(await page.locator(".plot title").allTextContents()).toEqual([
    expect.stringContaining("4 accepted, 1 dead"),
  ]);
  await page.getByLabel("Day", { exact: true }).check();
  await shows(card(page, "Rate"), "5 messages in the last day");

  await shows(sends, /Sale.*Later 0\..*Later 8\./);
  await press(sends, "Next");
  await shows(sends.getByRole("list"), /^Later 9\..*Later 10\./);
  await page.getByLabel("Sent to user").fill("3");
  await press(sends, "Search");
  await shows(sends.getByRole("list"), /^Later 3\.(?!.*Later)/);
  await page.getByLabel("State").selectOption("done");
  await shows(sends, "No send matches");
  await page.getByLabel("Sent to user").fill("");
  await page.getByRole("link", { name: "Sale" }).click();
  await shows(card(page, "Message"), /"title": "Sale".*"url": "\/sale"/);
});

test("the composer offers the known events, and sends the newer fields", async () => {
  const params = [
    { name: "order_id", type: "int", required: true },
    { name: "note", type: "?string", required: false },
  ];
  const folder = scratchFolder({
    "events.json": JSON.stringify({ events: [{ class: "App\\Events\\Paid", params }] }),
  });
  const { consoleUrl, api, fcm } = await startConsole({
    settings: { PUSHTAP_EVENTS: join(folder, "events.json") },
  });
  await api("PUT", "/v1/devices/iphone", { user: 1, platform: "ios", locale: "de" });
  await api("PUT", "/v1/devices/pixel", { user: 1, platform: "android" });
  const page = await open(consoleUrl);
  const sent = async (count) => {
    await press(page, "Send");
    await expect.poll(() => fcm.inbox.list().length).toBe(count);
    return fcm.inbox.list().at(-1).message;
  };
  await page.getByText("More options").click();
  await page.getByLabel("Platform").selectOption("ios");
  const fields = {
    "User id": "1",
    Title: "Hello",
    Subtitle: "Order 1",
    Translations: '{"de": {"title": "Hallo"}}',
    "FCM's apns block": '{"payload": {"aps": {"thread-id": "orders"}}}',
  };
  for (const [label, text] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).fill(text);
  expect(await sent(1)).toMatchObject({
    token: "iphone",
    notification: { title: "Hallo" },
    apns: { payload: { aps: { sound: "default", "thread-id": "orders" } } },
  });

  await page.getByLabel("Event", { exact: true }).check();
  await page.getByLabel("Known event").selectOption("App\\Events\\Paid");
  await shows(card(page, "Compose"), "int order_id, ?string note (optional)");
  expect((await sent(2)).data).toEqual({ event: "App\\Events\\Paid", payload: '{"order_id":1}' });
  await expectUsable(page);
});

test("a filter and a search survive Back and a reload", async () => {
  const { consoleUrl, api } = await startConsole({ worker: false });
  for (const user of ["a&b ?", "other"])
    await api("POST", "/v1/sends", { to: { user }, title: `For ${user}`, delay: "1h" });
  const page = await open(consoleUrl);
  await page.getByLabel("State").selectOption("scheduled");
  await page.getByLabel("Sent to user").fill("a&b ?");
  await press(page, "Search");
  await page.getByRole("link", { name: "For a&b" }).click();
  await card(page, "Progress").waitFor();
  await page.goBack();
  await page.reload();
  await shows(card(page, "Recent sends").getByRole("list"), /^For a&b(?!.*other)/);
  expect(await page.getByLabel("State").inputValue()).toBe("scheduled");
  expect(await page.getByLabel("Sent to user").inputValue()).toBe("a&b ?");
});

test("removing the last device of a page leads to the page before", async () => {
  const { consoleUrl, store } = await startConsole({ worker: false });
  await store.devices("default").putMany(tokens(26).map((token) => ({ token })));
  const page = await open(consoleUrl);
  const rows = () => page.getByRole("listitem").count();
  await visit(page, "Devices");
  await shows(page.locator("h1"), "Devices");
  await press(page, "Next");
  await expect.poll(rows).toBe(1);
  await page.getByRole("button", { name: "Remove" }).click();
  await press(page.getByRole("dialog"), "Remove");
  await expect.poll(rows).toBe(25);
});
