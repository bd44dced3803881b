import { expect, test } from "vitest";
import { bind, finished } from "../api/support.js";
import { API_KEY } from "../support/push.js";
import { card, press, shows, useChromium, visit } from "./browser.js";
import { startConsole } from "./support.js";

const open = useChromium();
const field = (page, label) => page.getByLabel(label, { exact: true });

/** The console with a message to user 1 typed in. No worker runs. */
async function compose(options = {}) {
  const service = await startConsole({ worker: false, ...options });
  await bind(service.api, "phone", { user: 1 });
  const page = await open(service.consoleUrl);
  await field(page, "User id").fill("1");
  await field(page, "Title").fill("Hello");
  return { ...service, page, queued: async () => (await service.api("GET", "/v1/sends")).body.sends };
}

test.each(["Send", "Schedule", "Test push: phone"])(
  "a double click on %s sends once, even if the server answers between the clicks",
  async (name) => {
    const { page, queued } = await compose();
    if (name === "Schedule") {
      await page.getByText("More options").click();
      await field(page, "Send at").fill(`${new Date().getFullYear() + 1}-06-01T09:00`);
    }
    if (name.startsWith("Test")) await visit(page, "Devices");
    await press(page, name);
    await page.getByRole("link", { name: "Details" }).waitFor();
    await page.getByRole("button", { name, exact: true }).hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    expect(await page.getByRole("dialog").count()).toBe(0);
    expect(await queued()).toHaveLength(1);
  },
);

test("the same message goes out again only after a question", async () => {
  const { page, queued } = await compose();
  await field(page, "Title").press("Enter");
  await shows(card(page, "Compose"), "Details");
  await visit(page, "Devices");
  await visit(page, "Sends");
  await field(page, "Title").press("Enter");
  await shows(page.getByRole("dialog"), "Send it again?");
  expect(await queued()).toHaveLength(1);
  await press(page.getByRole("dialog"), "Send again");
  await expect.poll(queued).toHaveLength(2);
});

test("options that are set stay in view when they are folded away, and can be cleared there", async () => {
  const { page } = await compose();
  await page.getByText("More options").click();
  await field(page, "Platform").selectOption("ios");
  await field(page, "Translations").fill('{"de": {"title": "Hallo"}}');
  await page.getByText("More options").click();
  await visit(page, "Devices");
  await visit(page, "Sends");
  await shows(
    page.getByRole("list", { name: "Options that are set" }),
    /Translations: .*Hallo.*Platform: iOS/,
  );
  await press(page, "Clear Translations");
  await shows(card(page, "Request"), /^(?!.*Hallo).*"platform": "ios"/);
});

test("signing out clears the draft", async () => {
  const { page } = await compose();
  await press(page, "Sign out");
  await page.getByLabel("API key").fill(API_KEY);
  await press(page, "Open the console");
  expect(await field(page, "Title").inputValue()).toBe("");
});

test.each([
  ["in the past", (input) => input.fill("2020-01-01T09:00")],
  ["only partly filled in", (input) => input.pressSequentially("12")],
])("a time that is %s is refused, also in the folded options", async (problem, type) => {
  const { page, queued } = await compose();
  await page.getByText("More options").click();
  await type(field(page, "Send at"));
  await page.getByText("More options").click();
  await field(page, "Title").press("Enter");
  await shows(page.getByRole("alert"), `Nothing was sent. “Send at” is ${problem}`);
  expect(await queued()).toEqual([]);
});

test("a cancel that comes after the send has finished says so", async () => {
  const { page, api, queued, addWorker } = await compose();
  await press(page, "Send");
  await page.getByRole("link", { name: "Details" }).click();
  await press(page, "Cancel send");
  await addWorker();
  await finished(api, (await queued())[0].id);
  await press(page.getByRole("dialog"), "Cancel the send");
  await shows(page.getByRole("alert"), "Too late");
});

test("a cancel after the send was due says that messages may still arrive", async () => {
  const { page } = await compose();
  await press(page, "Send");
  await page.getByRole("link", { name: "Details" }).click();
  await press(page, "Cancel send");
  await press(page.getByRole("dialog"), "Cancel the send");
  await shows(card(page, "Progress"), /cancelled.*already on its way still arrives/);
});

test("the read key opens the console, and cannot send by button or by Enter", async () => {
  const { url, api } = await startConsole({ worker: false, settings: { PUSHTAP_READ_KEY: "reads" } });
  const page = await open(`${url}/#key=reads`);
  await shows(page.locator("main"), "This key may only read");
  await field(page, "User id").fill("1");
  await field(page, "Title").fill("Hello");
  await field(page, "Title").press("Enter");
  await shows(card(page, "Preview"), "of 4,096 bytes");
  expect(await page.getByRole("button", { name: "Send", exact: true }).isDisabled()).toBe(true);
  expect((await api("GET", "/v1/sends")).body.sends).toEqual([]);
});
