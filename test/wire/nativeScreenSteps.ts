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
    button("Far below"),
    node("modal", {}, button("Pay")),
  ),
);
/** What the phone's accessibility tree holds of that screen. */
const LABELS = ["Save", "Alerts", "Size", "Hat", "Remove", "Scarf", "Remove", "Share", "Save"];

/** `widgets` makes the platform's own: `control(label, tap)`, `field(label)`, and the `bar` with its back button. */
export function testNativeScreenSteps(driver, widgets) {
  test("a test taps, types and goes back on a native screen", async () => {
    const { phone, wire, connection, hurry } = await driver.beginTest({ webview: "none" });
    const done = [];
    const { probeStatus } = connection.services;
    const screen = { id: "form", route: "/form", tree: elementSchema.parse(TREE) };
    connection.services.probeStatus = async () => ({ ...(await probeStatus()), screen });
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
    await expect(phone.tap("Far below")).rejects.toThrow(/scrolled out of view/);
  });
}
