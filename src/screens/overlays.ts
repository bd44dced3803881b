import { container } from "./basics.js";
import { namesOf } from "./controls.js";
import { childrenOf, type Element, EVENT, eventOf, numberOf, pressesOf, textOf } from "./element.js";
import { icon, iconButton } from "./icons.js";
import { px } from "./styles.js";
import { type Canvas, type Child, type Drawers, h, type View } from "./view.js";

const SHEET_HEIGHTS: Record<string, string> = { small: "25%", medium: "50%", large: "92%", full: "100%" };
const PANE_HEIGHTS = "200,560,780";

/** Returns a box that stays closed until a view with the `opener` attributes is pressed. */
export function popover(
  className: string,
  canvas: Canvas,
  content: Child,
): { opener: View["attributes"]; box: View } {
  const id = canvas.newId();
  return {
    opener: { "data-opens": id, "aria-haspopup": true },
    box: h(`div.${className}`, { attributes: { id, popover: "auto" }, isConcealed: true }, content),
  };
}

export function menuItem(item: Element): View {
  if (item.props.divider) return h("hr");
  const selector = item.props.destructive ? "button.item.destructive" : "button.item";
  const parts = { attributes: namesOf(item), on: pressesOf(item) };
  return h(selector, parts, icon(textOf(item, "icon")), textOf(item, "label"));
}

/** Makes `view` open a menu of the element's actions, in place of sending its own press. */
export function withMenu(view: View, element: Element, canvas: Canvas): View {
  const { opener, box } = popover("menu", canvas, childrenOf(element, "top_bar_action").map(menuItem));
  const attributes = { ...view.attributes, ...opener };
  return h("div.contents", {}, { ...view, attributes, on: {} }, box);
}

function drawer(element: Element, canvas: Canvas): View {
  const { opener, box } = popover("drawer", canvas, canvas.draw(element.children, "scroll"));
  return h("div.drawer-handle", {}, iconButton("menu", "Open menu", { attributes: opener }), box);
}

function dialog(className: string, element: Element, canvas: Canvas, close: Child): View {
  const attributes = { ...namesOf(element), role: "dialog" };
  return h(`div.${className}.column`, { attributes }, close, canvas.draw(element.children, "column"));
}

/** What opens over a screen, or unfolds in it. A closed modal or sheet stays in the tree, and is not drawn. */
export const OVERLAYS: Drawers = {
  native_drawer: drawer,
  side_nav: drawer,
  side_nav_item: menuItem,
  side_nav_header: (element) =>
    h("div.heading", {}, h("p", {}, textOf(element, "title")), h("small", {}, textOf(element, "subtitle"))),
  side_nav_group: (element, canvas) =>
    h(
      "div.column",
      {},
      h("p.heading", {}, textOf(element, "heading")),
      canvas.draw(element.children, "column"),
    ),

  background_layer: (element, canvas) => h("div.backdrop.column", {}, container(element, canvas).children),

  floating_overlay(element, canvas) {
    const edge = textOf(element, "alignment") === "top" ? "top" : "bottom";
    const style = { [edge]: px(numberOf(element, "offset") || 88) };
    return h("div.floating.column", { style }, canvas.draw(element.children, "column"));
  },

  modal(element, canvas) {
    if (!element.props.visible) return undefined;
    const isDismissible = Boolean(element.props.dismissible ?? true);
    const dismiss = isDismissible ? eventOf(element, "on_dismiss", EVENT.press) : undefined;
    const close = isDismissible && iconButton("close", "Close", { on: { press: dismiss } });
    const at = canvas.overlays.length;
    canvas.overlays.splice(at, 0, { view: dialog("modal", element, canvas, close), isOpaque: true, dismiss });
    return undefined;
  },

  bottom_sheet(element, canvas) {
    if (!element.props.visible) return undefined;
    const dismiss = element.props.permanent ? undefined : eventOf(element, "on_dismiss", EVENT.dismissSheet);
    const [detent = ""] = (textOf(element, "detents") || "medium").split(",");
    const at = canvas.overlays.length;
    const sheet = dialog("sheet", element, canvas, undefined);
    sheet.style.minHeight = SHEET_HEIGHTS[detent.trim()] ?? `${Number(detent) * 100}%`;
    const scrim = h("button.scrim", { attributes: { "aria-label": "Close sheet" }, on: { press: dismiss } });
    canvas.overlays.splice(at, 0, { view: h("div.over", {}, scrim, sheet), isOpaque: false, dismiss });
    return undefined;
  },

  /** A press on the pane's handle asks for its next height. */
  sheet_pane(element, canvas) {
    const heights = (textOf(element, "detents") || PANE_HEIGHTS).split(",").map(Number);
    const height = numberOf(element, "detent", heights[0]);
    const change = eventOf(element, "on_change", EVENT.text);
    const press = change && { ...change, text: String(heights.find((each) => each > height) ?? heights[0]) };
    const handle = iconButton("drag_handle", "Resize", { on: { press } });
    const content = canvas.draw(element.children, "column");
    return h("div.sheet.pane.column", { style: { height: px(height) } }, handle, content);
  },

  accordion(element, canvas) {
    const part = (type: string): Element[] => childrenOf(element, type).flatMap(({ children }) => children);
    const isOpen = Boolean(element.props.expanded);
    return h(
      "details",
      { value: isOpen, on: { change: eventOf(element, "on_change", EVENT.toggle) } },
      h("summary.row", {}, canvas.draw(part("accordion_header"), "row"), icon("expand_more")),
      h("div.column", { isConcealed: !isOpen }, canvas.draw(part("accordion_content"), "column")),
    );
  },
};
