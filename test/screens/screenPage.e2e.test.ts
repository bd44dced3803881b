import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { callInPage } from "../../harness/phones/pageCode.js";
import { callOf } from "../../simulators/phone/chromium.js";
import { ScreenServer } from "../../simulators/phone/native/screenServer.js";
import { press, useChromium } from "../console/browser.js";
import { HOSTILE } from "../console/support.js";
import { draw, node, text } from "./trees.js";

const openPage = useChromium();

/** Shows the elements in Chromium. `sent()` resolves with the events that the page has sent since its last call. */
async function openScreen(...elements) {
  const events = [];
  const screens = new ScreenServer(({ node_id, ...event }) => events.push(Object.values(event)));
  await screens.listen();
  screens.show(draw(...elements).view, "/");
  const app = createServer((_, response) => response.end(screens.document()));
  await once(app.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    screens.close();
    app.close();
  });
  const page = await openPage(`http://127.0.0.1:${app.address().port}`);
  await page.setViewportSize({ width: 390, height: 844 });
  const catchUp = () => page.evaluate(`pushtapScreen.caughtUp(${screens.frame.number})`);
  return {
    page,
    events,
    sent: () => catchUp().then(() => events.splice(0)),
    async publish(...next) {
      screens.show(draw(...next).view, "/");
      await catchUp();
    },
  };
}

test("a row that is too full does not break a short word", async () => {
  const title = node("column", { $: { layout: { width: 380 } } }, text("Title"));
  const { page } = await openScreen(node("row", { $: { layout: { align_items: 1 } } }, title, text("3:20")));
  const heightOf = async (words) => (await page.getByText(words).boundingBox()).height;
  expect(await heightOf("3:20")).toBe(await heightOf("Title"));
});

test("a picker takes no date beyond its limits", async () => {
  const { page, sent } = await openScreen(
    node("date_picker", { label: "Day", max: "2030-01-31", on_change: 1 }),
  );
  const run = (script, args) => page.evaluate(callOf(script, JSON.stringify(args)));
  const outcome = await callInPage(run, "setField", { text: "Day", isFinal: true }, "2030-02-01", null);
  expect(outcome).toEqual({ mistake: 'does not take "2030-02-01": its limit is 2030-01-31' });
  expect(await sent()).toEqual([]);
});

test("every control sends the event that NativePHP's own renderer sends", async () => {
  const action = (label, on_press) => node("top_bar_action", { label, $: { on_press } });
  const { page, sent } = await openScreen(
    node("top_bar", { title: "Shop" }, action("Help", 1)),
    node("pressable", { $: { on_press: 2 } }, text("Card"), node("button", { label: "Buy", on_press: 3 })),
    node("icon", { name: "trash.fill", a11y_label: "Remove", $: { on_press: 4 } }),
    node("outlined_text_input", { label: "Name", on_change: 5, on_submit: 6 }),
    node("toggle", { label: "Alerts", on_change: 7 }),
    node("checkbox", { label: "Agree", value: true, on_change: 8 }),
    node("chip", { label: "Sale", on_change: 9 }),
    node("slider", { a11y_label: "Volume", max: 10, step: 2, value: 4, on_change: 10 }),
    node("select", { label: "Size", options: ["S", "M"], on_change: 11 }),
    node("date_picker", { label: "Day", on_change: 12 }),
    node("radio_group", { on_change: 13 }, node("radio", { value: "air", label: "By air" })),
    node("tab_row", { on_change: 14 }, node("tab", { label: "New" }), node("tab", { label: "Old" })),
    node("button_group", { options: ["Week", "Year"], on_change: 15 }),
    node("pressable", { has_menu: true, $: { on_press: 99 } }, text("Sort"), action("By date", 16)),
    node("accordion", { on_change: 17 }, node("accordion_header", {}, text("More"))),
    node(
      "list",
      { on_refresh: 18 },
      node("list_item", {
        headline: "Wi-Fi",
        trailing_type: "switch",
        on_trailing_change: 19,
        on_swipe_delete: 20,
        $: { on_press: 21 },
      }),
    ),
    node("bottom_nav", {}, node("bottom_nav_item", { label: "Cart", $: { on_press: 22 } })),
  );
  const label = (name) => page.getByLabel(name, { exact: true });
  const click = (words) => page.getByText(words, { exact: true }).click();
  const steps = [
    [() => press(page, "Back"), [8, 0]],
    [() => click("Help"), [0, 1]],
    [() => click("Card"), [0, 2]],
    [() => click("Buy"), [0, 3]],
    [() => label("Remove").press("Enter"), [0, 4]],
    [() => label("Name").fill("Ada"), [2, 5, "Ada"]],
    [() => label("Name").press("Enter"), [4, 6, "Ada"]],
    [() => click("Alerts"), [3, 7, true]],
    [() => click("Agree"), [10, 8, false]],
    [() => label("Sale").click(), [3, 9, true]],
    [() => label("Volume").press("ArrowRight"), [9, 10, 6]],
    [() => label("Size").selectOption("M"), [12, 11, "M"]],
    [() => label("Day").fill("2027-03-04"), [12, 12, "2027-03-04"]],
    [() => click("By air"), [11, 13, "air"]],
    [() => click("Old"), [13, 14, 1]],
    [() => click("Year"), [13, 15, 1]],
    [() => click("Sort").then(() => click("By date")), [0, 16]],
    [() => click("More").then(() => page.evaluate("new Promise(requestAnimationFrame)")), [3, 17, true]],
    [() => press(page, "Refresh"), [0, 18]],
    [() => page.getByRole("switch", { name: "Wi-Fi" }).click(), [3, 19, true]],
    [() => press(page, "Delete"), [0, 20]],
    [() => click("Wi-Fi"), [0, 21]],
    [() => click("Cart"), [0, 22]],
  ];
  for (const [step, event] of steps) {
    await step();
    expect(await sent(), String(step)).toEqual([event]);
  }
});

test("a long press, a swipe and a pinch send their events, and no tap", async () => {
  const box = { layout: { height: 200 }, on_press: 1, on_long_press: 2 };
  const { page, events } = await openScreen(
    node("gesture_area", { on_swipe: 3, on_pinch_end: 4 }, node("pressable", { $: box })),
  );
  await page.mouse.move(300, 100);
  await page.mouse.down();
  await expect.poll(() => events).toHaveLength(1);
  await page.mouse.move(100, 110);
  await page.mouse.up();
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -100);
  await expect
    .poll(() => events)
    .toEqual([
      [1, 2],
      [2, 3, "left"],
      [9, 4, expect.closeTo(Math.E)],
    ]);
});

test("the end of a list is reported once it is scrolled into sight", async () => {
  const { page, sent, events } = await openScreen(
    node("list", { on_end_reached: 1 }, node("rect", { $: { layout: { height: 3000 } } }), text("Last")),
  );
  expect(await sent()).toEqual([]);
  await page.getByText("Last").scrollIntoViewIfNeeded();
  await expect.poll(() => events).toEqual([[0, 1]]);
});

test("a field keeps its focus and its later letters while PHP repeats the earlier ones", async () => {
  const form = (value) =>
    node("column", {}, node("outlined_text_input", { label: "Name", value, on_change: 1 }));
  const { page, publish } = await openScreen(form(""));
  await page.getByLabel("Name").pressSequentially("Ad");
  await publish(node("column", {}, text("Too short")), form("A"));
  await page.keyboard.type("a");
  expect(await page.getByLabel("Name").inputValue()).toBe("Ada");
  await publish(form(""));
  expect(await page.getByLabel("Name").inputValue()).toBe("");
});

test("a field that holds its change back sends it before a press", async () => {
  const { page, sent } = await openScreen(
    node("bare_text_input", {
      placeholder: "Note",
      sync_mode: "debounce",
      debounce_ms: 600_000,
      on_change: 1,
    }),
    node("button", { label: "Save", on_press: 2 }),
  );
  await page.getByPlaceholder("Note").pressSequentially("Hi");
  await press(page, "Save");
  expect(await sent()).toEqual([
    [2, 1, "Hi"],
    [0, 2],
  ]);
});

test("a screen is laid out and painted as its tree says", async () => {
  const box = (ref, layout, ...children) => node("row", { $: { ref, layout } }, ...children);
  const { page } = await openScreen(
    box(
      "bar",
      { width: "fill", height: 50, padding: [0, 10, 0, 20], gap: 10 },
      box("fixed", { width: 50 }),
      box("rest", { width: "fill" }),
    ),
    box("fab", { width: 56, height: 56, position_type: 1, position: [0, 16, 0, 0] }),
    text(HOSTILE, { color: "#80FF0000", dark_color: "#00FF00", $: { ref: "text" } }),
  );
  const find = (ref) => page.locator(`[data-ref=${ref}]`);
  const color = () => find("text").evaluate((element) => getComputedStyle(element).color);
  expect(await find("rest").boundingBox()).toEqual({ x: 80, y: 0, width: 300, height: 50 });
  expect(await find("fab").boundingBox()).toEqual({ x: 318, y: 0, width: 56, height: 56 });
  expect(await find("text").textContent()).toBe(HOSTILE);
  expect(await color()).toBe("rgba(255, 0, 0, 0.5)");
  await page.emulateMedia({ colorScheme: "dark" });
  expect(await color()).toBe("rgb(0, 255, 0)");
});
