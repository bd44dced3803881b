import { expect, test } from "vitest";
import { bind, finished, sendAndWait } from "../api/support.js";
import { tokens } from "../support/push.js";
import { card, expectUsable, press, shows, useChromium, visit } from "./browser.js";
import { HOSTILE, startConsole } from "./support.js";

const open = useChromium();

test("a user's page says what happened, takes the user out of a send, and forgets the user", async () => {
  const { consoleUrl, api, fcm } = await startConsole();
  for (const token of ["old", "new"]) await bind(api, token, { user: HOSTILE, platform: "ios" });
  fcm.faults.add({ kind: "dead-token", token: "old" });
  await sendAndWait(api, { to: { all: true }, title: "Sale" });
  await sendAndWait(api, { to: { user: HOSTILE }, title: "For Android", platform: "android" });
  await api("POST", "/v1/sends", { to: { users: [HOSTILE, 2] }, title: "Later", delay: "1h" });
  const page = await open(consoleUrl);
  await visit(page, "Devices");
  await page.getByRole("link", { name: "User <img" }).click();
  const sends = card(page, "Sends to this user");
  await shows(card(page, "Devices and topics"), /new iOS.*old iOS.*token is dead/);
  await shows(sends, /Later.*pending For Android.*no device Sale.*old: UNREGISTERED inferred accepted/);
  await expectUsable(page);

  await press(page, "Take out of Later");
  await press(page.getByRole("dialog"), "Take out");
  await shows(sends, /Later.*skipped For Android/);
  await press(page, "Forget user");
  await press(page.getByRole("dialog"), "Forget");
  await shows(page.locator("main"), /forgotten, with 1 device.*No device is bound/);
});

test("a test push is found under its user", async () => {
  const { consoleUrl, api } = await startConsole({ worker: false });
  await bind(api, "phone", { user: 7 });
  const page = await open(consoleUrl);
  await visit(page, "Devices");
  await press(page, "Test push: phone");
  await page.getByRole("link", { name: "Details" }).waitFor();
  await visit(page, "Sends");
  await page.getByLabel("Sent to user").fill("7");
  const answer = page.waitForResponse(/user=7/);
  await press(page, "Search");
  expect((await (await answer).json()).sends).toMatchObject([{ title: "Test push" }]);
});

test("a broadcast's failures come in pages with their users, and a retry shows both times", async () => {
  const { consoleUrl, api, fcm, store } = await startConsole({ settings: { PUSHTAP_MAX_ATTEMPTS: "1" } });
  await store.devices("default").putMany(tokens(27).map((token, user) => ({ token, user: `u${user}` })));
  const outage = fcm.faults.add({ kind: "internal" });
  const { id } = await sendAndWait(api, { to: { all: true }, title: "Sale" });
  const page = await open(consoleUrl);
  await page.getByRole("link", { name: "Sale" }).click();
  const failed = card(page, "Failed recipients");
  await press(failed, "Next");
  await shows(failed.getByRole("list"), /^(User u\d+ \S+ INTERNAL failed ?){2}$/);
  fcm.faults.remove(outage.id);
  await press(page, "Retry 27 recipients");
  await finished(api, id);
  await shows(card(page, "Progress"), /due \d.* · retried \d.*Accepted 27/);
});

test("a send with a title for each recipient is listed as a notification", async () => {
  const { consoleUrl, api } = await startConsole({ worker: false });
  await api("POST", "/v1/sends", { to: { each: [{ token: "a", title: "Hi, Ann" }] } });
  await shows(card(await open(consoleUrl), "Recent sends").getByRole("link"), /^Notification$/);
});
