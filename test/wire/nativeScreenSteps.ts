import { expect, test } from "vitest";
import { elementSchema } from "../../src/screens/element.js";
import { node, text } from "../screens/trees.js";

const button = (label) => node("button", { label, on_press: 1 });
const row = (name) => node("row", {}, text(name), button("Remove"));
const TREE = node(
  "native_root_stack",
  { title: "Save", back: true },
  node(
    "column",
    {},
    node("outlined_text_input", { label: "Name", $: { ref: "name" } }),
    node("toggle", { label: "Alerts", value: true }),
    node("select", { placeholder: "Size", options: ["S", "M"] }),
    row("Hat"),
    row("Scarf"),
    node("icon", { name: "share", a11y_label: "Share", $: { ref: "share-button", on_press: 2 } }),
    button("Save"),
    button("Unseen"),
    node("modal", {}, button("Pay")),
  ),
);
/** What the phone's accessibility tree holds of that screen. */
const LABELS = ["Save", "Alerts", "Size", "Hat", "Remove", "Scarf", "Remove", "Share", "Save"];

/** Begins a test on a phone whose probe reports this tree. */
export async function showingTree(driver, tree) {
  const begun = await driver.beginTest({ webview: "none" });
  const { services } = begun.connection;
  const { probeStatus } = services;
  const screen = { id: "form", route: "/form", tree: elementSchema.parse(tree) };
  services.probeStatus = async () => ({ ...(await probeStatus()), screen });
  return begun;
}

/** `widgets` makes the platform's own views. */
export function testNativeScreenSteps(driver, widgets) {
  test("a test taps, types and goes back on a native screen", async () => {
    const { phone, wire, hurry } = await showingTree(driver, TREE);
    const done = [];
    const control = (label, index) => {
      const widget = widgets.control(label, () => done.push(`tap ${index} ${label}`));
      return { ...widget, attributes: { ...widget.attributes, y: `${index}` } };
    };
    const field = { ...widgets.field("Name"), type: (keys) => done.push(`type ${keys}`) };
    const options = () => (done.at(-1)?.endsWith("Size") ? ["S", "M"] : []);
    wire.model.device.app.back = async () => done.push("back");
    wire.redraw(() => [
      ...widgets.bar(() => done.push("back")),
      field,
      ...[...LABELS, ...options()].map(control),
    ]);

    await phone.field("name").set("Ada");
    await phone.field("Alerts").set(true);
    await phone.field("Alerts").set(false);
    await phone.field("Size").set("M");
    await phone.tap("Remove", { near: "Scarf" });
    await phone.tap("share-button");
    await phone.tap("Save");
    await phone.back();
    expect(done).toEqual([
      "type Ada",
      "tap 1 Alerts",
      "tap 2 Size",
      "tap 10 M",
      "tap 6 Remove",
      "tap 7 Share",
      "tap 8 Save",
      "back",
    ]);

    hurry();
    await expect(phone.tap("Pay")).rejects.toThrow(/is not on the screen/);
    await expect(phone.tap("Remove")).rejects.toThrow(/is ambiguous/);
    await expect(phone.tap("Unseen")).rejects.toThrow(/Appium does not find it/);
  });

  test.each(["x", "y"])("a test scrolls along %s to one of many equal buttons, and back", async (axis) => {
    const names = Array.from({ length: 12 }, (_, index) => `Order ${index}`);
    const list = node("list", { horizontal: axis === "x" }, ...names.map(row));
    const { phone, wire } = await showingTree(driver, node("column", {}, button("Remove"), list));
    const rowSize = widgets.window[axis === "x" ? "width" : "height"] / 5;
    const done = [];
    let first = 0;
    wire.drag = (from, to) => {
      first = Math.min(first + Math.round((from[axis] - to[axis]) / rowSize), names.length - 4);
      if (first < -1) done.push("pulled to refresh");
      first = Math.max(first, 0);
    };
    const control = (label, name, place) => {
      const widget = widgets.control(label, () => done.push(name));
      const rect = { x: 100, y: 100, width: 10, height: 10, [axis]: place * rowSize };
      return { ...widget, attributes: { ...widget.attributes, row: name }, rect };
    };
    wire.redraw(() => [
      control("Remove", "the bar", 0),
      ...names
        .slice(first, first + 4)
        .flatMap((name, place) => [name, "Remove"].map((label) => control(label, name, place + 1))),
    ]);

    const wanted = ["Order 7", "Order 11", "Order 0"];
    for (const near of wanted) await phone.tap("Remove", { near });
    expect(done).toEqual(wanted);
  });

  test("a test sets the slider that it names, to a value on its scale", async () => {
    const scale = { min: 10, max: 30, step: 5 };
    const refs = ["bass", "treble"];
    const sliders = refs.map((ref) => node("slider", { ...scale, $: { ref } }));
    const { phone, wire } = await showingTree(driver, node("column", {}, ...sliders));
    const done = [];
    const shown = refs.map((ref) => widgets.slider(ref, scale, (value) => done.push([ref, value])));
    wire.redraw(() => shown);

    await phone.field("treble").set(25);
    await expect(phone.field("bass").set(12)).rejects.toThrow(/give it a number on its scale/);
    expect(done).toEqual([["treble", 25]]);
  });

  test.each([
    [true, "2030-03-09T00:05"],
    [false, "2031-12-01T17:30"],
  ])("a test sets a picker's date and time, where a 12-hour clock is %s", async (is12Hour, wanted) => {
    const props = { label: "Due", placeholder: "Choose", mode: "datetime", max: "2040-01-01T00:00" };
    const { phone, wire } = await showingTree(driver, node("column", {}, node("date_picker", props)));
    let value;
    wire.redraw(widgets.picker({ ...props, is12Hour }, (sent) => (value = sent)));

    await phone.field("Due").set(wanted);
    await expect(phone.field("Due").set("2030-02-30T10:00")).rejects.toThrow(/give it 2030-12-31T23:59/);
    await expect(phone.field("Due").set("2040-01-01T00:01")).rejects.toThrow(/its limit is 2040/);
    expect(value).toBe(wanted);
  });
}
