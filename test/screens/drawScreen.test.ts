import fc from "fast-check";
import { expect, test } from "vitest";
import { pressables, shownText } from "../../src/screens/reading.js";
import { themeStyle } from "../../src/screens/styles.js";
import { draw, node, text } from "./trees.js";

const pay = node("button", { label: "Pay", on_press: 1 });

test.each([
  [
    "the runs of one text as one line",
    node("text", { text: "Total $" }, text("12"), text(".50")),
    ["Total $12.50"],
  ],
  ["nothing of a closed modal", node("modal", {}, pay), []],
  ["nothing of a closed sheet", node("bottom_sheet", { visible: false }, pay), []],
  ["nothing of a hidden element", node("row", { $: { layout: { display: 1 } } }, pay), []],
  ["nothing of a closed drawer", node("native_drawer", {}, pay), []],
  ["nothing of a secure field's value", node("outlined_text_input", { value: "1234", secure: true }), []],
  ["no icon's name", node("icon", { name: "star" }), []],
  ["a field's label and value", node("filled_text_input", { label: "Name", value: "Ada" }), ["Name", "Ada"]],
  ["an empty field's placeholder", node("bare_text_input", { placeholder: "Search" }), ["Search"]],
  ["only a select's choice", node("select", { value: "M", options: ["S", "M"] }), ["M"]],
  ["a select's placeholder", node("select", { placeholder: "Size", options: ["S"] }), ["Size"]],
  [
    "a radio's label, not its value",
    node("radio_group", { value: "a" }, node("radio", { value: "a", label: "Air" })),
    ["Air"],
  ],
  ["a large count as 99+", node("badge", { count: 100 }), ["99+"]],
  [
    "the text of an unknown element and its children",
    node("chart", { title: "Sales" }, text("Q1")),
    ["Sales", "Q1"],
  ],
  ["an element named like a member of Object", node("constructor", {}, text("Q1")), ["Q1"]],
  [
    "only the header of a closed accordion",
    node("accordion", {}, node("accordion_header", {}, text("More")), node("accordion_content", {}, pay)),
    ["More"],
  ],
  [
    "a pressable without its closed menu",
    node("pressable", { has_menu: true }, text("Sort"), node("top_bar_action", { label: "By date" })),
    ["Sort"],
  ],
  [
    "the bars around content that is not the last child",
    node("native_root_tabs", { nav_title: "Shop" }, text("Hats"), node("bottom_nav_item", { label: "Cart" })),
    ["Shop", "Hats", "Cart"],
  ],
  [
    "no bar that is hidden",
    node(
      "native_root_tabs",
      { nav_title: "Shop", hide_nav_bar: true, hide_tab_bar: true },
      node("bottom_nav_item", { label: "Cart" }),
    ),
    [],
  ],
])("a screen shows %s", (_, element, lines) => {
  expect(shownText(draw(element).view)).toEqual(lines);
});

test("an open modal hides the screen beneath it, and an open sheet does not", () => {
  const shownWith = (type) => shownText(draw(text("Cart"), node(type, { visible: true }, pay)).view);
  expect(shownWith("modal")).toEqual(["Pay"]);
  expect(shownWith("bottom_sheet")).toEqual(["Cart", "Pay"]);
});

test.each([
  ["in a closed modal", node("modal", {}, pay)],
  ["that is disabled", node("button", { label: "Pay", on_press: 1, disabled: true })],
  ["that is loading", node("button", { label: "Pay", on_press: 1, loading: true })],
])("a button %s cannot be pressed", (_, element) => {
  expect(pressables(draw(element).view)).toEqual([]);
});

test.each([
  ["pops the screen", [], { type: 8 }],
  ["dismisses a modal", [node("modal", { visible: true, on_dismiss: 4 })], { type: 0, callback_id: 4 }],
  [
    "dismisses a sheet before the modal that holds it",
    [node("modal", { visible: true, on_dismiss: 4 }, node("bottom_sheet", { visible: true, on_dismiss: 5 }))],
    { type: 14, callback_id: 5 },
  ],
])("Back %s", (_, elements, event) => {
  expect(draw(...elements).back).toMatchObject(event);
});

test("Back does nothing to a modal that cannot be dismissed", () => {
  expect(draw(node("modal", { visible: true, dismissible: false, on_dismiss: 4 })).back).toBeUndefined();
});

test("a theme's colours have their alpha first, and may differ in the dark", () => {
  const theme = { light: { primary: "#80FF0000" }, dark: { primary: "teal" }, "radius-md": 6 };
  expect(themeStyle(theme)).toEqual({ "--primary": "light-dark(#FF000080, teal)", "--radius-md": "6px" });
});

test("any element can be drawn, whatever its props hold", () => {
  const types =
    "text image icon select list_item virtual_list lazy_grid bottom_sheet sheet_pane native_root_tabs slider";
  const names =
    "text src name options value visible detents color columns leading_type trailing_actions_json padding position width";
  const fields = fc.dictionary(fc.constantFrom(...names.split(" ")), fc.jsonValue({ maxDepth: 1 }));
  const element = fc.record({ type: fc.constantFrom(...types.split(" ")), props: fields, layout: fields });
  fc.assert(
    fc.property(element, (each) => shownText(draw(each, text("End")).view).includes("End")),
    { seed: 22, numRuns: 500 },
  );
});
